/** The element's talk with the service: it finds it, pairs and takes cards, and begins again after every break. */
import { GatewayClient, GatewayError, type Language, type ReadCard } from '../index.js';
import { pause } from '../time.js';
import { CardTaker } from './card-taker.js';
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

/** Trying again unasked would repeat a question that a person has just turned down, or a violation of the page's policy. */
const needsClick = ({ reason, permission, blocker }: GatewayError): boolean =>
  reason === 'pairing-unknown' || permission === 'dismissed' || blocker === 'content-security-policy';

export class Session implements Actions {
  readonly #client: GatewayClient;
  readonly #life = new AbortController();
  #taker?: CardTaker;
  #onClick?: () => void;
  #lastUsedAt = 0;
  /** The message of the obstacle that the page has been told of. */
  #reported?: string;

  constructor(
    private readonly options: SessionOptions,
    private readonly host: Host,
  ) {
    this.#client = new GatewayClient({ url: options.url, language: options.language });
    const { signal } = this.#life;
    window.addEventListener('blur', () => (this.#lastUsedAt = Date.now()), { signal });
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
    this.#taker?.enterCan(can, readerId);
  }

  chooseReader(readerId: string): void {
    this.#taker?.chooseReader(readerId);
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
    life.throwIfAborted();
    const ended = new AbortController();
    const signal = AbortSignal.any([life, ended.signal]);
    const { readerId } = this.options;
    const desk: Desk = new Desk(() => signal.aborted || this.host.show(desk.screen));
    const idleSeconds = (): number =>
      document.hasFocus() ? 0 : Math.max(0, Date.now() - this.#lastUsedAt) / 1000;
    const taker = new CardTaker({ client: this.#client, desk, readerId, idleSeconds, fire: this.host.fire });
    this.#taker = taker;
    try {
      await new Promise<void>((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason));
        this.#client.subscribe({
          readerId,
          signal,
          onLost: resolve,
          onError: reject,
          onEvent: (event) => {
            taker.onEvent(event);
            if (event.type !== 'snapshot') return;
            this.#reported = undefined;
            taker.run(signal).catch(reject);
          },
        });
      });
    } finally {
      ended.abort();
      desk.close();
    }
  }
}
