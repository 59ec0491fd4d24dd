/** What a client may do with the record that a mobile terminal offers. */
import type { CardImage } from '../../core/model/image.js';
import { faultOf, ProblemError } from '../../core/problems/fault.js';
import { RECORD_GONE } from '../driver.js';
import type { Hub } from '../hub.js';
import type { CardRead } from '../slots/card-read.js';

/** The unchecked bytes of a record. Throws for anything that is not a record that arrived whole. */
export function rawRecord({ id, readerId, kind, outcome }: CardRead): CardImage {
  if (kind !== 'mobile') throw new ProblemError('not-a-mobile-record', { cardId: id, readerId });
  if (!outcome?.image) throw new ProblemError('record-not-transferred', { cardId: id, readerId });
  return outcome.image;
}

/**
 * Resolves once the terminal has confirmed that this very record is erased, with true. A repeat gives false.
 * Nothing is erased once `revoked` has aborted.
 */
export async function acknowledge(
  hub: Hub,
  record: CardRead,
  discard: boolean,
  revoked?: AbortSignal,
): Promise<boolean> {
  const about = { cardId: record.id, readerId: record.readerId };
  rawRecord(record);
  if (record.erasure) return record.erasure.then(() => false);
  const reader = hub.findReader(record.readerId);
  if (reader?.read !== record) throw ProblemError.from({ ...RECORD_GONE, ...about });
  if (record.outcome?.state === 'failed' && !discard) throw new ProblemError('discard-required', about);

  record.erasure = reader.erase(record, revoked).catch((error: unknown) => {
    record.erasure = undefined;
    throw ProblemError.from({ ...faultOf(error), ...about });
  });
  return record.erasure.then(() => true);
}
