/** Answers the requests for a card. Each waits, asks `choose` after every change, and has its answer rendered. */
import { type Fault, ProblemError } from '../../core/problems/fault.js';
import type { Hub } from '../hub.js';
import type { Success } from '../slots/card-read.js';
import { REMOVED } from '../slots/presenter.js';
import type { Recipient } from '../stays/deliveries.js';
import { isIdOf } from '../stays/stay.js';
import { choose, NO_ONLINE_CHECK } from './choose.js';
import { parseCursor } from './cursor.js';
import { OpenRequest } from './open-request.js';
import { missedCard, nameOf, type PollAnswer, stateOf, withCursor } from './poll.js';
import type { CardRequest } from './request.js';
import { isInScope, requireCardRead, requireNamedReader, type Scope } from './scope.js';
import { situationOf } from './situation.js';
import { attending, waitFor } from './waiting.js';

export interface Wait {
  seconds: number;
  /** How long the client has waited in earlier requests that this one continues. */
  waitedSeconds?: number;
  /** Aborts when the requester leaves. */
  signal: AbortSignal;
  /** Called with the problem that makes the request wait, and again when that changes. */
  onWaiting?(problem: Fault): void;
}

export type PollRequest = Scope & Pick<CardRequest, 'maxAgeSeconds' | 'recipient' | 'onlyLooks'>;

/** A withdrawal is needed for a moment only. */
const MOST_WITHDRAWN = 1000;

const keyOf = (tokenId: string, requestId: string): string => `${tokenId} ${requestId}`;

export class HandOver {
  readonly #open = new Set<OpenRequest>();
  /** A withdrawal may overtake its request, or the news that its client has left. */
  readonly #withdrawn = new Set<string>();

  constructor(private readonly hub: Hub) {}

