/** The element's talk with the service: it finds it, pairs, and takes one card after the other until it is stopped. */
import { GatewayClient, GatewayError, type Language, type NextOptions, type ReadCard } from '../index.js';
import { pause } from '../time.js';
import { Desk } from './desk.js';
import type { Actions, Screen } from './screen.js';

const NEEDS = ['next', 'read-stream', 'verdict'];
const RECONNECT_MS = 250;
const RETRY_MS = 2000;

export interface SessionOptions {
  url?: string;
  name?: string;
  readerId?: string;
  language: Language;
}

export interface Host {
  show(screen: Screen): void;
  fire(type: 'card' | 'problem', detail: ReadCard | GatewayError): void;
}

/** Trying again unasked would put the same question to a person who has just turned it down. */
const needsClick = ({ reason, permission }: GatewayError): boolean =>
  reason === 'pairing-unknown' || permission === 'dismissed';

export class Session implements Actions {
  readonly #client: GatewayClient;
  readonly #life = new AbortController();
  /** Only while events arrive. */
  #link?: { desk: Desk; fail(error: unknown): void };
  #wait?: AbortController;
  #isTryingCan = false;
  #onClick?: () => void;
  #lastFocusAt = 0;
  /** The message of the obstacle that the page has been told of. */
  #reported?: string;

  constructor(
    private readonly options: SessionOptions,
    private readonly host: Host,
  ) {
    this.#client = new GatewayClient({ url: options.url, language: options.language });
    const { signal } = this.#life;
    const askAnew = (): void => void (this.#isTryingCan || this.#ask());
    document.addEventListener('visibilitychange', askAnew, { signal });
    window.addEventListener('focus', askAnew, { signal });
    window.addEventListener('blur', () => (this.#lastFocusAt = Date.now()), { signal });
  }

  async run(): Promise<void> {
    const { signal } = this.#life;
    this.host.show({ state: 'connecting' });
    try {
      for (;;) await this.#connect(signal).catch((error: unknown) => this.#recover(error, signal));
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  stop(): void {
    this.#life.abort();
  }

  tryAgain(): void {
    this.#onClick?.();
  }

  enterCan(can: string, readerId: string | undefined): void {
    // It does not wait, so that the number cannot pass to the next card.
    if (!this.#isTryingCan) this.#ask({ can, readerId, waitSeconds: 0 });
  }

  chooseReader(readerId: string): void {
    this.#link?.desk.choose(readerId);
    this.#ask();
  }

  async #connect(signal: AbortSignal): Promise<void> {
    await this.#client.about({ needs: NEEDS, signal });
    const onCode = (code: string): void => {
      this.#reported = undefined;
      this.host.show({ state: 'pairing', code });
    };
    await this.#client.pair({ name: this.options.name, onCode, signal });
    await this.#followEvents(signal);
    // Cards may be swapped unseen from now on.
    this.host.show({ state: 'connecting' });
    await pause(RECONNECT_MS, signal);
  }

  async #recover(error: unknown, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (!(error instanceof GatewayError)) throw error;
    this.host.show({ state: 'unavailable', error, needsClick: needsClick(error) });
    if (error.message !== this.#reported) this.host.fire('problem', error);
    this.#reported = error.message;
    if (!needsClick(error)) return pause(RETRY_MS, signal);
    await new Promise<void>((resolve) => (this.#onClick = resolve));
    this.#onClick = this.#reported = undefined;
    this.host.show({ state: 'connecting' });
  }

  /** Takes cards until the events break off. What answers then may be another version, so it does not reconnect. */
  async #followEvents(life: AbortSignal): Promise<void> {
    const ended = new AbortController();
    const signal = AbortSignal.any([life, ended.signal]);
    const desk: Desk = new Desk(() => this.host.show(desk.screen));
    try {
      await new Promise<void>((resolve, fail) => {
        life.throwIfAborted();
        signal.addEventListener('abort', () => fail(signal.reason));
        this.#client.subscribe({
          readerId: this.options.readerId,
          signal,
          onLost: resolve,
          onError: fail,
          onEvent: (event) => {
            const { chosen } = desk;
            desk.onEvent(event);
            if (event.type === 'snapshot') {
              this.#link = { desk, fail };
              this.#reported = undefined;
              this.#ask();
            } else if (desk.chosen !== chosen && !this.#isTryingCan) this.#ask();
          },
        });
      });
    } finally {
      this.#link = undefined;
      this.#wait?.abort();
      desk.close();
      ended.abort();
    }
  }

  /** Replaces the waiting request. A page that nobody can see leaves the card to others, or takes it when it is shown. */
  #ask(attempt?: NextOptions): void {
    this.#wait?.abort();
    this.#isTryingCan = false;
    if (!this.#link || document.hidden) return;
    const { desk, fail } = this.#link;
    this.#wait = new AbortController();
    this.#isTryingCan = !!attempt;
    this.#takeCards(desk, this.#wait.signal, attempt).catch(fail);
  }

  async #takeCards(desk: Desk, signal: AbortSignal, attempt?: NextOptions): Promise<void> {
    /** The reason of the last refusal, unless the service has made a request wait since. */
    let refusal: string | undefined;
    for (; !signal.aborted && !document.hidden; attempt = undefined) {
      this.#isTryingCan = !!attempt;
      try {
        const card = await this.#client.next({
          readerId: desk.chosen ?? this.options.readerId,
          waitSeconds: Infinity,
          // The newest request gets the card. Of two windows side by side, that must be the one that was used last.
          waitedSeconds: document.hasFocus() ? 0 : Math.max(0, Date.now() - this.#lastFocusAt) / 1000,
          signal,
          onWaiting(problem) {
            refusal = undefined;
            desk.onWaiting(problem);
          },
          ...attempt,
        });
        // The service counts the card as had, so the page gets it even if this request has just been replaced.
        if (this.#link?.desk === desk) desk.onOutcome({ card });
        this.host.fire('card', card);
      } catch (error) {
        if (signal.aborted) return;
        if (!(error instanceof GatewayError) || error.kind !== 'problem' || !error.problem) throw error;
        const { problem } = error;
        if (problem.cardId && !problem.timedOut) desk.onOutcome({ problem });
        else desk.onWaiting(problem);
        // A reader that is named and offline is refused at once, every time.
        const isRepeated = refusal === `${problem.reason} ${problem.cardId}`;
        refusal = `${problem.reason} ${problem.cardId}`;
        if (isRepeated) await pause(RETRY_MS, signal).catch(() => undefined);
        else this.host.fire('problem', error);
      }
    }
  }
}
