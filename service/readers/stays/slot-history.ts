/** Applies the table of transitions to one slot, and works out how long its card can have been in. */
import type { Instant } from '../../support/clock.js';
import { areDifferentCards, type Arrival, merge, type Stay, UNKNOWN_ARRIVAL } from './stay.js';
import { type SlotEvent, type SlotState, TRANSITIONS } from './transitions.js';

const UNWATCHED: readonly SlotState[] = ['unknown', 'hidden'];
const LOOKS_EMPTY: readonly SlotState[] = ['empty', 'just-left', 'blinking'];

export class SlotHistory {
  #state: SlotState = 'unknown';
  #stay?: Stay;
  #otherArrival = UNKNOWN_ARRIVAL;
  #emptySinceMs = 0;
  #gapBeganMs = -Infinity;
  /** Infinity while a gap lasts. The time before the service's start is none, since no reader blinks for that. */
  #gapEndedMs = -Infinity;
  /** The stays that seem to have ended just before the present one, oldest first. A gap may still undo that. */
  #replaced: { stay: Stay; atMs: number }[] = [];

  constructor(
    private readonly blinkMs: number,
    private readonly beginStay: (arrival: Arrival) => Stay,
  ) {}

  get state(): SlotState {
    return this.#state;
  }

  /** The stay that goes on, or that may yet turn out to go on. */
  get stay(): Stay | undefined {
    return this.#stay;
  }

  /** The arrival that the card in the slot has if a read shows that it is not the stay's. */
  get otherArrival(): Arrival {
    return this.#otherArrival;
  }

  isJustAfterGap(nowMs: number): boolean {
    return nowMs - this.#gapEndedMs < this.blinkMs;
  }

  /** Tells that the slot was watched without a break up to this moment. */
  watchedUntil(ms: number): void {
    if (ms - this.#emptySinceMs >= this.blinkMs) this.#apply('timeout', ms);
  }

  /** `sinceMs` is the last moment at which the slot was watched. */
  gap(sinceMs: number): void {
    if (!UNWATCHED.includes(this.#state)) {
      this.watchedUntil(sinceMs);
      // A card that nobody has read since the last gap may have been there since then.
      this.#otherArrival = { earliestMs: this.#isUnread() ? this.#otherArrival.earliestMs : sinceMs };
      this.#gapBeganMs = sinceMs;
      this.#undoRecentEnds(sinceMs);
      this.#apply('gap', sinceMs);
    }
    this.#gapEndedMs = Infinity;
  }

  observe(seen: Exclude<SlotEvent, 'gap' | 'blink' | 'timeout'>, now: Instant): void {
    this.watchedUntil(now.ms);
    let event: SlotEvent = seen;
    if (this.isJustAfterGap(now.ms) && seen === 'empty') event = 'blink';
    if (this.isJustAfterGap(now.ms) && seen === 'swap') event = 'doubt';
    if (this.#showsArrival(seen)) this.#otherArrival = { earliestMs: now.ms, seenAt: now.date };
    // The device showed the other card up to this gap, whether or not anybody read it.
    else if (seen === 'different-card' && this.#state === 'hidden')
      this.#otherArrival = { earliestMs: this.#gapBeganMs };
    this.#apply(event, now.ms);
  }

  #isUnread(): boolean {
    return this.#state === 'unverified' && !!this.#stay?.fingerprint?.good;
  }

  /** Whether a card that comes with this event has come just now, under our eyes. */
  #showsArrival(seen: SlotEvent): boolean {
    if (UNWATCHED.includes(this.#state) || seen === 'moved') return false;
    return this.#state !== 'unverified' || seen === 'swap' || seen === 'different-card';
  }

  /** An empty slot or a swap just before a gap proves nothing. */
  #undoRecentEnds(gapSinceMs: number): void {
    const stay = this.#stay;
    for (const { stay: earlier, atMs } of this.#replaced.splice(0).reverse()) {
      if (!stay || gapSinceMs - atMs >= this.blinkMs) return;
      if (areDifferentCards(stay.fingerprint, earlier.fingerprint)) return;
      if (!stay.fingerprint?.good) this.#otherArrival = { earliestMs: stay.arrival.earliestMs };
      merge(stay, earlier);
    }
  }

  #apply(event: SlotEvent, ms: number): void {
    const from = this.#state;
    const [to, effect] = TRANSITIONS[from][event] ?? [from];
    this.#state = to;
    if (effect === 'begin-for-now' && this.#stay) {
      const atMs = from === 'just-left' ? this.#emptySinceMs : ms;
      const recent = this.#replaced.filter((other) => ms - other.atMs < this.blinkMs);
      this.#replaced = [...recent, { stay: this.#stay, atMs }];
    } else if (effect) this.#replaced = [];
    if (effect) this.#stay = effect === 'end' ? undefined : this.beginStay(this.#otherArrival);
    if (!UNWATCHED.includes(to)) this.#gapEndedMs = Math.min(this.#gapEndedMs, ms);
    if (!LOOKS_EMPTY.includes(from) && LOOKS_EMPTY.includes(to)) this.#emptySinceMs = ms;
  }
}
