import type { Reason } from '../../core/problems/catalogue.js';
import { type Fault, hasReason, ProblemError } from '../../core/problems/fault.js';
import { refusal } from '../../core/problems/status-words.js';
import { equalBytes } from '../../support/bytes.js';
import type { Activation } from '../sequences/channel.js';
import { getStatus, meaningOfRequest, parseSlotStatus, type SlotStatus, STATUS_TAG } from './commands.js';
import type { Finding } from './finding.js';
import { isFresh, type Probed, saysEmpty, type Session, type Work } from './session.js';
import type { Sensor, Terminal } from './terminal.js';

/** Tag and length, then maker, type and version in five bytes each. What follows may vary. */
const MODEL_LENGTH = 17;

/** Where GET STATUS cannot show a swap, REQUEST ICC is asked after so many looks. */
const LOOKS_BEFORE_PROBING = 5;

/** How the read of an inserted eGK ends on a stored record, which has no root application or version (eGK guide 5.1). */
const LIKE_A_RECORD: readonly (Reason | undefined)[] = ['egk-outdated', 'egk-version-unsupported'];

const PUSHED_OUT: Fault = {
  reason: 'card-removed',
  detail: {
    de: 'Die Karte liegt im Terminal, steckt aber nicht in den Kontakten.',
    en: 'The card lies in the terminal, but is not in its contacts.',
  },
  remedy: {
    de: 'Die Karte ganz herausnehmen und neu stecken.',
    en: 'Take the card out altogether, and insert it again.',
  },
};

/** `unread` is an activation that waits for the next access. */
type State =
  /** New, mute, ejected or reset. Only an empty slot would show a swap. */
  | { is: 'resting' }
  /** GET STATUS shows it as active, so only another card, or a loss of power, makes it show as inactive. */
  | { is: 'active'; unread?: Activation }
  /** Active, but GET STATUS shows every card alike. */
  | { is: 'hidden'; unread?: Activation; looks: number };

/** Replaced by another whenever the slot may hold another card. */
interface Card {
  state: State;
  /** REQUEST ICC once told its type, so this terminal activates no card by itself. */
  activatedByUs: boolean;
}

async function askModel(session: Session): Promise<Uint8Array> {
  return (await session.command(getStatus(STATUS_TAG.manufacturer))).data.subarray(0, MODEL_LENGTH);
}

/** A stationary terminal with GET STATUS. Its cards stay active after a read, which reveals a swap between two looks. */
export class StatusTerminal implements Terminal {
  readonly intervalsPerLook = 1;
  readonly #cards = new Map<number, Card>();
  /** Some terminals call every card inactive, and others every card active. */
  readonly #shown = new Set<SlotStatus>();

  private constructor(
    private readonly session: Session,
    private readonly sensor: Sensor,
    readonly slotCount: number,
    private readonly model: Uint8Array,
  ) {}

  /** Gives undefined where the terminal refuses GET STATUS. */
  static async recognise(session: Session, sensor: Sensor): Promise<StatusTerminal | undefined> {
    const slots = parseSlotStatus(await session.command(getStatus(STATUS_TAG.slots)));
    return slots && new StatusTerminal(session, sensor, slots.length, await askModel(session));
  }

  async look(): Promise<void> {
    await this.#look();
    for (const [slot, card] of this.#cards) {
      if (card.state.is === 'hidden' && ++card.state.looks >= LOOKS_BEFORE_PROBING)
        await this.#probe(slot, card, card.state);
    }
  }

