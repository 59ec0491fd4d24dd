/** Transferring and erasing the record that a mobile terminal offers (eGK guide 3.2). */
import { peekAt } from '../../core/cards/decode.js';
import { hasProtectedCopy, withholdsProtectedCopy } from '../../core/cards/egk/container.js';
import { ERASE_BINARY, select, SW } from '../../core/iso7816/apdu.js';
import { AID_HCA } from '../../core/iso7816/applications.js';
import type { CardImage } from '../../core/model/image.js';
import type { Reason } from '../../core/problems/catalogue.js';
import { type Fault, ProblemError } from '../../core/problems/fault.js';
import { refusal } from '../../core/problems/status-words.js';
import type { ReadResult } from '../../readers/driver.js';
import { fromHex, toHex } from '../../support/bytes.js';
import type { CardChannel } from './channel.js';
import { isTrouble } from './egk-files.js';
import { send, succeeded } from './exchange.js';
import { arrivedInPart, readRecordFile, RECORD_FILES } from './record-file.js';
import { applicationImage, SELECT_KVK, selectKvk } from './vk-module.js';

const SELECT_HCA = 'SELECT DF.HCA';

/** These are about the record, not the line. Unless it could be discarded, it would block all that lie behind it. */
const DAMAGED: readonly number[] = [SW.corruptData, SW.memoryFailure, SW.fileNotFound, SW.fileDeactivated];

const isDone = (status: number): boolean => status >> 8 === SW.ok >> 8;

/** Gives the damage that a refusal tells of, and throws any other refusal. */
function damageOf(type: CardImage['type'], step: string, status: number): Fault {
  if (status === SW.notAllowed) throw refusal('terminal-locked', step, status);
  const [damaged, unreadable]: [Reason, Reason] =
    type === 'egk' ? ['vsd-corrupt', 'egk-unreadable'] : ['kvk-inconsistent', 'kvk-unreadable'];
  if (!DAMAGED.includes(status)) throw refusal(unreadable, step, status);
  return refusal(damaged, step, status).fault;
}

async function selectRecord(channel: CardChannel): Promise<{ type: CardImage['type']; damage?: Fault }> {
  const technology = channel.activation.by === 'terminal' ? channel.activation.technology : 'unknown';
  if (technology !== 'memory') {
    const { status } = await send(channel, SELECT_HCA, select(AID_HCA));
    if (isDone(status)) return { type: 'egk' };
    if (technology === 'processor' || status === SW.notAllowed)
      return { type: 'egk', damage: damageOf('egk', SELECT_HCA, status) };
  }
  const status = await selectKvk(channel);
  return { type: 'kvk', ...(!isDone(status) && { damage: damageOf('kvk', SELECT_KVK, status) }) };
}

async function readEgkRecord(channel: CardChannel): Promise<ReadResult> {
  let damage: Fault | undefined;
  let pieced = false;
  const read = async (file: 'EF.StatusVD' | 'EF.PD' | 'EF.VD'): Promise<string> => {
    const response = await readRecordFile(channel, file);
    const found = succeeded(response) ? undefined : damageOf('egk', `READ ${file}`, response.status);
    damage ??= found;
    pieced ||= !!response.pieced;
    return toHex(response.data);
  };

  const files = {
    'EF.StatusVD': await read('EF.StatusVD'),
    'EF.PD': await read('EF.PD'),
    'EF.VD': await read('EF.VD'),
  };
  const efVd = fromHex(files['EF.VD']);
  const isWithheld = withholdsProtectedCopy(efVd);
  // No specification at hand names this command, so a refusal is accepted.
  const gvd = hasProtectedCopy(efVd) && !isWithheld ? undefined : await readRecordFile(channel, 'EF.GVD');
  if (gvd && !succeeded(gvd) && gvd.status !== SW.fileNotFound) {
    if (gvd.status === SW.corruptData || gvd.status === SW.memoryFailure)
      damage ??= damageOf('egk', 'READ EF.GVD', gvd.status);
    // The card had protected data, and the terminal may give them at the next attempt.
    else if (isWithheld && isTrouble(gvd.status)) throw refusal('egk-unreadable', 'READ EF.GVD', gvd.status);
    // A terminal that has just locked itself or restarted refuses too, and then the record would lack a part.
    else if ((await read('EF.StatusVD')) !== files['EF.StatusVD']) throw new ProblemError('card-removed');
  }
  const stored = gvd && succeeded(gvd) && gvd.data.length > 0 && { 'EF.GVD': toHex(gvd.data) };
  const image: CardImage = { type: 'egk', mobile: true, files: { ...files, ...stored } };
  if (damage) return { image, damage };
  // Nothing says how a terminal reads on, so only the checksums show that the pieces belong together.
  if ((pieced || gvd?.pieced) && peekAt(image).fault?.reason === 'vsd-corrupt')
    throw arrivedInPart('READ BINARY');
  return { image };
}

async function readKvkRecord(channel: CardChannel): Promise<ReadResult> {
  const response = await readRecordFile(channel, 'KVK');
  const image: CardImage = { ...applicationImage(response.data), mobile: true };
  return succeeded(response) ? { image } : { image, damage: damageOf('kvk', 'READ KVK', response.status) };
}

export async function readRecord(channel: CardChannel): Promise<ReadResult> {
  const { type, damage } = await selectRecord(channel);
  if (!damage) return type === 'egk' ? readEgkRecord(channel) : readKvkRecord(channel);
  const nothing = type === 'egk' ? { type, files: { 'EF.PD': '', 'EF.VD': '' } } : { type, template: '' };
  return { image: { ...nothing, mobile: true }, damage };
}

/** Some terminals show their lock only at READ BINARY (eGK guide 3.2.2). This reads the shortest file. */
export async function requireUnlocked(channel: CardChannel): Promise<void> {
  const { type, damage } = await selectRecord(channel);
  if (damage) return;
  const file = type === 'egk' ? 'EF.StatusVD' : 'KVK';
  const { status } = await send(channel, `READ ${file}`, RECORD_FILES[file].command);
  if (status === SW.notAllowed) throw refusal('terminal-locked', `READ ${file}`, status);
}

export function lostErasure(): ProblemError {
  return new ProblemError('erase-failed', {
    step: 'ERASE BINARY',
    eraseRefused: false,
    detail: {
      de: 'Die Antwort des Terminals ging verloren. Der Datensatz kann gelöscht sein oder nicht.',
      en: 'The answer of the terminal was lost. The record may or may not have been erased.',
    },
  });
}

/** Erases the record that was transferred last. Resolves only if the terminal confirms it. */
export async function eraseRecord(channel: CardChannel): Promise<void> {
  const { status } = await send(channel, 'ERASE BINARY', ERASE_BINARY).catch((): never => {
    throw lostErasure();
  });
  if (isDone(status)) return;
  // eGK guide 3.2.2: it has locked itself since the last READ BINARY.
  if (status === SW.notAllowed) throw refusal('terminal-locked', 'ERASE BINARY', status);
  throw ProblemError.from({ ...refusal('erase-failed', 'ERASE BINARY', status).fault, eraseRefused: false });
}
