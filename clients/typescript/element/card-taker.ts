/** Takes one patient's card after the other, for as long as this page is the one that a person looks at. */
import { type GatewayClient, GatewayError, type NextOptions, type ReadCard } from '../index.js';
import { pause } from '../time.js';
import type { Desk, DeskEvent } from './desk.js';

const RETRY_MS = 2000;

/** How long after the end of a read its answer is sure to be here. */
const ANSWER_MS = 1000;

/**
 * How long the service is given to notice an abort. Once one of two cards is chosen and had, a request that still seemed
 * to wait for any reader would be given the other.
 */
const ABORT_MS = 200;

interface Request {
  controller: AbortController;
  hasCan: boolean;
  /** A card may be on its way. The service counts that as had, so an abort would lose it. */
  isBusy: boolean;
  /** Since it was sent, the page has been hidden or has got the focus, or the choice of a reader has ended. */
  isOutdated: boolean;
}

export interface TakerOptions {
  client: GatewayClient;
  desk: Desk;
  readerId?: string;
  /** How long ago this page was last used. */
  idleSeconds(): number;
  fire(type: 'card' | 'problem', detail: ReadCard | GatewayError): void;
}

export class CardTaker {
  #request?: Request;
  #attempt?: NextOptions;
  /** The last refusal, unless the service has made a request wait since. */
  #refusal?: string;

  constructor(private readonly options: TakerOptions) {}

  /** Rejects if the service cannot be used any more. */
  async run(signal: AbortSignal): Promise<void> {
    document.addEventListener('visibilitychange', () => this.#askAnew(), { signal });
    window.addEventListener('focus', () => this.#askAnew(), { signal });
    signal.addEventListener('abort', () => this.#request?.controller.abort());
    while (!signal.aborted) {
      const controller = new AbortController();
      const attempt = this.#attempt;
      this.#attempt = undefined;
      this.#request = { controller, hasCan: !!attempt, isBusy: !document.hidden, isOutdated: false };
      // A hidden page leaves the card to others, or takes it when it is shown.
      if (document.hidden)
        await new Promise((resolve) => controller.signal.addEventListener('abort', resolve));
      else await this.#ask(this.#request, attempt);
      if (controller.signal.aborted) await pause(ABORT_MS, signal);
    }
  }

  onEvent(event: DeskEvent): void {
    const { desk } = this.options;
    const { chosen } = desk;
    desk.onEvent(event);
    const request = this.#request;
    if (!request || (document.hidden && !request.isBusy)) return;
    if (desk.isReading) request.isBusy = true;
    else if (request.isBusy) setTimeout(() => desk.isReading || this.#calm(request), ANSWER_MS);
    if (desk.chosen !== chosen) this.#askAnew();
  }

  enterCan(can: string, readerId: string | undefined): void {
    if (this.#request?.hasCan) return;
    // It does not wait, so that the number cannot pass to the next card.
    this.#attempt = { can, readerId, waitSeconds: 0 };
    this.#request?.controller.abort();
  }

  chooseReader(readerId: string): void {
    this.options.desk.choose(readerId);
    this.#request?.controller.abort();
  }

  /** Replaces the request as soon as that can lose no card. */
  #askAnew(): void {
    if (!this.#request) return;
    this.#request.isOutdated = true;
    if (!this.#request.isBusy) this.#request.controller.abort();
  }

  #calm(request: Request): void {
    request.isBusy = false;
    if (request.isOutdated) request.controller.abort();
  }

  async #ask(request: Request, attempt?: NextOptions): Promise<void> {
    const { client, desk, readerId, idleSeconds, fire } = this.options;
    const { signal } = request.controller;
    try {
      const card = await client.next({
        readerId: desk.chosen ?? readerId,
        waitSeconds: Infinity,
        // The newest request gets the card. Of two windows side by side, that must be the one that was used last.
        waitedSeconds: idleSeconds(),
        signal,
        onWaiting: (problem) => {
          this.#refusal = undefined;
          desk.onWaiting(problem);
          this.#calm(request);
        },
        ...attempt,
      });
      desk.onOutcome({ card });
      fire('card', card);
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof GatewayError) || error.kind !== 'problem' || !error.problem) throw error;
      const { problem } = error;
      if (problem.cardId && !problem.timedOut) desk.onOutcome({ problem });
      else desk.onWaiting(problem);
      const refusal = `${problem.reason} ${problem.cardId}`;
      // A reader that is named and offline is refused at once, every time.
      if (refusal === this.#refusal) await pause(RETRY_MS, signal).catch(() => undefined);
      else fire('problem', error);
      this.#refusal = refusal;
    }
  }
}
