/** One read of a slot, within the slot's deadline: from the driver's image to the core's card or problem. */
import { decodeCard } from '../../core/cards/decode.js';
import { type Fault, faultOf, ProblemError } from '../../core/problems/fault.js';
import { digestOf } from '../../support/digest.js';
import { errorOrigin } from '../../support/log.js';
import { abortedAfter } from '../../support/time.js';
import { CardReserved, type ReadContext, type ReadResult, type Slot } from '../driver.js';
import type { CardFingerprint } from '../stays/stay.js';
import type { Outcome } from './card-read.js';
import type { ReaderHost } from './host.js';
import { isTransient } from './timing.js';

/** The catalogue's remedies speak of a card that can be inserted again. */
const RECORD_REMEDY = {
  de: 'Die Rohdaten sichern und den Datensatz dann verwerfen. Die Karte muss neu eingelesen werden.',
  en: 'Save the raw bytes, then discard the record. The card has to be read again.',
};

/** Whatever a driver has overlooked, a record from a home visit is never the patient at the desk. */
const STORED_RECORD: Fault = {
  reason: 'reader-unavailable',
  detail: {
    de: 'Das Terminal liefert einen gespeicherten Datensatz statt einer gesteckten Karte.',
    en: 'The terminal gives a stored record instead of an inserted card.',
  },
};

export function withinDeadline<T>(
  slot: Slot,
  work: (signal: AbortSignal) => Promise<T>,
  outer?: AbortSignal,
): Promise<T> {
  return abortedAfter(slot.deadlineMs, () => new ProblemError('reader-timeout'), work, outer);
}

function loggedFault(error: unknown, slot: Slot, { log }: ReaderHost): Fault {
  if (!(error instanceof ProblemError)) log.error({ readerId: slot.id, ...errorOrigin(error) }, 'read broke');
  return faultOf(error);
}

export function checkImage(
  { image, damage, contactless }: ReadResult,
  slot: Slot,
  host: ReaderHost,
): Outcome {
  try {
    if (damage) throw ProblemError.from(damage);
    const card = decodeCard(image, { now: new Date(), kvkRules: host.kvkRules });
    if (card.mobile && slot.kind === 'stationary') return { state: 'failed', fault: STORED_RECORD };
    return { state: 'ready', card: contactless ? { contactless, ...card } : card, image };
  } catch (error) {
    const fault = { ...loggedFault(error, slot, host), ...(image.mobile && { remedy: RECORD_REMEDY }) };
    return { state: 'failed', fault, image };
  }
}

export async function readSlot(slot: Slot, context: ReadContext, host: ReaderHost): Promise<Outcome> {
  try {
    const result = await withinDeadline(slot, (signal) => slot.read({ ...context, signal }), context.signal);
    return checkImage(result, slot, host);
  } catch (error) {
    const reserved = error instanceof CardReserved && { reserved: true as const };
    return { state: 'failed', fault: loggedFault(error, slot, host), ...reserved };
  }
}

/** Equal for two reads that found the same. */
export function digestOfOutcome(outcome: Outcome): string {
  return digestOf([outcome.state === 'failed' ? outcome.fault.reason : '', outcome.image]);
}

/** A good card goes by its values, which are the same through every reader and on every way to its files. */
export function fingerprintOf(outcome: Outcome, { checksOnline }: Slot): CardFingerprint | undefined {
  if (outcome.state === 'failed')
    return isTransient(outcome) ? undefined : { digest: digestOfOutcome(outcome), good: false };
  const { type, iccsn, person, address, postBox, insurance } = outcome.card;
  const holder = checksOnline && type === 'egk' ? digestOf(person.insurantId) : undefined;
  return { digest: digestOf([iccsn, person, address, postBox, insurance]), good: true, holder };
}