  async access<T>(slot: number, work: Work<T>): Promise<T> {
    // RESET CT would tell for sure that no mobile terminal has taken this one's place, but it pushes cards out.
    if (!equalBytes(await askModel(this.session), this.model)) throw this.session.exchanged();
    const card = this.#cards.get(slot);
    if (!card) throw new ProblemError('no-card');
    if (card.state.is === 'active') await this.#requireSame(slot, card);

    const result = await this.#activateAndWork(slot, card, work).catch(async (error: unknown) => {
      if (this.session.ended.aborted) throw error;
      // 6200 to REQUEST ICC is also said of a card that was pushed out of the contacts.
      if (saysEmpty(error) && !hasReason(error, 'no-card')) this.#emptied(slot);
      else await this.#look(slot);
      // A card that has lost power in a long read is read anew from its start, so it need not be the same one.
      const now = this.#cards.get(slot);
      if (!now || (now !== card && !hasReason(error, 'card-mute'))) throw new ProblemError('card-removed');
      if (hasReason(error, 'card-removed', 'card-mute', 'no-card')) this.#rest(slot);
      throw hasReason(error, 'no-card') ? ProblemError.from(PUSHED_OUT) : error;
    });
    await this.#requireSame(slot, card);
    return result;
  }

  /** A terminal with two modes may answer GET STATUS alike in both. It offers records in its first slot. */
  async vouch(slot: number, finding: Finding): Promise<void> {
    if (finding.is === 'card' || slot !== 1) return;
    // RESET CT would push out this card, which may yet be read, and those of the other slots. A terminal that can reset
    // the card by itself has one.
    const isSuspect = finding.is === 'record' || LIKE_A_RECORD.includes(finding.failure);
    if (!isSuspect && this.#restarted(slot, await this.session.resetCard(slot))) return;
    const powered = [...this.#cards].filter(([, { state }]) => state.is !== 'resting');
    for (const [, card] of powered) card.state = { is: 'resting' };
    await this.session.reset();
    for (const [number, card] of powered) {
      const found = number === slot ? await this.session.probe(slot) : undefined;
      if (!found) this.sensor(number, 'perhaps-swapped');
      else if (typeof found === 'object') card.state = this.#powered(found);
    }
  }

  async eject(slot: number): Promise<void> {
    this.#rest(slot);
    await this.session.eject(slot);
  }

  async restart(slot: number): Promise<void> {
    this.#restarted(slot, await this.session.restart(slot));
  }

  async reset(slot: number): Promise<void> {
    const isReset = this.#cards.has(slot) && this.#restarted(slot, await this.session.resetCard(slot));
    if (!isReset && !this.#othersInUse(slot)) await this.session.reset();
  }

  /** Keeps the activation for the next access. Gives false where the terminal could not reset the card. */
  #restarted(slot: number, found: Probed | undefined): boolean {
    const card = this.#cards.get(slot);
    if (card) card.state = typeof found === 'object' ? this.#powered(found) : { is: 'resting' };
    return found !== undefined;
  }

  async #activateAndWork<T>(slot: number, card: Card, work: Work<T>): Promise<T> {
    const activation =
      (card.state.is !== 'resting' && card.state.unread) || (await this.session.activate(slot));
    card.activatedByUs ||= isFresh(activation);
    if (!this.#shown.has('active')) await this.#requireSame(slot, card);
    card.state = this.#powered();
    return this.session.lend(slot, activation, work, async () => {
      // A read takes seconds on a slow line, and another slot's card must not be served after it was pulled.
      if (this.#othersInUse(slot)) await this.#requireSame(slot, card);
    });
  }

  #powered(unread?: Activation): State {
    const showsPower = this.#shown.has('active') && this.#shown.has('inactive');
    return showsPower ? { is: 'active', unread } : { is: 'hidden', unread, looks: 0 };
  }

  /** A card that is still active is the one that was read. Any other answer leaves it to the bytes. */
  async #probe(slot: number, card: Card, state: State & { is: 'hidden' }): Promise<void> {
    state.looks = 0;
    const found = await this.session.probe(slot);
    if (found === 'busy') return;
    const activation = typeof found === 'object' ? found : undefined;
    if (activation && !isFresh(activation) && card.activatedByUs) return;
    state.unread = activation;
    if (found === 'empty') await this.#look();
    if (this.#cards.get(slot) === card) this.sensor(slot, 'perhaps-swapped');
  }

  #othersInUse(slot: number): boolean {
    return [...this.#cards.keys()].some((other) => other !== slot);
  }

  async #requireSame(slot: number, card: Card): Promise<void> {
    await this.#look(slot);
    if (this.#cards.get(slot) !== card) throw new ProblemError('card-removed');
  }

  async #look(accessed?: number): Promise<void> {
    const answer = await this.session.command(getStatus(STATUS_TAG.slots));
    const slots = parseSlotStatus(answer);
    if (!slots && meaningOfRequest(answer.status) === 'busy' && !accessed) return;
    if (!slots) throw this.session.end(refusal('reader-fault', 'GET STATUS', answer.status));
    if (slots.length !== this.slotCount) throw this.session.exchanged();
    slots.forEach((status, index) => {
      const slot = index + 1;
      const card = this.#cards.get(slot);
      this.#shown.add(status);
      if (status === 'unknown') return;
      if (status === 'empty') return this.#emptied(slot);
      const lostPower = card?.state.is === 'active' && status === 'inactive';
      if (!card || lostPower) this.#cards.set(slot, { state: { is: 'resting' }, activatedByUs: false });
      this.sensor(slot, lostPower && slot !== accessed ? 'interrupted' : 'present');
    });
  }

  #emptied(slot: number): void {
    this.#cards.delete(slot);
    this.sensor(slot, 'empty');
  }

  #rest(slot: number): void {
    const card = this.#cards.get(slot);
    if (card) card.state = { is: 'resting' };
  }
}
