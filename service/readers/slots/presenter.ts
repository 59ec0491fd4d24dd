import type { Reader } from '../../core/model/reader.js';
import type { Fault } from '../../core/problems/fault.js';
import { isSimulated } from '../driver.js';
import { noteFailedRead } from '../stays/stay.js';
import type { CardRead, Outcome, ReaderView } from './card-read.js';
import type { ReaderHost } from './host.js';

export type Shown =
  | { name: 'empty' }
  | { name: 'offline' | 'locked'; fault: Fault }
  /** Only a read, or the device's next report, can tell whether there is a card to announce, and whose stay it is. */
  | { name: 'looking' }
  /** A card is there, and is read when a request asks for it. */
  | { name: 'waiting' }
  | { name: 'holding'; read: CardRead }
  | { name: 'ejected' };

type Label = Pick<Reader, 'id' | 'name' | 'transport' | 'kind' | 'deadlineSeconds'>;

export const REMOVED: Fault = { reason: 'card-removed' };

/** What one reader shows to clients. Each read is announced, gets one outcome and is withdrawn, in that order. */
export class ReaderPresenter {
  #shown: Shown = { name: 'offline', fault: { reason: 'reader-unavailable' } };
  #view: ReaderView;

  constructor(
    private readonly label: () => Label,
    private readonly host: ReaderHost,
  ) {
    this.#view = this.#describe();
  }

  get shown(): Shown {
    return this.#shown;
  }

  get view(): ReaderView {
    return this.#view;
  }

  get read(): CardRead | undefined {
    return this.#shown.name === 'holding' ? this.#shown.read : undefined;
  }

  /** Withdraws any read. */
  show(next: Exclude<Shown, { name: 'holding' }>): void {
    const leaving = this.read;
    if (leaving && !leaving.outcome)
      this.settle(leaving, { state: 'failed', fault: 'fault' in next ? next.fault : REMOVED });
    this.#shown = next;
    if (leaving) {
      this.host.cardReads.depart(leaving, this.host.now().ms);
      return this.#announce('card.removed', leaving);
    }
    const view = this.#describe();
    if (JSON.stringify(view) === JSON.stringify(this.#view)) return;
    this.#view = view;
    this.host.publish({ type: 'reader.changed', reader: view });
  }

  /** Announces a new read of the slot's card, in place of any other. */
  announceRead(): CardRead {
    const read = this.#beginRead();
    // The slot was empty in between only if the card is another one.
    if (this.read) this.show({ name: this.read.stay === read.stay ? 'looking' : 'empty' });
    this.#shown = { name: 'holding', read };
    this.#announce('card.inserted', read);
    return read;
  }

  settle(read: CardRead, outcome: Outcome): void {
    const { id, readerId, stay, fingerprint } = read;
    if (outcome.state === 'failed') {
      if (stay) noteFailedRead(stay, id, fingerprint);
      read.outcome = { ...outcome, fault: { ...outcome.fault, cardId: id, readerId } };
      return this.#announce('card.failed', read);
    }
    const origin = { id, readerId, readAt: new Date().toISOString() };
    const simulated = isSimulated(this.label()) && { simulated: true };
    read.outcome = { ...outcome, card: { ...origin, ...simulated, ...outcome.card } };
    this.#announce('card.read', read);
  }

  /**
   * Names the card in a problem that only one request is told. A card that was never read gets an id for this, so that
   * the request can pass over that card or ask for its check again.
   */
  aboutCard(fault: Fault): Fault {
    const read = this.read ?? this.#beginRead();
    const named = { ...fault, cardId: read.id, readerId: read.readerId };
    if (!this.read) {
      read.outcome = { state: 'failed', fault: named };
      this.host.cardReads.depart(read, this.host.now().ms);
    }
    return named;
  }

  #beginRead(): CardRead {
    const { stays, cardReads } = this.host;
    const { id: readerId, kind } = this.label();
    const stay = kind === 'stationary' ? stays.in(readerId) : undefined;
    return cardReads.begin({ id: stays.newCardId(stay), readerId, kind, stay });
  }

  #announce(type: `card.${'inserted' | 'read' | 'failed' | 'removed'}`, read: CardRead): void {
    this.#view = this.#describe();
    this.host.publish({ type, reader: this.#view, read });
  }

  #describe(): ReaderView {
    const reader = this.label();
    const shown = this.#shown;
    if (shown.name === 'empty') return { ...reader, state: 'empty' };
    if (shown.name === 'looking') return { ...reader, state: 'reading' };
    if ('fault' in shown)
      return { ...reader, state: shown.name, fault: { ...shown.fault, readerId: reader.id } };
    const stay = shown.name === 'holding' ? shown.read.stay : this.host.stays.in(reader.id);
    const seenAt = stay?.arrival.seenAt;
    const present = seenAt !== undefined && { presentSince: new Date(seenAt).toISOString() };
    if (shown.name !== 'holding') return { ...reader, state: shown.name, ...present };
    const { id: cardId, outcome } = shown.read;
    const failure = outcome?.state === 'failed' && { fault: outcome.fault };
    return { ...reader, state: outcome?.state ?? 'reading', cardId, ...present, ...failure };
  }
}
