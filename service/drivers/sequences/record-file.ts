/** One file of a mobile terminal's record, whole or not at all. A part would seem corrupt, and so fit to discard. */
import { usedLengthOfPd, usedLengthOfVd, withholdsProtectedCopy } from '../../core/cards/egk/container.js';
import { STATUS_TAG } from '../../core/cards/egk/status.js';
import { FIXED_LENGTH } from '../../core/cards/kvk/fixed.js';
import { CHECKSUM_TAG, TEMPLATE_TAG } from '../../core/cards/kvk/rules.js';
import { templateLength } from '../../core/cards/kvk/template.js';
import { isMobileTag, MOBILE_TAGS } from '../../core/cards/mobile.js';
import {
  type Command,
  readBinary,
  readBinaryByShortId,
  type Response,
  SW,
  WILDCARD_EXTENDED,
  WILDCARD_SHORT,
} from '../../core/iso7816/apdu.js';
import { HCA_FILES } from '../../core/iso7816/applications.js';
import { readObjects } from '../../core/iso7816/tlv.js';
import { ProblemError } from '../../core/problems/fault.js';
import { concat } from '../../support/bytes.js';
import type { CardChannel } from './channel.js';
import { repeatsHead, send, succeeded } from './exchange.js';
import { SMALLEST_PIECE } from './habits.js';

/** Far more than any file holds. A length beyond it is itself the damage. */
const LONGEST_FILE = 2048;
const SHORTEST_STATUS = 20;
const INS_READ_ON = 0xb1;
const TAG_COUNT = Object.keys(MOBILE_TAGS).length;

interface RecordFile {
  command: Command;
  /** Whether these bytes show that more belongs to them. */
  isPart(data: Uint8Array): boolean;
  /** Whether more may follow all the same. */
  mayGoOn?(data: Uint8Array): boolean;
}

const endsWithChecksum = (data: Uint8Array, tag: number): boolean => data.at(-3) === tag && data.at(-2) === 1;

function lacksObjects(data: Uint8Array, offset: number, count: number): boolean {
  return readObjects(data, offset).objects.length < count && !endsWithChecksum(data, MOBILE_TAGS.checksum);
}

function kvkLength(data: Uint8Array): number {
  return (data[0] === TEMPLATE_TAG ? templateLength(data) : undefined) ?? FIXED_LENGTH;
}

function gzipFile(name: keyof typeof HCA_FILES, usedLength: (head: Uint8Array) => number): RecordFile {
  return {
    command: readBinaryByShortId(HCA_FILES[name], WILDCARD_EXTENDED),
    isPart: (data) => data.length < usedLength(data) && usedLength(data) <= LONGEST_FILE,
  };
}

const WHOLE_VD = gzipFile('EF.VD', usedLengthOfVd);

export const RECORD_FILES = {
  'EF.StatusVD': {
    command: readBinaryByShortId(HCA_FILES['EF.StatusVD'], WILDCARD_SHORT),
    isPart: (data) =>
      data[0] === STATUS_TAG || isMobileTag(data[0])
        ? lacksObjects(data, 0, 1 + TAG_COUNT)
        : data.length < SHORTEST_STATUS,
  },
  'EF.PD': gzipFile('EF.PD', usedLengthOfPd),
  'EF.VD': {
    command: WHOLE_VD.command,
    isPart: (data) => WHOLE_VD.isPart(data) && !withholdsProtectedCopy(data),
    // A piece may happen to end just where the protected data begins.
    mayGoOn: (data) => WHOLE_VD.isPart(data),
  },
  'EF.GVD': gzipFile('EF.GVD', (head) => (head.length === 0 ? 0 : usedLengthOfPd(head))),
  KVK: {
    command: readBinary(0, WILDCARD_SHORT),
    isPart(data) {
      const end = kvkLength(data);
      if (data.length >= end) return isMobileTag(data[end]) && lacksObjects(data, end, TAG_COUNT);
      // What ends in a checksum has come to its end, and it is the length that is damaged.
      return ![CHECKSUM_TAG, MOBILE_TAGS.checksum].some((tag) => endsWithChecksum(data, tag));
    },
    mayGoOn: (data) => data.length === kvkLength(data) && !endsWithChecksum(data, MOBILE_TAGS.checksum),
  },
} satisfies Record<string, RecordFile>;

/** The eGK guide (3.2.2) has each file come whole, so how to read on is up to the terminal. */
const WAYS_TO_READ_ON: readonly ((first: Command, offset: number) => Command)[] = [
  (first, offset) => readBinary(offset, first.ne ?? WILDCARD_SHORT),
  // The same command with the instruction B1, as the sample program of libctapimkt sends it.
  (first) => ({ ...first, ins: INS_READ_ON }),
];

export function arrivedInPart(step: string): ProblemError {
  return new ProblemError('reader-fault', {
    step,
    detail: {
      de: 'Der Datensatz kam nur zum Teil an. Er bleibt im Terminal.',
      en: 'Only a part of the record arrived. It stays in the terminal.',
    },
    remedy: {
      de: 'Das Terminal mit --serial anschließen. Hilft das nicht, den Datensatz am Terminal ansehen und dort löschen.',
      en: 'Connect the terminal by --serial. If that does not help, view the record on the terminal and delete it there.',
    },
  });
}

/** Gives the whole file, or the terminal's refusal. `pieced`: it took more than one answer. */
export async function readRecordFile(
  channel: CardChannel,
  name: keyof typeof RECORD_FILES,
): Promise<Response & { pieced?: boolean }> {
  const step = `READ ${name}`;
  const file: RecordFile = RECORD_FILES[name];
  let { command } = file;
  let first = await send(channel, step, command);
  for (const ne of [WILDCARD_SHORT, SMALLEST_PIECE]) {
    if (first.status === SW.wrongLength && ne < (command.ne ?? 0))
      first = await send(channel, step, (command = { ...command, ne }));
  }
  if (!succeeded(first) && first.data.length === 0) return first;

  // The last two bytes of an answer that a library has cut only look like a status word, and its next call may hang.
  const mayBeCut = channel.activation.by === 'terminal' && channel.activation.cutsAnswers;
  let { data, status } = first;
  const wantsMore = (): boolean =>
    data.length > 0 && (file.isPart(data) || (status === SW.ok && !!file.mayGoOn?.(data)));
  for (const way of succeeded(first) && !mayBeCut ? WAYS_TO_READ_ON : []) {
    while (wantsMore()) {
      const next = await send(channel, step, way(command, data.length));
      if (!succeeded(next) || next.data.length === 0 || repeatsHead(next.data, data)) break;
      [data, status] = [concat(data, next.data), next.status];
    }
  }
  if (file.isPart(data) || (mayBeCut && !succeeded(first))) throw arrivedInPart(step);
  return { data, status, pieced: data !== first.data };
}
