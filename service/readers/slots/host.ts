import type { KvkRules } from '../../core/model/options.js';
import type { Fault } from '../../core/problems/fault.js';
import type { Log } from '../../support/log.js';
import type { Instant } from '../../support/clock.js';
import type { Stays } from '../stays/stays.js';
import type { Trace } from '../trace.js';
import type { ReaderEvent, ReaderView } from './card-read.js';
import type { CardReads } from './card-reads.js';
import type { Timing } from './timing.js';

/** Clients get only the reader events. The others are for the service itself. */
export type HostEvent =
  | ReaderEvent
  /** For the log and the metrics, since no card event tells of it. */
  | { type: 'attempt.failed'; reader: ReaderView; fault: Fault; seconds: number }
  /** Something has changed that waiting requests depend on, and that clients do not see. */
  | { type: 'recheck' };

/** What the hub shares with the parts of each reader. */
export interface ReaderHost {
  readonly kvkRules: KvkRules;
  readonly timing: Timing;
  readonly log: Log;
  readonly trace: Trace;
  readonly stays: Stays;
  readonly cardReads: CardReads;
  /** Asking the time may notice a sleep, which withdraws every card. */
  now(): Instant;
  publish(event: HostEvent): void;
}
