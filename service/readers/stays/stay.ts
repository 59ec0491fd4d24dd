/** A stay lasts from a card's arrival until it really leaves. The card may be read many times during it. */
import type { Card } from '../../core/model/card.js';
import type { EgkImage } from '../../core/model/image.js';
import type { Fault } from '../../core/problems/fault.js';
import { Deliveries } from './deliveries.js';
import { stayIdOf } from './ids.js';

/** What a read has shown of a card, without its values. A failure of the reader or the line shows nothing. */
export interface CardFingerprint {
  digest: string;
  /** The card passed the checks. */
  good: boolean;
  /** A digest of the insurant's id, where an online check may rewrite all other values of the card. */
  holder?: string;
}

export interface Arrival {
  /** The earliest moment at which the card can have arrived, on the reader layer's clock. It gives the card's age. */
  earliestMs: number;
  /** The date of that moment, only if the card was seen to arrive. */
  seenAt?: number;
}

/** Of a card that was there at the start. It is older than any limit. */
export const UNKNOWN_ARRIVAL: Arrival = { earliestMs: -Infinity };

/** What the last online check has shown. A plain read would not show it again, so the stay keeps it. */
export type CheckResult =
  { state: 'receipt'; card: Card; image: EgkImage } | { state: 'blocked'; fault: Fault };

export interface Stay {
  /** How the ids of its reads begin. The first is used for new ids, and the others come from `merge`. */
  stayIds: readonly [string, ...string[]];
  arrival: Arrival;
  fingerprint?: CardFingerprint;
  /** The reads that failed before the card was first read well: their ids, and the digests of any bad bytes. */
  readonly failedReads: Map<string, string | undefined>;
  ejected: boolean;
  deliveries: Deliveries;
  onlineCheck?: CheckResult;
}

/** A client that is further behind than this has long asked again. */
const MOST_FAILED_READS = 20;
const MOST_STAY_IDS = 32;

export function newStay(stayId: string, arrival: Arrival): Stay {
  return { stayIds: [stayId], arrival, failedReads: new Map(), ejected: false, deliveries: new Deliveries() };
}

export function isIdOf(stay: Pick<Stay, 'stayIds'> | undefined, cardId: string): boolean {
  return stay?.stayIds.includes(stayIdOf(cardId)) ?? false;
}

export function isSameCard(a: CardFingerprint, b: CardFingerprint): boolean {
  return a.digest === b.digest || (a.holder !== undefined && a.holder === b.holder);
}

/** Only two good reads prove that: bytes that fail the checks may be a garbled read of any card. */
export function areDifferentCards(a: CardFingerprint | undefined, b: CardFingerprint | undefined): boolean {
  return !!a?.good && !!b?.good && !isSameCard(a, b);
}

export function noteFailedRead(stay: Stay, cardId: string, fingerprint: CardFingerprint | undefined): void {
  if (stay.fingerprint?.good) return;
  const { failedReads } = stay;
  failedReads.set(cardId, fingerprint?.digest);
  const [oldest] = failedReads.keys();
  if (oldest && failedReads.size > MOST_FAILED_READS) failedReads.delete(oldest);
}

/** Makes `stay` go on where `earlier` left off, since their card has never moved. */
export function merge(stay: Stay, earlier: Stay): void {
  stay.stayIds = [stay.stayIds[0], ...earlier.stayIds.concat(stay.stayIds.slice(1)).slice(-MOST_STAY_IDS)];
  stay.arrival = earlier.arrival;
  if (!stay.fingerprint?.good) stay.fingerprint = earlier.fingerprint ?? stay.fingerprint;
  for (const [cardId, digest] of earlier.failedReads) stay.failedReads.set(cardId, digest);
  stay.ejected ||= earlier.ejected;
  stay.onlineCheck ??= earlier.onlineCheck;
  stay.deliveries.include(earlier.deliveries);
  // An answer that is still being rendered records its delivery through the earlier stay.
  earlier.deliveries = stay.deliveries;
}
