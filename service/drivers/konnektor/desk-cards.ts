/**
 * Which of a terminal's listed cards concern the desk. A card that is upside down or too old is listed as UNKNOWN, and
 * the user has to be told (VSDM-A_3031). But some Konnektors list the terminal's own gSMC-KT in that way, all the time.
 */
import type { ListedCard } from './answers.js';

export class DeskCards {
  /** The slot of the terminal's own card, where that is listed as UNKNOWN. */
  #ownSlot?: number;
  /** The keys of unknown cards that have been in the terminal beside a patient's, and so are not the patient's. */
  #bystanders: readonly string[] = [];

  /** `isSettling`: the Konnektor is listing the cards that were in the terminal all along. */
  among(cards: readonly ListedCard[], isSettling: boolean): ListedCard[] {
    const unknown = cards.filter(({ type }) => type === 'UNKNOWN');
    const slots = unknown.map(({ slot }) => slot);
    if (cards.some(({ type }) => type === 'SMC-KT')) this.#ownSlot = undefined;
    // The slots for patients' cards come first.
    else if (isSettling && unknown.length > 0) this.#ownSlot = Math.max(...slots, this.#ownSlot ?? 0);
    // A card that someone has pulled was not the terminal's own.
    else if (!isSettling && !slots.includes(this.#ownSlot ?? 0)) this.#ownSlot = undefined;

    const patients = cards.filter(({ type }) => type === 'EGK' || type === 'KVK');
    if (patients.length === 0)
      return unknown.filter(({ slot, key }) => slot !== this.#ownSlot && !this.#bystanders.includes(key));
    this.#bystanders = unknown.map(({ key }) => key);
    return patients;
  }
}
