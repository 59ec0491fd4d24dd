/** What is in the readers, and whether the last verdict still belongs beside it. It makes no requests. */
import type { GatewayEvent, Problem, Reader } from '../index.js';
import { holdsCard, holdsPatient, needsCan } from '../readers.js';
import type { DeskScreen, Outcome, Screen } from './screen.js';

export type DeskEvent = Exclude<GatewayEvent, { type: 'heartbeat' }>;

/** A card that has left is named for as long as the service remembers it. */
const LAST_CARD_MS = 30_000;

/** An outcome, and what has happened since. */
interface Result {
  /** Absent if the card was pulled before it had an id. The service tells no problem then. */
  outcome?: Outcome;
  readerId?: string;
  cardId?: string;
  /** Another card has arrived, in any reader. */
  isSuperseded?: boolean;
  /** Its reader has been seen empty. */
  hasLeft?: boolean;
}

/** Events and answers come over two connections, in either order. So the screen is worked out anew from both. */
export class Desk {
  readonly #readers = new Map<string, Reader>();
  /** The readers whose cards the person has not chosen, each with that card's arrival. */
  readonly #skipped = new Map<string, string | undefined>();
  /** The readers that are reading a card which had been waiting, as behind a Konnektor. Each is as it was then. */
  readonly #readingOnRequest = new Map<string, Reader>();
  #waiting?: Problem;
  #result?: Result;
  #forgetting?: ReturnType<typeof setTimeout>;

  constructor(private readonly onChange: () => void) {}

  onEvent(event: DeskEvent): void {
    if (event.type === 'snapshot') event.readers.forEach((reader) => this.#note(reader));
    else if (event.type === 'reader.detached') this.#readers.delete(event.reader.id);
    else if ('reader' in event) this.#note(event.reader);
    const last = this.#result;
    // The card was read anew, as by an online check, which may have changed its verdict.
    if (event.type === 'card.read' && last?.readerId === event.reader.id && !last.hasLeft) {
      const card = last.outcome?.card;
      if (card && card.person.insurantId === event.card.person.insurantId)
        this.onOutcome({ card: { ...card, ...event.card, onlineCheck: event.card.onlineCheck } });
    }
    this.#changed();
  }

  /** Why no card is given just now. */
  onWaiting(problem: Problem): void {
    this.#waiting = problem;
    this.#changed();
  }

  onOutcome(outcome: Outcome): void {
    const { card, problem } = outcome;
    this.#result = { outcome, readerId: (card ?? problem).readerId, cardId: card ? card.id : problem.cardId };
    this.#skipped.delete(this.#result.readerId ?? '');
    this.#waiting = undefined;
    this.#keepResult();
    this.#changed();
  }

  /** Gives the readers whose cards are to be skipped for this one. */
  choose(readerId: string): string[] {
    const handedOver = this.#result?.outcome?.card?.id;
    const others = this.#withPatients().filter(
      ({ id, cardId }) => id !== readerId && (cardId === undefined || cardId !== handedOver),
    );
    for (const { id, presentSince } of others) this.#skipped.set(id, presentSince);
    this.#result = undefined;
    this.unskip(readerId);
    return others.map(({ id }) => id);
  }

  unskip(readerId: string): void {
    this.#skipped.delete(readerId);
    this.#changed();
  }

  close(): void {
    this.#keepResult();
  }

