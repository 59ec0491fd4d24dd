import { ProblemError, type Fault } from '../../core/problems/fault.js';
import type { Observation } from '../../readers/driver.js';
import { fromHex } from '../../support/bytes.js';
import { eventCount, holdsCard, type ReaderSight, STATE } from './binding.js';

/**
 * The last state of one reader. Only presence and the event count show a change of card: the other bits and
 * the ATR also change when a program connects, resets the card or powers it down.
 */
export class Occupancy {
  #state = 0;
  #atr = '';
  #fault?: Fault;

  constructor(private readonly unavailable: Fault) {}

  get state(): number {
    return this.#state;
  }

  get atr(): Uint8Array {
    return fromHex(this.#atr);
  }

  /** Gives the reader's state if it holds a card. */
  requireCard(): number {
    if (this.#fault) throw ProblemError.from(this.#fault);
    if (!(this.#state & STATE.present)) throw new ProblemError('no-card');
    return this.#state;
  }

  /** Gives what the new state shows, in its order. */
  see({ state, atr }: ReaderSight): Observation[] {
    // A reader that has just been plugged in shows neither bit for a moment.
    if (state & STATE.unavailable || !(state & (STATE.present | STATE.empty))) return [this.lose()];
    const before = this.#state;
    if (before & STATE.present && state & STATE.empty && holdsCard(state, eventCount(before))) return [];
    this.#state = state;
    // A card that was powered down may show none.
    if (atr || !holdsCard(state, eventCount(before))) this.#atr = atr;
    this.#fault = undefined;
    if (!(state & STATE.present)) return [{ state: 'empty' }];
    const events = eventCount(state) - eventCount(before);
    if (!(before & STATE.present) || events === 0) return [{ state: 'present' }];
    // A swap counts twice. pcsc-lite counts once when it finds the card again after an error of the reader.
    return events === 1 ? [{ state: 'gap' }, { state: 'present' }] : [{ state: 'swapped' }];
  }

  lose(fault: Fault = this.unavailable): Observation {
    this.#state = 0;
    this.#fault = fault;
    return { state: 'offline', fault };
  }
}
