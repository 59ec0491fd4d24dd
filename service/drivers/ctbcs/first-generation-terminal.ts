import type { Reason } from '../../core/problems/catalogue.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { Activation } from '../sequences/channel.js';
import type { Finding } from './finding.js';
import { isFresh, saysEmpty, type Session, type Work } from './session.js';
import type { Sensor, Terminal } from './terminal.js';

const SLOT = 1;

/** EJECT ICC would push out a card that was found but not yet read. So many looks leave it alone. */
const LOOKS_BEFORE_EJECTING = 8;

/** EJECT ICC says only that some card is there. After so many looks, of a second each, the card is compared. */
const LOOKS_BEFORE_COMPARING = 2;

/** Of a card that is left active. It is compared too, in case the terminal has activated another by itself. */
const ACTIVE_LOOKS = { beforeAsking: 2, beforeComparing: 50 };

/** An EJECT ICC that took this long has watched the slot. Within the second time, nobody can swap a card. */
const WATCHING_MS = 500;
const TOO_SHORT_TO_SWAP_MS = 100;

/** The reader layer tries again after these, so the card has to stay in the contacts. */
const WORTH_A_RETRY: readonly (Reason | undefined)[] = ['egk-unreadable', 'kvk-unreadable', 'reader-fault'];

type State =
  | { is: 'empty' }
  | { is: 'found'; activation?: Activation; looks: number }
  /** Its read has failed. It is left alone in the same way, for another attempt. */
  | { is: 'failed'; looks: number }
  /** EJECT ICC asks for the card to be taken, and tells when it is. */
  | { is: 'leaving'; looks: number }
  /** It was pushed out of the contacts, and lies in the mouth. */
  | { is: 'out'; watchedAt?: number }
  /** The card was forgotten. REQUEST ICC, which drives no lamp or beeper, says 6201 while it is the same one. */
  | { is: 'active'; looks: number }
  /** `active`: a read has left the card powered, which would hide the type of the next one. */
  | { is: 'unsensed'; active?: boolean; activation?: Activation };

/** A stationary terminal without GET STATUS: REQUEST ICC finds a card, and EJECT ICC its removal (KBV Merkblatt 5). */
export class FirstGenerationTerminal implements Terminal {
  readonly slotCount = 1;
  #state: State = { is: 'empty' };
  /** What this terminal has shown of itself. `keepCards`: RESET CT has left a card in the contacts. */
  readonly #can: { senseRemoval?: true; tellActive?: boolean; keepCards?: boolean } = {};
  /** What is known of the card in the slot. `stayed`: EJECT ICC has said so. */
  #card: { stayed?: true; vouched?: Finding } = {};

  constructor(
    private readonly session: Session,
    private readonly sensor: Sensor,
  ) {}

  /** While EJECT ICC itself does the waiting, the next one follows at once. */
  get intervalsPerLook(): number {
    return this.#state.is === 'out' && this.#state.watchedAt !== undefined ? 0 : 1;
  }

  async look(): Promise<void> {
    const state = this.#state;
    switch (state.is) {
      case 'empty': {
        const found = await this.#find();
        if (found === 'card') this.sensor(SLOT, 'present');
        if (found === 'empty') this.#emptied();
        return;
      }
      case 'found':
        return ++state.looks > LOOKS_BEFORE_EJECTING ? this.eject() : undefined;
      case 'failed':
        return ++state.looks > LOOKS_BEFORE_EJECTING ? this.#giveUp() : undefined;
      case 'leaving':
        return this.#can.keepCards && ++state.looks <= LOOKS_BEFORE_COMPARING
          ? this.eject()
          : this.#compareOrEject();
      case 'out':
        return performance.now() - (state.watchedAt ?? -Infinity) < TOO_SHORT_TO_SWAP_MS
          ? this.#awaitRemoval()
          : this.#compareOrEject();
      case 'active':
        return ++state.looks % ACTIVE_LOOKS.beforeAsking === 0 ? this.#askIfActive(state.looks) : undefined;
      case 'unsensed':
        this.#state = { is: 'unsensed' };
        if (state.active) await this.eject();
    }
  }

  async access<T>(_slot: number, work: Work<T>): Promise<T> {
    const state = this.#state;
    const isSensed = state.is !== 'unsensed';
    const unread = 'activation' in state && state.activation;
    this.#state = isSensed ? { is: 'failed', looks: 0 } : { is: 'unsensed', active: true };
    try {
      const result = await this.session.lend(SLOT, unread || (await this.session.activate(SLOT)), work);
      const isForgotten = this.#card.stayed && this.#can.tellActive !== false;
      if (isSensed) this.#state = { is: isForgotten ? 'active' : 'leaving', looks: 0 };
      return result;
    } catch (error) {
      if (saysEmpty(error)) this.#emptied();
      throw error;
    }
  }

