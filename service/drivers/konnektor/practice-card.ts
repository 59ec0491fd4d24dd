/** The SMC-B, without which a Konnektor reads no eGK. */
import { dayInGermany } from '../../core/cards/dates.js';
import { type Fault, faultOf, hasReason, ProblemError } from '../../core/problems/fault.js';
import type { DriverWarning } from '../../readers/driver.js';
import { untilAborted } from '../../support/time.js';
import type { ListedCard } from './answers.js';
import type { KonnektorClient } from './client.js';
import { CARD_TO_CARD_CODES } from './fault-codes.js';
import { NO_SMCB, SMCB_BLOCKED, SMCB_LOCKED, SMCB_NOT_LISTED, smcbExpired, smcbExpiring } from './faults.js';

/** The one to read with, and why a read is going to fail. */
export interface PracticeCard {
  key?: string;
  fault?: Fault;
  warning?: DriverWarning;
}

const LOOKS_WHILE_LOCKED = 5;
/** A new SMC-B takes weeks to arrive. gemILF_PS 7.2 suggests three or six months. */
const WARNING_DAYS = 90;
const DAY_MS = 86_400_000;

const OBSTACLES = new Map([
  ['VERIFIABLE', SMCB_LOCKED],
  ['TRANSPORT_PIN', SMCB_LOCKED],
  ['EMPTY_PIN', SMCB_LOCKED],
  ['BLOCKED', SMCB_BLOCKED],
]);

export const smcbsAmong = (cards: readonly ListedCard[]): ListedCard[] =>
  cards.filter(({ type }) => ['SMC-B', 'HSM-B', 'SM-B'].includes(type));

/** Those that may be read with: all, or the one that konnektor.practiceCard names. */
const permitted = (cards: readonly ListedCard[], iccsn: string | undefined): ListedCard[] =>
  smcbsAmong(cards).filter((card) => iccsn === undefined || card.iccsn === iccsn);

const noneListed = (iccsn: string | undefined): Fault => (iccsn === undefined ? NO_SMCB : SMCB_NOT_LISTED);

function expiryFault({ expiresOn }: ListedCard): Fault | undefined {
  return expiresOn && expiresOn < dayInGermany(new Date()) ? smcbExpired(expiresOn) : undefined;
}

function expiryWarning({ expiresOn }: ListedCard): DriverWarning | undefined {
  if (!expiresOn) return undefined;
  const days = (Date.parse(expiresOn) - Date.parse(dayInGermany(new Date()))) / DAY_MS;
  return days >= 0 && days <= WARNING_DAYS ? smcbExpiring(expiresOn) : undefined;
}

/** Prefers one that is unlocked, then one whose state the Konnektor does not tell. An expired one comes last. */
export async function choosePracticeCard(
  client: KonnektorClient,
  cards: readonly ListedCard[],
  iccsn: string | undefined,
  signal: AbortSignal,
): Promise<PracticeCard> {
  const others: PracticeCard[] = [];
  const expired: PracticeCard[] = [];
  for (const card of permitted(cards, iccsn)) {
    const choice = { key: card.key, fault: expiryFault(card), warning: expiryWarning(card) };
    if (choice.fault) {
      expired.push(choice);
      continue;
    }
    const status = await client.pinStatus(card.handle, signal).catch(() => undefined);
    if (status === 'VERIFIED') return choice;
    others.push({ ...choice, fault: OBSTACLES.get(status ?? '') });
  }
  return others.find(({ fault }) => !fault) ?? others[0] ?? expired[0] ?? { fault: noneListed(iccsn) };
}

const stateOf = (cards: readonly ListedCard[]): string =>
  cards
    .map(({ key, expiresOn }) => `${key}${expiresOn}`)
    .sort()
    .join();

/** Keeps that choice up to date, beside the looks: asking for a PIN's state takes the card, which may be busy. */
export class PracticeCardWatch {
  /** Undefined until the Konnektor has been asked about the cards that it lists. */
  known?: PracticeCard;
  #smcbs: readonly ListedCard[] = [];
  #asking?: Promise<void>;
  #dueMs = 0;

  constructor(
    private readonly client: KonnektorClient,
    private readonly iccsn: string | undefined,
    private readonly timing: { lookMs: number; reviewMs: number },
    private readonly changed: () => void,
  ) {}

  see(cards: readonly ListedCard[], afterBreak: boolean, signal: AbortSignal): void {
    const smcbs = permitted(cards, this.iccsn);
    if (stateOf(smcbs) !== stateOf(this.#smcbs)) [this.#smcbs, this.known] = [smcbs, undefined];
    if (!this.known || afterBreak || performance.now() >= this.#dueMs) this.#asking ??= this.#ask(signal);
  }

  /** Even one that is said to be locked is tried, since it may have been unlocked a moment ago. */
  async use<T>(read: (handle: string) => Promise<T>, signal: AbortSignal): Promise<T> {
    if (this.#smcbs.length > 1 && this.#asking) await untilAborted(this.#asking, signal);
    const smcb = this.#smcbs.find(({ key }) => key === this.known?.key) ?? this.#smcbs[0];
    if (!smcb) throw ProblemError.from(noneListed(this.iccsn));
    try {
      return await read(smcb.handle);
    } catch (error) {
      if (hasReason(error, 'konnektor-refused')) this.#dueMs = 0;
      // These codes would send the patient to the insurer, for what is the practice card's fault.
      const { code = 0 } = faultOf(error);
      const expired = CARD_TO_CARD_CODES.includes(code) && expiryFault(smcb);
      throw expired ? ProblemError.from({ ...expired, code }) : error;
    }
  }

  async #ask(signal: AbortSignal): Promise<void> {
    const smcbs = this.#smcbs;
    const chosen = await choosePracticeCard(this.client, smcbs, this.iccsn, signal);
    this.#asking = undefined;
    if (smcbs !== this.#smcbs) return;
    this.known = chosen;
    const { lookMs, reviewMs } = this.timing;
    this.#dueMs = performance.now() + (chosen.fault ? LOOKS_WHILE_LOCKED * lookMs : reviewMs);
    this.changed();
  }
}
