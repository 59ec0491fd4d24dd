/** The ways in which readers and terminals offer a memory card. */
import { INS, SW } from '../../core/iso7816/apdu.js';
import type { KvkImage } from '../../core/model/image.js';
import type { Text } from '../../core/model/options.js';
import { ProblemError } from '../../core/problems/fault.js';
import { refusal } from '../../core/problems/status-words.js';
import { toHex } from '../../support/bytes.js';
import { type Chip, chipIn, headerIn } from './atr.js';
import type { CardChannel } from './channel.js';
import { send } from './exchange.js';
import { type Arrived, hasKvkMarks, imageOf, readKvkFile } from './kvk-file.js';
import { isNotFound, READ_KVK, SELECT_KVK, selectKvk } from './vk-module.js';

/** What a way may find in place of a KVK. The first of these that any way found is told. */
export const MISSES = [
  /** Some bytes of a KVK came, but not all. */
  'partial',
  /** The VK module has checked the card and refuses it. */
  'damaged',
  /** The memory came, and is another card's. */
  'foreign',
  /** Nothing behind the header: an unused card, a wiped KVK, or a reader that did not reach the chip. */
  'blank',
  /** The VK module finds no application, which it says of a damaged KVK and of any other card alike. */
  'not-found',
  'failed',
] as const;

export type Finding =
  | { is: 'kvk'; image: KvkImage }
  | { is: (typeof MISSES)[number]; problem: ProblemError }
  /** The device does not offer this way. */
  | { is: 'nothing' };

/** `most` is the most to ask for at once. */
type Way = (channel: CardChannel, most: number) => Promise<Finding>;

/** Enough to hold a KVK's marks in any form. */
const TELLING_LENGTH = 64;
/** Many readers take a length of 00 for none. */
const READ_MEMORY = { step: 'READ memory', cla: 0, usualPiece: 128 };
const HEADER_LENGTH = 4;
const CLA_READER = 0xff;
const CARD_TYPES: Record<Chip, number> = { '2-wire': 0x06, '3-wire': 0x05, i2c: 0x01 };

const atrOf = ({ activation }: CardChannel): Uint8Array =>
  activation.by === 'reader' ? activation.atr : new Uint8Array();

/** A reader that speaks the wrong protocol to a chip gives an idle line's bytes, or noise. */
function isCardsOwn(channel: CardChannel, data: Uint8Array): boolean {
  const header = headerIn(atrOf(channel)) ?? '';
  return data.length >= TELLING_LENGTH && new Set(data).size > 1 && toHex(data).startsWith(header);
}

const NOT_FOUND_REMEDY: Text = {
  de: 'Prüfen, ob es die Versichertenkarte ist. Wenn ja, die Kontakte reinigen oder ein anderes Lesegerät versuchen.',
  en: 'Check that this is the insurance card. If it is, clean its contacts or try another reader.',
};

const isBlank = (data: Uint8Array): boolean => new Set(data.subarray(HEADER_LENGTH)).size === 1;

function judge(channel: CardChannel, step: string, { data, refused }: Arrived): Finding {
  const image = imageOf(data);
  if (image) return { is: 'kvk', image };
  if (!hasKvkMarks(data)) {
    if (refused === SW.memoryFailure)
      return { is: 'failed', problem: refusal('kvk-unreadable', step, refused) };
    if (!isCardsOwn(channel, data)) return { is: 'nothing' };
    return isBlank(data)
      ? { is: 'blank', problem: new ProblemError('kvk-inconsistent', { step, remedy: NOT_FOUND_REMEDY }) }
      : { is: 'foreign', problem: new ProblemError('card-unsupported', { step }) };
  }
  if (refused !== undefined) return { is: 'partial', problem: refusal('kvk-unreadable', step, refused) };
  const detail = {
    de: 'Das Lesegerät hat nur einen Teil der KVK übergeben.',
    en: 'The reader handed over only a part of the KVK.',
  };
  return { is: 'partial', problem: new ProblemError('reader-fault', { step, detail }) };
}

/** ACS and newer Omnikey readers. Some need no card type and refuse it, so its answer is not looked at. */
const byPseudoApdus: Way = async (channel, most) => {
  const named = chipIn(atrOf(channel));
  let found: Finding = { is: 'nothing' };
  for (const type of new Set([...(named ? [CARD_TYPES[named]] : []), ...Object.values(CARD_TYPES)])) {
    const data = Uint8Array.of(type);
    await send(channel, 'SELECT card type', { cla: CLA_READER, ins: INS.select, p1: 0, p2: 0, data });
    const arrived = await readKvkFile(channel, { ...READ_MEMORY, cla: CLA_READER }, most);
    const finding = judge(channel, READ_MEMORY.step, arrived);
    const isUnknown = arrived.refused === SW.wrongClass || arrived.refused === SW.wrongInstruction;
    if (finding.is !== 'nothing') found = finding;
    // With a type that was only guessed, another card's bytes may be noise.
    const isOpen = finding.is === 'nothing' || finding.is === 'blank' || (finding.is === 'foreign' && !named);
    if (isUnknown || !isOpen) break;
  }
  return found;
};

const withoutSelect: Way = async (channel, most) =>
  judge(channel, READ_MEMORY.step, await readKvkFile(channel, READ_MEMORY, most));

/** Devices that show the whole memory as the file 3F00. */
const byMemoryAsFile: Way = async (channel, most) => {
  const command = { cla: 0, ins: INS.select, p1: 0, p2: 0, data: Uint8Array.of(0x3f, 0x00) };
  const { status } = await send(channel, 'SELECT memory', command);
  return status >> 8 === SW.ok >> 8 ? withoutSelect(channel, most) : { is: 'nothing' };
};

function refusedByModule({ activation }: CardChannel, step: string, status: number): Finding {
  if (step === READ_KVK.step && status === SW.memoryFailure)
    return { is: 'damaged', problem: refusal('kvk-inconsistent', step, status) };
  if (step === SELECT_KVK && isNotFound(status)) {
    // A terminal is known to have a module. A reader may say this to every SELECT.
    const isModule = activation.by === 'terminal' && status === SW.fileNotFound;
    const { fault } = refusal(isModule ? 'kvk-inconsistent' : 'memory-card-unsupported', step, status);
    const problem = ProblemError.from({ ...fault, remedy: NOT_FOUND_REMEDY });
    return { is: isModule ? 'not-found' : 'failed', problem };
  }
  if (step === SELECT_KVK && ![0x64, 0x65].includes(status >> 8)) return { is: 'nothing' };
  return { is: 'failed', problem: refusal('kvk-unreadable', step, status) };
}

/** Gives undefined where the module accepts the card. */
export async function selectByModule(channel: CardChannel): Promise<Finding | undefined> {
  const status = await selectKvk(channel);
  return status === SW.ok ? undefined : refusedByModule(channel, SELECT_KVK, status);
}

const byModule: Way = async (channel, most) => {
  const refused = await selectByModule(channel);
  if (refused) return refused;
  const arrived = await readKvkFile(channel, READ_KVK, most);
  return arrived.data.length === 0 && arrived.refused !== undefined
    ? refusedByModule(channel, READ_KVK.step, arrived.refused)
    : judge(channel, READ_KVK.step, arrived);
};

export const WAYS = {
  'pseudo-apdus': byPseudoApdus,
  'memory-as-file': byMemoryAsFile,
  'vk-module': byModule,
  'without-select': withoutSelect,
} as const;
