/** The element's talk with the service: it finds it, pairs and takes cards, and begins again after every break. */
import { GatewayClient, GatewayError, type Language, type ReadCard, type Reader } from '../index.js';
import { pause } from '../time.js';
import { CardTaker } from './card-taker.js';
import { Desk, type DeskEvent } from './desk.js';
import type { Words } from '../texts.js';
import type { Actions, Screen } from './screen.js';
import { OWN_TEXTS } from './wording.js';

const NEEDS = ['next', 'read-stream', 'withdraw-read', 'skip', 'verdict'];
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

const readersIn = (event: DeskEvent): Reader[] =>
  event.type === 'snapshot' ? event.readers : [event.reader];

export class Session implements Actions {
  readonly #life = new AbortController();
  #taker?: CardTaker;
  #onClick?: () => void;
  #lastUsedAt = 0;
  #client?: GatewayClient;
  #lastCardId?: string;
  /** The message of the obstacle that the page has been told of. */
  #reported?: string;

  constructor(
    private readonly options: SessionOptions,
    private readonly host: Host,
  ) {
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
    void this.#taker?.chooseReader(readerId);
  }

  async #connect(signal: AbortSignal): Promise<void> {
    const { url, language } = this.options;
    if (url !== undefined && !(/^https?:\/\//i.test(url) && URL.canParse(url)))
      throw this.#mistake(OWN_TEXTS.wrongUrl);
    const client = (this.#client ??= new GatewayClient({ url, language }));
    await client.about({ needs: NEEDS, signal });
    const onCode = (code: string): void => {
      this.#reported = undefined;
      this.host.show({ state: 'pairing', code });
    };
    await client.pair({ name: this.options.name, onCode, signal });
    await this.#followEvents(client, signal);
    // Cards may be swapped unseen from now on.
    this.host.show({ state: 'connecting' });
    await pause(RECONNECT_MS, signal);
  }

  /** For an attribute that the page has got wrong. */
  #mistake(words: Words): GatewayError {
    const index = this.options.language === 'de' ? 0 : 1;
    return new GatewayError('not-running', words[index], { remedy: OWN_TEXTS.tellVendor[index] });
  }

  /** After a revocation the page may be paired anew by itself, and be given the card that is still in once more. */
  #fire(type: 'card' | 'problem', detail: ReadCard | GatewayError): void {
    if (!(detail instanceof GatewayError)) {
      if (detail.id === this.#lastCardId) return;
      this.#lastCardId = detail.id;
    }
    this.host.fire(type, detail);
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
  async #followEvents(client: GatewayClient, life: AbortSignal): Promise<void> {
    life.throwIfAborted();
    const ended = new AbortController();
    const signal = AbortSignal.any([life, ended.signal]);
    const { readerId } = this.options;
    const desk: Desk = new Desk(() => signal.aborted || this.host.show(desk.screen));
    const idleSeconds = (): number =>
      document.hasFocus() ? 0 : Math.max(0, Date.now() - this.#lastUsedAt) / 1000;
    const taker = new CardTaker({
      client,
      desk,
      readerId,
      idleSeconds,
      fire: (...event) => this.#fire(...event),
    });
    this.#taker = taker;
    try {
      await new Promise<void>((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason));
        client.subscribe({
          readerId,
          signal,
          onLost: resolve,
          onError: reject,
          onEvent: (event) => {
            // Its records are from home visits, and none of them is the patient at the desk.
            if (readerId && readersIn(event).some(({ kind }) => kind === 'mobile'))
              return reject(this.#mistake(OWN_TEXTS.mobileReader));
            desk.onEvent(event);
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
