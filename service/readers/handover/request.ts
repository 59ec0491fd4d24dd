import type { ReadOptions } from '../driver.js';
import type { AttemptResult, Presence } from '../slots/attempt.js';
import type { CardRead } from '../slots/card-read.js';
import type { Recipient } from '../stays/deliveries.js';
import type { Scope } from './scope.js';

/** What a read, a poll or the printer asks for. */
export interface CardRequest extends ReadOptions, Scope {
  /** The id of a card whose stay is passed over. */
  after?: string;
  /** The id of a card whose stay alone is meant. It comes with the `readerId` of that stay. */
  cardId?: string;
  maxAgeSeconds?: number;
  /** Who asks for the next patient. Without one, nothing is remembered. */
  recipient?: Recipient;
  /** It leaves a card that is read on demand unread. */
  onlyLooks?: boolean;
}

/** What has happened since a request arrived. */
export interface Progress {
  startedMs: number;
  /** The count of reads at its arrival. */
  earlierReads: number;
  /** The reads that have failed since it last chose. Their cards may have left already. */
  failures: readonly CardRead[];
  /** The card whose read it is waiting for, and since when. */
  takenUp?: { presence: Presence; atMs: number };
  /** Its one attempt. The result is absent while that runs. */
  attempt?: { result?: AttemptResult };
}
