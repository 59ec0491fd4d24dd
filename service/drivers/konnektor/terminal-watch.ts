/**
 * What a Konnektor's list of cards shows of one terminal. After a restart or a reconnection, the list leaves out cards
 * that never moved and then has them under new handles. The cards that nobody moves, the fixtures, tell the two apart.
 */
import type { Observation } from '../../readers/driver.js';
import { keysOf, type ListedCard } from './answers.js';
import { DeskCards } from './desk-cards.js';
import { NOT_CONNECTED, SETTLING } from './faults.js';
import { smcbsAmong } from './practice-card.js';

export interface Patience {
  /** After a disturbance, for how long a terminal may look empty without being so. */
  settleMs: number;
  /** The same while its fixtures have not come back either. */
  bootMs: number;
}

export interface Look {
  ms: number;
  /** Of all terminals. */
  cards: readonly ListedCard[];
  /** The Konnektor was out of sight since the last look, or the connection to it ended. */
  afterBreak: boolean;
}

interface Fixtures {
  keys: string;
  /** 2: the terminal's own gSMC-KT. 1: only an SMC-B, which shows a restart of the Konnektor. 0: none. */
  rank: number;
  inTerminal: boolean;
}

interface Evidence {
  /** The Konnektor may still be finding cards that never moved. */
  disturbed: boolean;
  /** The fixtures in this very terminal have kept their handles, so it has not reconnected. */
  sameHandles: boolean;
  /** Nothing has come between the last look and this one. */
  watched: boolean;
}

const GAP: Observation = { state: 'gap' };
const PRESENT: Observation = { state: 'present' };

function fixturesOf(terminalId: string, cards: readonly ListedCard[]): Fixtures {
  const own = cards.filter((card) => card.type === 'SMC-KT' && card.terminalId === terminalId);
  const found = own.length > 0 ? own : smcbsAmong(cards);
  return {
    keys: keysOf(found),
    rank: own.length > 0 ? 2 : Math.sign(found.length),
    inTerminal: found.some((card) => card.terminalId === terminalId),
  };
}

/** A card that the Konnektor has not recognised may be any card. */
function isAnother(one: ListedCard, other: ListedCard): boolean {
  if (one.type === 'UNKNOWN' || other.type === 'UNKNOWN') return false;
  return one.type !== other.type || (!!one.iccsn && !!other.iccsn && one.iccsn !== other.iccsn);
}

export class TerminalWatch {
  /** The patients' cards that were last believed to be in the terminal. */
  #held: readonly ListedCard[] = [];
  /** The last recognised card that was alone in the terminal, also after it has left. */
  #last?: ListedCard;
  readonly #deskCards = new DeskCards();
  #fixtures?: Fixtures;
  #usualRank = 1;
  /** The last disturbance, until the list can be believed again. */
  #disturbedAt?: number;

  constructor(
    private readonly terminalId: string,
    private readonly patience: Patience,
    disturbedAt?: number,
  ) {
    this.#disturbedAt = disturbedAt;
  }

  get held(): readonly ListedCard[] {
    return this.#held;
  }

  /** Gives what to report, in order. */
  see(look: Look, connected: boolean): Observation[] {
    const fixtures = fixturesOf(this.terminalId, look.cards);
    const before = this.#fixtures;
    this.#fixtures = fixtures;
    const moved = before ? before.keys !== fixtures.keys : fixtures.rank === 0;
    const sameHandles = !!before && !moved && fixtures.inTerminal;
    if (!connected || moved || (look.afterBreak && !sameHandles)) this.#disturbedAt = look.ms;
    if (!connected) return [{ state: 'offline', fault: NOT_CONNECTED }];

    const wait = fixtures.rank < this.#usualRank ? this.patience.bootMs : this.patience.settleMs;
    const disturbed = look.ms - (this.#disturbedAt ?? -Infinity) < wait;
    const inTerminal = look.cards.filter(({ terminalId }) => terminalId === this.terminalId);
    const patients = this.#deskCards.among(inTerminal, disturbed || !before);
    if (disturbed && patients.length === 0) return [{ state: 'undetermined', fault: SETTLING }];

    const observations = this.#compare(patients, {
      disturbed,
      sameHandles,
      watched: !disturbed && !look.afterBreak,
    });
    this.#held = patients;
    if (patients.length === 1 && patients[0]?.type !== 'UNKNOWN') this.#last = patients[0];
    this.#disturbedAt = undefined;
    this.#usualRank = fixtures.rank;
    return observations;
  }

  /** A gap says that nobody saw how the card got there. */
  #compare(patients: readonly ListedCard[], { disturbed, sameHandles, watched }: Evidence): Observation[] {
    const [now, ...more] = patients;
    const [held, ...others] = this.#held;
    if (!now) return [{ state: 'empty' }];
    if (keysOf(patients) === keysOf(this.#held)) return [PRESENT];
    if (more.length > 0) return [GAP, PRESENT];
    const card: Observation =
      this.#last && isAnother(now, this.#last) ? { state: 'different-card' } : PRESENT;
    if (others.length > 0) return [GAP, card];
    if (!held) return disturbed ? [GAP, card] : [card];
    if (card !== PRESENT) return watched ? [card] : [GAP, card];
    // A KVK has no serial number. It is a new insertion only if the terminal's other cards have kept their handles.
    const swapped =
      watched && sameHandles && !(now.iccsn && held.iccsn) && now.insertTime !== held.insertTime;
    return swapped ? [{ state: 'swapped' }] : [GAP, PRESENT];
  }
}
