/**
 * Takes one patient's card after the other, for as long as this page is the one that a person looks at. A request can be
 * aborted at any moment, since the client then gives back a card that was on its way.
 */
import { type GatewayClient, GatewayError, type NextOptions, type Problem, type ReadCard } from '../index.js';
import { pause } from '../time.js';
import type { Desk } from './desk.js';

const RETRY_MS = 2000;

export interface TakerOptions {
  client: GatewayClient;
  desk: Desk;
  readerId?: string;
  /** How long ago this page was last used. */
  idleSeconds(): number;
  fire(type: 'card' | 'problem', detail: ReadCard | GatewayError): void;
}

export class CardTaker {
  #request = new AbortController();
  /** A CAN, for the next request alone. */
  #attempt?: NextOptions;
  #isTryingCan = false;
  /** The last problem that the page was told of, unless the desk has been in order since. */
  #reported?: string;

  constructor(private readonly options: TakerOptions) {}

  /** Rejects if the service cannot be used any more. */
  async run(signal: AbortSignal): Promise<void> {
    // A number that was just typed is still tried.
    const askAnew = (): void => (this.#isTryingCan ? undefined : this.#request.abort());
    document.addEventListener('visibilitychange', askAnew, { signal });
    window.addEventListener('focus', askAnew, { signal });
    signal.addEventListener('abort', () => this.#request.abort());
    while (!signal.aborted) {
      const { signal: request } = (this.#request = new AbortController());
      const attempt = this.#attempt;
      this.#attempt = undefined;
      this.#isTryingCan = attempt !== undefined && !document.hidden;
      // A hidden page leaves the card to others, or takes it when it is shown.
      if (document.hidden) await new Promise((resolve) => request.addEventListener('abort', resolve));
      else await this.#ask(request, attempt);
    }
  }

  /** It does not wait, so that the number cannot pass to the next card. */
  enterCan(can: string, readerId: string | undefined): void {
    if (this.#isTryingCan) return;
    this.#attempt = { can, readerId, waitSeconds: 0 };
    this.#request.abort();
  }

  /** The service is told to skip the other cards, so that they follow in no tab. The waiting request gets what is left. */
  async chooseReader(readerId: string): Promise<void> {
    const { client, desk } = this.options;
    const route = (id: string): string => `/v1/readers/${encodeURIComponent(id)}/skip`;
    // A card may just have been pulled. After any other failure the person is asked again.
    for (const other of desk.choose(readerId))
      await client.call('POST', route(other)).catch(() => desk.unskip(other));
    await client.call('DELETE', route(readerId)).catch(() => undefined);
  }

  async #ask(signal: AbortSignal, attempt?: NextOptions): Promise<void> {
    const { client, desk, readerId, idleSeconds, fire } = this.options;
    try {
      const card = await client.next({
        readerId,
        waitSeconds: Infinity,
        // The newest request gets the card. Of two windows side by side, that must be the one that was used last.
        waitedSeconds: idleSeconds(),
        signal,
        onWaiting: (problem) => {
          desk.onWaiting(problem);
          // A broken reader ends no wait, but the page may want to offer the Ersatzverfahren.
          if (problem.entitlement && !problem.cardId) this.#report(problem);
          else this.#reported = undefined;
        },
        ...attempt,
      });
      desk.onOutcome({ card });
      // A listener may change what it is given.
      fire('card', structuredClone(card));
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof GatewayError) || error.kind !== 'problem' || !error.problem) throw error;
      const { problem } = error;
      if (problem.cardId && !problem.timedOut) desk.onOutcome({ problem });
      else desk.onWaiting(problem);
      // A reader that is named and offline is refused at once, every time.
      if (!this.#report(problem)) await pause(RETRY_MS, signal).catch(() => undefined);
    }
  }

  /** Tells whether the problem was new. */
  #report(problem: Problem): boolean {
    const key = `${problem.reason} ${problem.cardId}`;
    if (key === this.#reported) return false;
    this.#reported = key;
    const details = { remedy: problem.remedy, problem: structuredClone(problem) };
    this.options.fire('problem', new GatewayError('problem', problem.detail, details));
    return true;
  }
}
