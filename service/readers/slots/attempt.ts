import { type Fault, ProblemError } from '../../core/problems/fault.js';
import type { ReadOptions } from '../driver.js';
import type { Failure } from './card-read.js';

/** A time in which one card was in a slot and watched without a break. Requests hold on to a card by it. */
export interface Presence {
  readonly readerId: string;
  /** Why it has ended: the card has left, or the watch was broken. */
  endedBy?: Fault;
}

/** After a success, the slot offers the result during this presence. */
export type AttemptResult = { state: 'ready'; presence: Presence } | Failure;

/**
 * A read with a CAN, or an online check. It is made once, on the card that is in the slot at its start, for the
 * requests that asked for it. Nothing ever repeats it or moves it on to another card.
 */
export class Attempt {
  #result?: AttemptResult;
  readonly #cancelled = new AbortController();

  constructor(readonly options: ReadOptions) {}

  /** Absent while it runs. */
  get result(): AttemptResult | undefined {
    return this.#result;
  }

  /** It found the card reserved and never reached it, so it does not count as a request's one attempt. */
  get wasTurnedAway(): boolean {
    return this.#result?.state === 'failed' && !!this.#result.reserved;
  }

  get signal(): AbortSignal {
    return this.#cancelled.signal;
  }

  /** Requests that ask for the same attempt while it runs share it. */
  isFor({ can, onlineCheck }: ReadOptions): boolean {
    return can === this.options.can && onlineCheck === this.options.onlineCheck;
  }

  finish(result: AttemptResult): void {
    this.#result ??= result;
  }

  cancel(fault: Fault): void {
    this.finish({ state: 'failed', fault });
    this.#cancelled.abort(ProblemError.from(fault));
  }
}
