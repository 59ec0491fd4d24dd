/** The stays in all slots of one run. A slot is known by its reader's id, so a stay outlasts an unplugged reader. */
import type { Instant } from '../../support/clock.js';
import { newCardId, stayIdFor } from './ids.js';
import { MissingStays } from './missing-stays.js';
import { SlotHistory } from './slot-history.js';
import {
  areDifferentCards,
  type Arrival,
  type CardFingerprint,
  isIdOf,
  isSameCard,
  merge,
  newStay,
  type Stay,
} from './stay.js';

export type Seen = 'empty' | 'card' | 'swap' | 'doubt' | 'different-card';

export class Stays {
  readonly #slots = new Map<string, SlotHistory>();
  readonly #missing = new MissingStays();
  #count = 0;

  /** `run` is eight hex digits that no other run has. `blinkMs` is how near a gap an empty slot proves nothing. */
  constructor(
    readonly run: string,
    private readonly blinkMs: number,
  ) {}

  /** The stay of the card that is in the slot, or was when it was last watched. */
  in(readerId: string): Stay | undefined {
    const slot = this.#slots.get(readerId);
    return slot?.state === 'just-left' || slot?.state === 'blinking' ? undefined : slot?.stay;
  }

  /** The slot in which the stay of this id goes on, or may yet turn out to go on. */
  readerOf(cardId: string): string | undefined {
    return [...this.#slots].find(([, { stay }]) => isIdOf(stay, cardId))?.[0];
  }

  /** Where only a read can tell whether the slot still holds the card that was read: the arrival of any other. */
  arrivalIfAnother(readerId: string): Arrival | undefined {
    const { state, stay, otherArrival } = this.#slot(readerId);
    return (state === 'unverified' || state === 'hidden') && stay?.fingerprint?.good
      ? otherArrival
      : undefined;
  }

  newCardId(stay: Stay | undefined): string {
    return newCardId(stay?.stayIds[0] ?? stayIdFor(this.run, 0));
  }

  /** Gives true if this has begun the stay of a card that was seen to arrive. */
  observe(readerId: string, seen: Seen, now: Instant): boolean {
    const slot = this.#slot(readerId);
    const before = slot.stay;
    slot.observe(seen, now);
    if (seen === 'empty') this.#missing.ruleOut(readerId);
    const { stay } = slot;
    if (before && seen === 'different-card') this.#missing.displace(before);
    else if (before && (stay !== before || slot.state === 'just-left')) this.#missing.delete(before);
    return stay !== before && stay?.arrival.seenAt !== undefined;
  }

  gap(readerId: string, sinceMs: number): void {
    this.watchedUntil(readerId, sinceMs);
    const slot = this.#slot(readerId);
    slot.gap(sinceMs);
    if (slot.stay) this.#missing.add(slot.stay, readerId);
  }

  watchedUntil(readerId: string, ms: number): void {
    const slot = this.#slot(readerId);
    const before = slot.stay;
    slot.watchedUntil(ms);
    if (before && !slot.stay) this.#missing.delete(before);
  }

  /** Takes in what a read has shown of the card in the slot, if anything. Gives the stay that it belongs to. */
  identify(readerId: string, fingerprint: CardFingerprint | undefined, now: Instant): Stay | undefined {
    this.observe(readerId, 'card', now);
    const slot = this.#slot(readerId);
    const before = slot.stay;
    const known = before?.fingerprint;
    if (!before || !fingerprint) return before;
    // A garbled read of a card that stayed must not make it a new card at the next good read.
    if (known && !fingerprint.good && !isSameCard(known, fingerprint)) return before;

    const isAnother = areDifferentCards(known, fingerprint);
    slot.observe(isAnother ? 'read-different' : 'read-same', now);
    if (isAnother) this.#missing.displace(before);
    else this.#missing.delete(before);
    const stay = slot.stay ?? before;
    // A good read after a bad one may be the same card, so it keeps that card's arrival time. But it may also be the
    // next patient's, so an eject of the bad one does not hide it.
    if (stay.fingerprint?.good === false && fingerprint.good) stay.ejected = false;
    const isFirstRead = !stay.fingerprint;
    stay.fingerprint = fingerprint;
    if (!fingerprint.good) return stay;
    if (isFirstRead && (stay.arrival.seenAt === undefined || slot.isJustAfterGap(stay.arrival.earliestMs)))
      this.#continueFromOtherSlot(stay, readerId, fingerprint, now);
    this.#missing.ruleOut(readerId);
    return stay;
  }

  #continueFromOtherSlot(stay: Stay, readerId: string, fingerprint: CardFingerprint, now: Instant): void {
    const missing = this.#missing.claim(readerId, fingerprint);
    if (!missing) return;
    merge(stay, missing.stay);
    const oldSlot = this.#slot(missing.readerId);
    if (oldSlot.stay === missing.stay) oldSlot.observe('moved', now);
  }

  #slot(readerId: string): SlotHistory {
    const known = this.#slots.get(readerId);
    if (known) return known;
    const slot = new SlotHistory(this.blinkMs, (arrival) =>
      newStay(stayIdFor(this.run, ++this.#count), arrival),
    );
    this.#slots.set(readerId, slot);
    return slot;
  }
}
