/** The waiting times of the reader layer, and which failed reads are tried again. */
import type { Reason } from '../../core/problems/catalogue.js';
import type { Outcome } from './card-read.js';

export interface Timing {
  /** Between looks at a slot that cannot sense a change. */
  lookMs: number;
  /** The same while a mobile record is offered. A transfer takes seconds, and an acknowledgement compares anyway. */
  recordMs: number;
  /** Between looks at a mobile terminal that no client has named for `attentionMs`. One look is up to 20 commands. */
  idleMs: number;
  attentionMs: number;
  /** For how long a device's word that the card is there holds. */
  confirmMs: number;
  /** An empty slot or a swap that is seen this near a gap in the watch proves nothing. */
  blinkMs: number;
  /** Before the first new try after a failure. It doubles up to `longestRetryMs`. */
  retryMs: number;
  longestRetryMs: number;
}

export const USUAL_TIMING: Timing = {
  lookMs: 500,
  recordMs: 5000,
  idleMs: 60_000,
  attentionMs: 60_000,
  confirmMs: 3000,
  blinkMs: 5000,
  retryMs: 500,
  longestRetryMs: 8000,
};

/** How often a read is tried while the card stays. Any other problem is the card's own and final. */
const TRIES: Partial<Record<Reason, number>> = {
  'reader-busy': Infinity,
  'reader-fault': Infinity,
  'reader-timeout': Infinity,
  'reader-unavailable': Infinity,
  'card-removed': Infinity,
  'konnektor-refused': Infinity,
  'can-required': 1,
  'can-wrong': 1,
  'internal-error': 1,
  'card-mute': 3,
  'egk-unreadable': 3,
  'kvk-unreadable': 3,
};

/** A failure that says nothing about which card is in the slot. */
export function isTransient(outcome: Outcome): boolean {
  return outcome.state === 'failed' && outcome.fault.reason in TRIES;
}

export function retryDelay(timing: Timing, outcome: Outcome, tries: number): number | undefined {
  if (outcome.state === 'ready' || tries >= (TRIES[outcome.fault.reason] ?? 1)) return undefined;
  return Math.min(timing.retryMs * 2 ** (tries - 1), timing.longestRetryMs);
}
