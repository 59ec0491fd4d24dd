/** One read of a slot, with a deadline, from driver to core. */
import { decodeCard } from '../core/cards/decode.js';
import type { KvkRules } from '../core/model/options.js';
import { type Fault, faultOf, ProblemError } from '../core/problems/fault.js';
import { digestOf } from '../support/digest.js';
import { errorOrigin, type Log } from '../support/log.js';
import { abortedAfter } from '../support/time.js';
import type { ReadContext, Slot, ReadResult } from './driver.js';
import type { Outcome } from './insertion.js';
import { isPassing } from './pace.js';
import type { Bytes } from './stay.js';

/** Drivers have shorter deadlines for each call. This one ends a read that crawls. */
const DEADLINE_MS = 30_000;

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

export interface Surroundings {
  kvkRules: KvkRules;
  log: Log;
}

export function withinDeadline<T>(
  work: (signal: AbortSignal) => Promise<T>,
  outer?: AbortSignal,
): Promise<T> {
  return abortedAfter(DEADLINE_MS, () => new ProblemError('reader-timeout'), work, outer);
}

export async function readSlot(slot: Slot, order: ReadContext, around: Surroundings): Promise<Outcome> {
  const failure = (error: unknown): Fault => {
    if (!(error instanceof ProblemError))
      around.log.error({ readerId: slot.id, ...errorOrigin(error) }, 'read broke');
    return faultOf(error);
  };
  let taken: ReadResult;
  try {
    taken = await withinDeadline((signal) => slot.read({ ...order, signal }), order.signal);
  } catch (error) {
    return { state: 'failed', fault: failure(error) };
  }
  const { image, damage, contactless } = taken;
  try {
    if (damage) throw ProblemError.from(damage);
    const card = decodeCard(image, { now: new Date(), kvkRules: around.kvkRules });
    if (card.mobile && slot.kind === 'stationary') return { state: 'failed', fault: STORED_RECORD };
    return { state: 'ready', card: contactless ? { contactless, ...card } : card, image };
  } catch (error) {
    return {
      state: 'failed',
      fault: { ...failure(error), ...(image.mobile && { remedy: RECORD_REMEDY }) },
      image,
    };
  }
}

/** Equal for two looks that found the same. */
export function lookOf(outcome: Outcome): string {
  return digestOf([outcome.state === 'failed' ? outcome.fault.reason : '', outcome.image]);
}

/** A good card goes by its values, which are the same through every reader and on every way to its files. */
export function bytesOf(outcome: Outcome, { checksOnline }: Slot): Bytes | undefined {
  if (outcome.state === 'failed')
    return isPassing(outcome) ? undefined : { digest: lookOf(outcome), good: false };
  const { type, iccsn, person, address, postBox, insurance } = outcome.card;
  const holder = checksOnline && type === 'egk' ? digestOf(person.insurantId) : undefined;
  return { digest: digestOf([iccsn, person, address, postBox, insurance]), good: true, holder };
}
