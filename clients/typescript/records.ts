import { GatewayError, hasReason, problemError } from './errors.js';
import { pause } from './time.js';
import type { Abortable, CardImage, Problem, ReadCard, ReadRequest } from './types.js';

/** For one record: to transfer it, and to get its erasure confirmed. */
const ATTEMPTS = 3;
const RETRY_MS = 1000;

interface Offer {
  id: string;
  /** The last erasure was not confirmed and this record is equal to that one: the same again, or its twin. */
  maybeRepeated: boolean;
}

export interface ReadableRecord extends Offer {
  card: ReadCard;
  problem?: undefined;
}

/** A record that arrived whole and fails the checks. The terminal offers no other until it is discarded. */
export interface UnreadableRecord extends Offer {
  card?: undefined;
  problem: Problem;
  /** Its unchecked bytes. The values in them may be wrong. */
  raw: CardImage;
  /** Has the record erased when the body of the loop ends without error. */
  discard(): void;
}

export type MobileRecord = ReadableRecord | UnreadableRecord;

type Found = { id: string } & ({ card: ReadCard } | { problem: Problem; raw: CardImage });

interface Client {
  read(options: ReadRequest & Abortable): Promise<ReadCard>;
  raw(id: string, options: Abortable): Promise<CardImage>;
  acknowledge(id: string, options: { discard: boolean } & Abortable): Promise<void>;
}

async function look(client: Client, readerId: string, { signal }: Abortable): Promise<Found | undefined> {
  let card: ReadCard;
  try {
    card = await client.read({ readerId, waitSeconds: 0, signal });
  } catch (error) {
    if (hasReason(error, 'no-card')) return undefined;
    const problem = error instanceof GatewayError ? error.problem : undefined;
    if (!problem?.cardId) throw error;
    // Only a record that arrived whole has raw bytes. For any other, the read's own problem is the cause.
    const raw = await client.raw(problem.cardId, { signal }).catch((refusal: unknown) => {
      throw hasReason(refusal, 'record-not-transferred', 'card-unknown') ? error : refusal;
    });
    return { id: problem.cardId, problem, raw };
  }
  // A stationary reader's card is nothing to store and erase. The service has the words for that.
  if (!card.mobile) await client.raw(card.id, { signal });
  return { id: card.id, card };
}

/** The record on offer, or undefined when the terminal is empty. A failed transfer is tried again. */
async function offered(client: Client, readerId: string, options: Abortable): Promise<Found | undefined> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await look(client, readerId, options);
    } catch (error) {
      const inTransfer = error instanceof GatewayError && error.problem?.retryable && error.problem.cardId;
      if (!inTransfer || attempt === ATTEMPTS) throw error;
      await pause(RETRY_MS, options.signal);
    }
  }
}

const contentOf = (found: Found): string | undefined =>
  'card' in found ? found.card.mobile?.fingerprint : JSON.stringify(found.raw);

/** An older service lacks the field, and shows the same by naming no step. */
const isEraseRefused = ({ reason, eraseRefused, step }: Problem): boolean =>
  eraseRefused ?? (reason === 'erase-failed' && !step);

export async function* records(
  client: Client,
  readerId: string,
  { signal }: Abortable,
): AsyncGenerator<MobileRecord, void, undefined> {
  let unconfirmed: { record: Found; attempts: number; error: unknown } | undefined;
  for (;;) {
    const found = await offered(client, readerId, { signal });
    if (!found) return;
    if (unconfirmed && contentOf(unconfirmed.record) !== contentOf(found)) unconfirmed = undefined;
    if (unconfirmed?.attempts === ATTEMPTS) throw unconfirmed.error;

    // Under the same id it is the very record that the caller has handled. Under a new one, nobody can tell.
    if (found.id !== unconfirmed?.record.id) {
      const maybeRepeated = unconfirmed !== undefined;
      let discarded = false;
      // A break, return or throw in the caller's loop ends the generator at a yield, before the acknowledgement.
      if ('card' in found) yield { ...found, maybeRepeated };
      else {
        yield { ...found, maybeRepeated, discard: () => void (discarded = true) };
        if (!discarded) throw problemError(found.problem);
      }
    }

    try {
      await client.acknowledge(found.id, { discard: 'raw' in found, signal });
      unconfirmed = undefined;
    } catch (error) {
      if (!(error instanceof GatewayError) || hasReason(error, 'forbidden', 'not-paired')) throw error;
      if (error.problem && isEraseRefused(error.problem)) throw error;
      unconfirmed = { record: found, attempts: (unconfirmed?.attempts ?? 0) + 1, error };
    }
  }
}
