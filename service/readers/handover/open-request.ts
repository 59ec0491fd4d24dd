import type { Hub } from '../hub.js';
import type { Attempt } from '../slots/attempt.js';
import type { CardRead } from '../slots/card-read.js';
import { isSameRecipient } from '../stays/deliveries.js';
import { type Choice, choose } from './choose.js';
import type { CardRequest, Progress } from './request.js';
import { isAsked } from './scope.js';
import { type Situation, situationOf } from './situation.js';

type Owner = CardRead['owner'];

/** The card that a choice takes for itself, so that no older request of the same recipient may. */
function claimOf(choice: Choice): Owner | undefined {
  if (choice.action === 'refuse') return choice.about[0]?.owner;
  return choice.action === 'wait' && choice.problem ? undefined : choice.card?.owner;
}

/** One request, from its arrival to its answer. It carries out what `choose` says, and records what it hands over. */
export class OpenRequest {
  readonly #startedMs: number;
  readonly #earlierReads: number;
  readonly #unsubscribe: () => void;
  #failures: CardRead[] = [];
  #takenUp: Progress['takenUp'];
  #attempt?: { attempt: Attempt; owner: Owner };
  /** The card whose answer is being rendered. */
  #delivering?: Owner;

  /** `all` has the open requests in the order of their arrival. `waitedSeconds` is spent in requests that this one continues. */
  constructor(
    private readonly hub: Hub,
    private readonly all: Set<OpenRequest>,
    private readonly request: CardRequest,
    waitedSeconds = 0,
  ) {
    this.#startedMs = hub.now().ms - waitedSeconds * 1000;
    this.#earlierReads = hub.cardReads.count;
    this.#unsubscribe = hub.subscribe((event) => {
      if (event.type === 'card.failed' && isAsked(event.reader, request)) this.#failures.push(event.read);
    });
    all.add(this);
  }

  close(): void {
    this.#unsubscribe();
    this.all.delete(this);
    // Older requests may have stood back for this one.
    if (this.#rivals().length > 0) this.hub.recheck();
  }

  /** Chooses, and starts any read that the choice needs. */
  advance(situation: Situation): Choice {
    const wanted = this.#choose(situation);
    const choice: Choice = this.#standsBack(wanted) ? { action: 'wait' } : wanted;
    this.#failures = [];
    if (this.#attempt?.attempt.wasTurnedAway) this.#attempt = undefined;

    if (!this.#attempt) this.#takeUp(choice, situation.nowMs);

    if (choice.action !== 'read') return choice;
    const reader = this.hub.reader(choice.card.reader.id);
    if (choice.attempt)
      this.#attempt = { attempt: reader.joinAttempt(choice.attempt), owner: choice.card.owner };
    else reader.startRead();
    return choice;
  }

  /** Whether another request of this recipient is being answered with that card just now. */
  isBeingDelivered({ deliveries }: Owner): boolean {
    return this.#rivals().some((rival) => rival.#delivering?.deliveries === deliveries);
  }

  /**
   * The only place where a card comes to count as had: once its answer is rendered, and if the requester is still
   * there. It must be called in the same turn as the choice, so that no other request takes the card in between.
   */
  async deliver<T>(
    { id, owner }: CardRead,
    requester: Pick<AbortSignal, 'throwIfAborted'>,
    render: () => Promise<T>,
  ): Promise<T> {
    const { recipient } = this.request;
    this.#delivering = owner;
    const answer = await render();
    if (recipient) {
      requester.throwIfAborted();
      owner.deliveries.recordCard(recipient, id);
    }
    return answer;
  }

  /** Remembers that the recipient has been told this problem. */
  refuse({ problem, about }: Choice & { action: 'refuse' }): void {
    const { recipient } = this.request;
    if (!recipient) return;
    for (const { owner } of about) owner.deliveries.recordProblem(recipient, problem);
    const { attempt, owner } = this.#attempt ?? {};
    if (attempt?.options.onlineCheck && attempt.result?.state === 'failed')
      owner?.deliveries.recordFailedCheck(recipient, { fault: problem, atMs: this.hub.now().ms });
  }

  #choose(situation = situationOf(this.hub, this.request)): Choice {
    const attempt = this.#attempt?.attempt;
    return choose(situation, this.request, {
      startedMs: this.#startedMs,
      earlierReads: this.#earlierReads,
      failures: this.#failures,
      takenUp: this.#takenUp,
      attempt: attempt && !attempt.wasTurnedAway ? { result: attempt.result } : undefined,
    });
  }

  #takeUp(choice: Choice, atMs: number): void {
    if (choice.action === 'refuse') return;
    const presence = choice.card?.presence ?? (choice.action === 'wait' ? choice.presence : undefined);
    const isPassingOver = choice.action === 'wait' && choice.problem && !presence;
    if (isPassingOver) this.#takenUp = undefined;
    else if (presence && presence !== this.#takenUp?.presence) this.#takenUp = { presence, atMs };
  }

  #rivals(): OpenRequest[] {
    const { recipient } = this.request;
    if (!recipient) return [];
    return [...this.all].filter(
      (other) => other !== this && isSameRecipient(recipient, other.request.recipient),
    );
  }

  /** Of the requests of one recipient, the newest gets the card, since that was the last click. */
  #standsBack(choice: Choice): boolean {
    const claim = this.request.recipient && claimOf(choice);
    if (!claim) return false;
    if (this.isBeingDelivered(claim)) return true;
    const order = [...this.all].sort((a, b) => a.#startedMs - b.#startedMs);
    const newer = new Set(order.slice(order.indexOf(this) + 1));
    return this.#rivals().some(
      (rival) => newer.has(rival) && !rival.#delivering && claimOf(rival.#choose()) === claim,
    );
  }
}
