/** The one place for what is known of a reader and its line. It holds nothing of a patient but a passing digest. */
import { parseCommand, WILDCARD_EXTENDED } from '../../core/iso7816/apdu.js';
import { steadyClock } from '../../support/clock.js';
import { digestOf } from '../../support/digest.js';

/** What one more command, and one more byte, add to a read. */
export interface LineCosts {
  commandMs: number;
  byteMs: number;
}

/** The card's own share, fitted to the log in annex B1 of the eGK guide. USB adds nothing that matters. */
export const CARD_COSTS: LineCosts = { commandMs: 63, byteMs: 0.1 };

/** A byte takes 11 bits, and a command with its two blocks about 16 bytes. */
export function serialCosts(baud: number): LineCosts {
  const byteMs = 11_000 / baud;
  return { commandMs: CARD_COSTS.commandMs + 16 * byteMs, byteMs: CARD_COSTS.byteMs + byteMs };
}

/** Leaves room for the status word and a header in readers whose buffer ends at 256 bytes. */
export const SHORT_PIECE = 240;
/** What fits into a block of 32 bytes beside the status word. */
export const SMALLEST_PIECE = 30;
/** Each step down costs a failure, so there are few. CardWerk reads 100 bytes at a time for the SCR335. */
const PIECES = [SHORT_PIECE, 100, SMALLEST_PIECE];

/** The length of the answer that a command asks for. */
export function bytesAskedFor(command: Uint8Array): number {
  return parseCommand(command)?.ne ?? 0;
}

/** Whether the answer may be too long for a reader. */
export function isLongRead(command: Uint8Array): boolean {
  return bytesAskedFor(command) > SMALLEST_PIECE;
}

/** A bad contact looks like a limit, and must not slow a service down that runs for months. */
const LIMIT_LASTS_MS = 24 * 3_600_000;

/** Smaller pieces that have yet to work, on the card on which longer ones failed. */
interface Trial {
  piece: number;
  /** Nothing but the length explains the failure. */
  telling: boolean;
}

export class Habits {
  /** The name of the way to a KVK that worked last. */
  kvkWay?: string;
  /** How often in a row the line has failed when the VK module was asked to confirm a card. */
  moduleFailures = 0;
  readonly #now = steadyClock();
  #limit = { piece: WILDCARD_EXTENDED, until: 0 };
  #trial?: Trial;
  #card?: string;

  constructor(readonly costs?: LineCosts) {}

  /** Where nothing is known of the line, files are asked for as in the eGK guide: with a wildcard for their length. */
  get asksByWildcard(): boolean {
    return !this.costs && this.longestPiece === WILDCARD_EXTENDED;
  }

  /** The most bytes to ask for at once. */
  get longestPiece(): number {
    return this.#trial?.piece ?? (this.#now().ms < this.#limit.until ? this.#limit.piece : WILDCARD_EXTENDED);
  }

  /** Tells one card that was met from another. */
  get card(): string | undefined {
    return this.#card;
  }

  /** The card with this serial number is being read. A trial that began on another one is over. */
  meet(serial: string): void {
    const card = digestOf(serial);
    if (card !== this.#card) this.#trial = undefined;
    this.#card = card;
  }

  /** A read of that many bytes went wrong. Gives false if there is no smaller piece to try. */
  shorten(asked: number, telling = true): boolean {
    const piece = PIECES.find((smaller) => smaller < Math.min(asked, this.longestPiece));
    if (piece === undefined) this.distrust();
    else this.#trial = { piece, telling };
    return piece !== undefined;
  }

  /** Something else may explain the failure, such as a pulled card or plug. The trial goes on, but teaches nothing. */
  distrust(): void {
    if (this.#trial) this.#trial.telling = false;
  }

  /** The read is over. A limit is learnt only here, from pieces that have brought a sound eGK. */
  conclude(worked: boolean): void {
    if (worked && this.#trial?.telling)
      this.#limit = { piece: this.#trial.piece, until: this.#now().ms + LIMIT_LASTS_MS };
    this.#trial = undefined;
  }
}