  /** Gives what `render` makes of the card that the request gets. Rejects with its problem. */
  read<T>(request: CardRequest, wait: Wait, render: (card: Success) => Promise<T>): Promise<T> {
    let lastTold: string | undefined;
    const { tokenId = '', requestId } = request.recipient ?? {};
    const requester = {
      throwIfAborted: (): void => {
        wait.signal.throwIfAborted();
        if (requestId !== undefined && this.#withdrawn.has(keyOf(tokenId, requestId)))
          throw new ProblemError('no-card');
      },
    };
    return this.#answer(request, wait, (open, overdue) => {
      requester.throwIfAborted();
      const choice = open.advance(situationOf(this.hub, request));
      if (choice.action === 'deliver')
        return open.deliver(choice.read, requester, () => render(choice.outcome));
      if (choice.action === 'refuse') {
        open.refuse(choice);
        throw ProblemError.from(choice.problem);
      }
      const problem = choice.action === 'wait' ? choice.problem : undefined;
      if (!problem) return undefined;
      if (overdue) throw ProblemError.from({ ...problem, timedOut: true });
      const subject = `${problem.reason} ${problem.code} ${problem.readerId}`;
      if (subject !== lastTold) wait.onWaiting?.(problem);
      lastTold = subject;
      return undefined;
    });
  }

  /** Checks the very card that has this id, or had it earlier in its stay. */
  async checkOnline<T>(
    cardId: string,
    scope: Scope,
    wait: Wait,
    render: (card: Success) => Promise<T>,
  ): Promise<T> {
    const { hub } = this;
    const readerId = hub.stays.readerOf(cardId) ?? requireCardRead(hub, cardId, scope).readerId;
    if (!isInScope(readerId, scope)) throw new ProblemError('card-unknown');
    const reader = hub.findReader(readerId);
    if (!reader) throw ProblemError.from({ ...REMOVED, cardId, readerId });
    if (!reader.checksOnline) throw ProblemError.from({ ...NO_ONLINE_CHECK, cardId, readerId });
    return this.read({ readerId, cardId, onlineCheck: true }, wait, render);
  }

  /** For a requester that has given up on a request. It cannot know whether a card was on its way. */
  withdraw(tokenId: string, requestId: string): void {
    const { hub } = this;
    const [oldest = ''] = this.#withdrawn;
    if (this.#withdrawn.add(keyOf(tokenId, requestId)).size > MOST_WITHDRAWN) this.#withdrawn.delete(oldest);
    for (const { view, read } of hub.readers)
      (hub.stays.in(view.id) ?? read?.owner)?.deliveries.withdraw(tokenId, requestId);
    hub.recheck();
  }

  /** Says that the card in the named reader is not the recipient's next patient, or takes that back. */
  setSkipped(scope: Scope, recipient: Recipient, isSkipped: boolean): void {
    const card = requireNamedReader(this.hub, scope).presentCard(this.hub.now().ms);
    if (!card) throw new ProblemError('no-card', { readerId: scope.readerId });
    card.owner.deliveries.recordSkip(recipient, isSkipped);
    this.hub.recheck();
  }

  /** The answer to a poll that neither waits, nor starts a read, nor is remembered. */
  pollNow({ readerId, allowedReaders, maxAgeSeconds }: PollRequest): PollAnswer {
    const request = { readerId, allowedReaders, maxAgeSeconds, onlyLooks: true };
    const situation = situationOf(this.hub, request);
    const progress = { startedMs: situation.nowMs, earlierReads: this.hub.cardReads.count, failures: [] };
    return withCursor(this.hub, stateOf(choose(situation, request, progress), situation, request, true));
  }

  /** Waits for a change since the cursor `after`. Without one, it waits only for a read that it has asked for. */
  poll<T>(
    request: PollRequest,
    after: string | undefined,
    wait: Wait,
    render: (answer: PollAnswer) => Promise<T>,
  ): Promise<T> {
    const { hub } = this;
    const { onlyLooks, recipient } = request;
    const cursor = after === undefined ? undefined : parseCursor(hub, after);
    return this.#answer(request, wait, (open, overdue) => {
      const send = (answer: PollAnswer): Promise<T> =>
        answer.card && answer.read
          ? open.deliver(answer.read, wait.signal, () => render(answer))
          : render(answer);
      const gap =
        after !== undefined &&
        (!cursor ||
          hub.cardReads.hasExpiredSince(cursor.departure, cursor.delivered, (id) => isInScope(id, request)));
      const missed = cursor && !gap ? missedCard(hub, request, cursor) : undefined;
      if (missed?.read) {
        if (open.isBeingDelivered(missed.read.owner)) return undefined;
        // A card that is only out of sight may come back as `ready`, so it does not count as had yet.
        return isIdOf(hub.stays.in(missed.read.readerId), missed.read.id) ? render(missed) : send(missed);
      }

      const situation = situationOf(hub, request);
      const choice = open.advance(situation);
      const now = stateOf(choice, situation, request, overdue, cursor);
      const isFirstForRecipient =
        recipient && (choice.action === 'deliver' || (choice.action === 'refuse' && choice.about.length > 0));
      const isNews =
        after === undefined ? onlyLooks || now.state !== 'reading' : nameOf(now) !== cursor?.shown;
      if (!overdue && !gap && !isNews && !isFirstForRecipient) return undefined;
      if (choice.action === 'refuse') open.refuse(choice);
      return send({ ...withCursor(hub, now, cursor), ...(gap && { gap }) });
    });
  }

  /** Runs `step` after every change, until it gives the answer. */
  #answer<T>(
    request: CardRequest,
    { seconds, waitedSeconds, signal }: Wait,
    step: (open: OpenRequest, overdue: boolean) => Promise<T> | undefined,
  ): Promise<T> {
    const { hub } = this;
    return attending(hub, request, signal, async () => {
      const open = new OpenRequest(hub, this.#open, request, waitedSeconds);
      try {
        return await waitFor(hub, seconds * 1000, signal, (overdue) => step(open, overdue));
      } finally {
        open.close();
      }
    });
  }
}