  get screen(): Screen {
    const screen = this.#mainScreen();
    const choices = this.#withPatients().filter(
      ({ id }) => screen.state === 'several' || this.#skipped.has(id),
    );
    return { ...screen, choices: choices.map((reader) => ({ id: reader.id, name: this.#nameOf(reader) })) };
  }

  /** Two readers of one model have the same name. */
  #nameOf({ id, name }: Reader): string {
    const isShared = [...this.#readers.values()].some((other) => other.name === name && other.id !== id);
    return isShared ? `${name} (${id})` : name;
  }

  #note(reader: Reader): void {
    if (reader.kind !== 'stationary') return;
    const before = this.#readers.get(reader.id);
    this.#readers.set(reader.id, reader);
    const isAnother =
      reader.presentSince !== undefined && reader.presentSince !== this.#skipped.get(reader.id);
    if (reader.state === 'empty' || isAnother) this.#skipped.delete(reader.id);
    if (reader.state === 'reading' && before?.state === 'waiting')
      this.#readingOnRequest.set(reader.id, before);
    else if (
      reader.state !== 'reading' &&
      this.#readingOnRequest.delete(reader.id) &&
      reader.state === 'empty'
    )
      this.#result = { readerId: reader.id };
    const result = this.#result;
    if (!result || this.#skipped.has(reader.id)) return;
    const hasArrived =
      holdsCard(reader) && (!before || !holdsCard(before) || before.cardId !== reader.cardId);
    if (hasArrived) result.isSuperseded = !result.outcome || reader.cardId !== result.cardId;
    if (reader.id === result.readerId && reader.state === 'empty') result.hasLeft = true;
  }

  /** Whether a reader that the element takes cards from is in one of these states. */
  #isAny(...states: Reader['state'][]): boolean {
    return [...this.#readers.values()].some(
      ({ id, state }) => !this.#skipped.has(id) && states.includes(state),
    );
  }

  #withPatients(): Reader[] {
    return [...this.#readers.values()]
      .map((reader) => this.#readingOnRequest.get(reader.id) ?? reader)
      .filter(holdsPatient);
  }

  #isStillIn({ readerId = '', cardId }: Result): boolean {
    return cardId !== undefined && this.#readers.get(readerId)?.cardId === cardId;
  }

  #keepResult(): void {
    clearTimeout(this.#forgetting);
    this.#forgetting = undefined;
  }

  #changed(): void {
    if (!this.#result || this.#isStillIn(this.#result)) this.#keepResult();
    else {
      this.#forgetting ??= setTimeout(() => {
        this.#result = undefined;
        this.#changed();
      }, LAST_CARD_MS);
    }
    this.onChange();
  }

  #mainScreen(): DeskScreen {
    const result = this.#result?.isSuperseded ? undefined : this.#result;
    const waiting = this.#isStillTrue(this.#waiting) ? this.#waiting : undefined;
    const outcome = result?.outcome;

    if (waiting?.reason === 'several-cards') return { state: 'several' };
    if (this.#isAny('reading')) return { state: 'reading' };
    // The person may have typed a CAN for a card that has grown too old meanwhile.
    if (
      result &&
      outcome &&
      this.#isStillIn(result) &&
      !(outcome.problem && waiting?.reason === 'card-forgotten')
    )
      return outcome.card ? { state: 'card', card: outcome.card } : this.#problemScreen(outcome.problem);
    if (waiting && waiting.reason !== 'no-card' && !this.#isAboutCardThatLeft(waiting))
      return this.#problemScreen(waiting);
    // The answer about that card is on its way.
    if (this.#isAny('ready', 'waiting')) return { state: 'reading' };
    if (outcome?.problem?.reason === 'card-removed') return this.#problemScreen(outcome.problem);
    if (result && !outcome) return { state: 'pulledEarly' };
    const last = outcome?.problem && needsCan(outcome.problem) ? undefined : outcome;
    return { state: this.#isAny('ejected') ? 'ejected' : 'empty', last };
  }

  /** The service says nothing more while it reads the card that is left. And a skipped card has its button. */
  #isStillTrue(waiting: Problem | undefined): boolean {
    if (waiting?.reason === 'several-cards')
      return this.#withPatients().filter(({ id }) => !this.#skipped.has(id)).length > 1;
    return !this.#skipped.has(waiting?.readerId ?? '');
  }

  #isAboutCardThatLeft({ cardId, readerId = '' }: Problem): boolean {
    const reader = this.#readers.get(readerId);
    return cardId !== undefined && !!reader && !holdsCard(reader);
  }

  #problemScreen(told: Problem): DeskScreen {
    const reader = this.#readers.get(told.readerId ?? '');
    // A card that was handed over may have failed since, as when an online check shows it to be blocked.
    const problem = (told.reason === 'card-already-read' && reader?.problem) || told;
    return { state: needsCan(problem) ? 'can' : 'problem', problem, cardId: reader?.cardId };
  }
}
