/** What the element can show, and what a person can do there. */
import type { GatewayError, Problem, ReadCard, Reader } from '../index.js';

/** How the read of one card has ended. */
export type Outcome = { card: ReadCard; problem?: undefined } | { card?: undefined; problem: Problem };

export type Screen =
  | { state: 'connecting' }
  | { state: 'pairing'; code: string }
  /** With `needsClick`, the element tries again only when it is told to. */
  | { state: 'unavailable'; error: GatewayError; needsClick: boolean }
  | (DeskScreen & {
      /** Readers with a card that the person may choose. */
      choices: Pick<Reader, 'id' | 'name'>[];
    });

export type DeskScreen =
  /** `last` is about the card that has just left. */
  | { state: 'empty' | 'ejected'; last?: Outcome }
  | { state: 'reading' | 'several' | 'pulledEarly' }
  | { state: 'card'; card: ReadCard }
  | { state: 'can' | 'problem'; problem: Problem; cardId?: string };

export interface Actions {
  tryAgain(): void;
  enterCan(can: string, readerId: string | undefined): void;
  chooseReader(readerId: string): void;
}
