import { Deliveries } from '../stays/deliveries.js';
import { isIdOf, type Stay } from '../stays/stay.js';
import type { CardRead } from './card-read.js';

/** Bounds the memory, however fast cards come and however long they are kept. */
const MOST_DEPARTED = 1000;

/** What is left of a card that has expired: enough to tell a poll that it missed one. */
interface Expired extends Pick<Stay, 'stayIds'> {
  departure: number;
}

/** The cards that are present, and for a while those that have left. */
export class CardReads {
  readonly #byId = new Map<string, CardRead>();
  /** In the order of leaving. */
  readonly #departed = new Set<CardRead>();
  /** By reader. */
  readonly #expired = new Map<string, Expired[]>();
  #serial = 0;
  #departures = 0;

  constructor(private readonly retentionMs: number) {}

  get count(): number {
    return this.#serial;
  }

  get departures(): number {
    return this.#departures;
  }

  begin(facts: Pick<CardRead, 'id' | 'readerId' | 'kind' | 'stay'>): CardRead {
    const read = { ...facts, serial: ++this.#serial, owner: facts.stay ?? { deliveries: new Deliveries() } };
    this.#byId.set(read.id, read);
    return read;
  }

  depart(read: CardRead, atMs: number): void {
    read.departure = { serial: ++this.#departures, atMs };
    this.#departed.add(read);
    const [oldest] = this.#departed;
    if (oldest && this.#departed.size > MOST_DEPARTED) this.#drop(oldest);
  }

  get(id: string): CardRead | undefined {
    return this.#byId.get(id);
  }

  /** Drops the cards whose time is up. */
  expire(nowMs: number): void {
    for (const read of this.#departed) {
      if (nowMs - (read.departure?.atMs ?? 0) < this.retentionMs) return;
      this.#drop(read);
    }
  }

  /** The cards that were read and then pulled after that departure, and have not expired. The oldest comes first. */
  pulledSince(departure: number): CardRead[] {
    if (departure >= this.#departures) return [];
    return [...this.#departed].filter(
      (read) => read.stay && read.outcome?.state === 'ready' && (read.departure?.serial ?? 0) > departure,
    );
  }

  /** Has such a card expired in a reader that is meant, other than those of the stays of the `known` ids? */
  hasExpiredSince(
    departure: number,
    known: readonly string[],
    isMeant: (readerId: string) => boolean,
  ): boolean {
    return [...this.#expired].some(
      ([id, cards]) =>
        isMeant(id) &&
        cards.some((card) => card.departure > departure && !known.some((cardId) => isIdOf(card, cardId))),
    );
  }

  #drop(read: CardRead): void {
    const { id, readerId, stay, outcome, departure } = read;
    this.#departed.delete(read);
    this.#byId.delete(id);
    if (!stay || !departure || outcome?.state !== 'ready') return;
    // A poll knows one stay of each reader at most, so the last two always include any that it missed.
    const others = (this.#expired.get(readerId) ?? []).filter((card) => !isIdOf(card, id));
    this.#expired.set(readerId, [
      ...others.slice(-1),
      { stayIds: stay.stayIds, departure: departure.serial },
    ]);
  }
}