  async restart(): Promise<void> {
    const found = await this.session.restart(SLOT);
    if (typeof found !== 'object') return;
    if (this.#state.is === 'unsensed') this.#state.activation = found;
    else this.#found(found);
  }

  async vouch(_slot: number, finding: Finding): Promise<void> {
    const before = this.#card.vouched;
    if (finding.is !== 'record' && finding.digest === before?.digest) {
      this.#can.keepCards = true;
      if (this.#state.is === 'failed') this.#state = { is: 'leaving', looks: 0 };
      return;
    }
    if (finding.is === 'unclear') {
      // A terminal answers anything at all while its card is being pulled.
      const presence = await this.session.probe(SLOT);
      if (presence === 'empty') this.#emptied();
      else if (this.#state.is !== 'unsensed') this.#state = { is: 'failed', looks: 0 };
      this.#card.vouched = undefined;
      if (presence === 'empty' || presence === 'mute' || before?.is === 'card')
        throw new ProblemError('card-removed');
      if (WORTH_A_RETRY.includes(finding.failure)) return;
    }
    // Only RESET CT tells that no mobile terminal has taken this one's place. Now it may push the card out.
    await this.reset();
    this.#card.vouched = finding;
  }

  async eject(): Promise<void> {
    const state = this.#state;
    const answer = await this.session.eject(SLOT);
    if (state.is === 'empty' || state.is === 'unsensed') return;
    if (answer === 'stayed') {
      this.#can.senseRemoval = this.#card.stayed = true;
      if (state.is !== 'leaving' && state.is !== 'out') this.#state = { is: 'leaving', looks: 0 };
      return this.sensor(SLOT, 'present');
    }
    // A terminal that says the same of every card would make a new patient of one that stays in.
    if (answer === 'empty' || (answer === 'taken' && this.#can.senseRemoval)) return this.#emptied();
    this.#state = { is: 'unsensed' };
    this.sensor(SLOT, 'unsensed');
  }

  async reset(): Promise<void> {
    await this.session.reset();
    if (this.#state.is === 'found') this.#state = { is: 'found', looks: 0 };
    if (this.#state.is === 'unsensed') this.#state = { is: 'unsensed' };
    if (this.#state.is === 'active' || this.#state.is === 'failed') this.#state = { is: 'leaving', looks: 0 };
  }

  /**
   * A card that was pushed out of the contacts is not found, and EJECT ICC tells when it is taken. REQUEST ICC goes
   * first, because EJECT ICC would push out the next card unread and then say that the card has stayed.
   */
  async #compareOrEject(): Promise<void> {
    const found = await this.#find();
    if (found === 'card') return this.sensor(SLOT, 'perhaps-swapped');
    if (found === 'empty') await this.#awaitRemoval();
  }

  async #awaitRemoval(): Promise<void> {
    const [state, start]: [State, number] = [{ is: 'out' }, performance.now()];
    this.#state = state;
    await this.eject();
    if (this.#state !== state) return;
    this.#can.keepCards = false;
    if (performance.now() - start >= WATCHING_MS) state.watchedAt = performance.now();
  }

  /** Ejects a card that no attempt has read, unless it was inserted anew in the meantime. */
  async #giveUp(): Promise<void> {
    const found = await this.session.probe(SLOT);
    if (found === 'empty') return this.#emptied();
    if (typeof found !== 'object' || !isFresh(found)) return this.eject();
    this.#found(found);
    this.sensor(SLOT, 'perhaps-swapped');
  }

  /** Asks for a card that is not active, and leaves it active for the access that follows. */
  async #find(): Promise<'card' | 'empty' | 'busy'> {
    const found = await this.session.probe(SLOT);
    if (found === 'empty' || found === 'busy') return found;
    if (found !== 'mute' && !isFresh(found)) this.#can.tellActive = false;
    this.#found(found);
    return 'card';
  }

  async #askIfActive(looks: number): Promise<void> {
    const found = await this.session.probe(SLOT);
    if (found === 'busy') return;
    if (found === 'empty') return this.#emptied();
    const isSame = found !== 'mute' && !isFresh(found);
    this.#can.tellActive ??= isSame;
    if (isSame && looks < ACTIVE_LOOKS.beforeComparing) return this.sensor(SLOT, 'present');
    this.#found(found);
    this.sensor(SLOT, !isSame && this.#can.tellActive ? 'interrupted' : 'perhaps-swapped');
  }

  #found(card: Activation | 'mute'): void {
    this.#state = { is: 'found', looks: 0, ...(card !== 'mute' && { activation: card }) };
  }

  #emptied(): void {
    this.#state = { is: 'empty' };
    this.#card = {};
    this.sensor(SLOT, 'empty');
  }
}
