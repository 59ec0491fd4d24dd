import { about, type AboutOptions, explainAge } from './about.js';
import { Connection, type Reply } from './connection.js';
import { NextPatient } from './next.js';
import type { CallOptions, ClientOptions, Method, NextOptions, Rendered, RenderedCard } from './options.js';
import { pair, type PairOptions } from './pairing.js';
import { type MobileRecord, records } from './records.js';
import { subscribe, type SubscribeOptions, type Subscription } from './subscription.js';
import type {
  Abortable,
  About,
  Card,
  CardImage,
  FormatName,
  FormatParameters,
  PrintParameters,
  ReadCard,
  Reader,
  ReadRequest,
  Status,
} from './types.js';
import { waitInParts } from './waiting.js';

const cardPath = (id: string): string => `/v1/cards/${encodeURIComponent(id)}`;
const readerPath = (id: string): string => `/v1/readers/${encodeURIComponent(id)}`;

const rendered = ({ bytes, header }: Reply): Rendered => ({
  bytes,
  contentType: header('content-type') ?? '',
});

const renderedCard = (reply: Reply, cardId: string): RenderedCard => ({
  ...rendered(reply),
  cardId,
  valid: reply.header('card-valid') ? reply.header('card-valid') === 'true' : undefined,
  warnings: reply.header('card-warnings')?.match(/[^,\s]+/g) ?? [],
});

export class GatewayClient {
  readonly #connection: Connection;
  readonly #nextPatient: NextPatient;

  constructor(options: ClientOptions = {}) {
    this.#connection = new Connection(options);
    this.#nextPatient = new NextPatient(this.#connection, (signal) => this.readers({ signal }));
  }

  /** The service's version and features. It needs no pairing, and tells `not-running` from `too-old`. */
  about(options?: AboutOptions): Promise<About> {
    return about(this.#connection, options);
  }

  /** Resolves once this application is paired: at once if it still is, else when a person has approved. */
  pair(options: PairOptions): Promise<void> {
    return pair(this.#connection, options);
  }

  /**
   * The next patient's card: none that this token has had, in any tab or before a reload, and none that may have been
   * in for more than two minutes.
   */
  next(options: NextOptions = {}): Promise<ReadCard> {
    return explainAge(this.#connection, this.#nextPatient.ask(options));
  }

  /** The present card, however long it has been in, or the next one. `waitSeconds` may be Infinity. */
  read({ signal, ...request }: ReadRequest & Abortable = {}): Promise<ReadCard> {
    return waitInParts(
      request,
      () => this.readers({ signal }),
      (body) => explainAge(this.#connection, this.call('POST', '/v1/read', { body, signal })),
    );
  }

  /** The same in another format. */
  async readAs(
    format: FormatName,
    { parameters, signal, ...request }: ReadRequest & { parameters?: FormatParameters } & Abortable = {},
  ): Promise<RenderedCard> {
    const query = { ...parameters, format };
    const reply = await waitInParts(
      request,
      () => this.readers({ signal }),
      (body) =>
        explainAge(this.#connection, this.#connection.send('POST', '/v1/read', { query, body, signal })),
    );
    const cardId = reply.header('card-id');
    if (!cardId) throw this.#connection.error('other-program');
    return renderedCard(reply, cardId);
  }

  /** Events about readers and cards, across restarts of the service. */
  subscribe(options: SubscribeOptions): Subscription {
    return subscribe(this.#connection, options);
  }

  /**
   * The records of a mobile terminal, until it is empty. Asking for the next record erases the last one from the
   * terminal, so store each within the body of a `for await` loop, and never collect them in an array first.
   */
  records(readerId: string, options: Abortable = {}): AsyncGenerator<MobileRecord, void, undefined> {
    // Without a reader, a read would give a stationary reader's card.
    if (!readerId) throw new TypeError('records() needs the id of a mobile terminal.');
    return records(this, readerId, options);
  }

  /** The card of one insertion, while the service remembers it. */
  card(id: string, options?: Abortable): Promise<ReadCard> {
    return this.call('GET', cardPath(id), options);
  }

  /** The same in another format. */
  async render(
    id: string,
    format: FormatName,
    options: FormatParameters & Abortable = {},
  ): Promise<RenderedCard> {
    const { signal, ...parameters } = options;
    const query = { ...parameters, format };
    return renderedCard(await this.#connection.send('GET', cardPath(id), { query, signal }), id);
  }

  /** Konnektor only: checks this very card online, which writes to it. Gives it with its receipt, under a new id. */
  checkOnline(id: string, { signal, ...body }: { waitSeconds?: number } & Abortable = {}): Promise<ReadCard> {
    return explainAge(this.#connection, this.call('POST', `${cardPath(id)}/online-check`, { body, signal }));
  }

  /** Sends the form header to the service's printer. */
  print(id: string, { signal, ...body }: PrintParameters & Abortable = {}): Promise<void> {
    return this.call('POST', `${cardPath(id)}/print`, { body, signal });
  }

  /** Erases a mobile record. If it rejects, read again and go by what is offered. */
  acknowledge(id: string, { signal, ...body }: { discard?: boolean } & Abortable = {}): Promise<void> {
    return this.call('POST', `${cardPath(id)}/acknowledge`, { body, signal });
  }

  /** The unchecked bytes of a mobile record. */
  raw(id: string, options?: Abortable): Promise<CardImage> {
    return this.call('GET', `${cardPath(id)}/raw`, options);
  }

  /** Checks and decodes a card that was read elsewhere: an image, or what another program has saved. */
  decode(input: CardImage | Uint8Array | string, options?: Abortable): Promise<Card> {
    return this.call('POST', '/v1/decode', { ...options, body: input });
  }

  async readers(options?: Abortable): Promise<Reader[]> {
    return (await this.call<{ readers: Reader[] }>('GET', '/v1/readers', options)).readers;
  }

  eject(readerId: string, options?: Abortable): Promise<Reader> {
    return this.call('POST', `${readerPath(readerId)}/eject`, options);
  }

  reset(readerId: string, options?: Abortable): Promise<Reader> {
    return this.call('POST', `${readerPath(readerId)}/reset`, options);
  }

  status(options?: Abortable): Promise<Status> {
    return this.call('GET', '/v1/status', options);
  }

  /** Any route that answers a GET with a file. */
  async download(path: string, options?: Omit<CallOptions, 'body'>): Promise<Rendered> {
    return rendered(await this.#connection.send('GET', path, options));
  }

  /** Any route that answers with JSON or with nothing. */
  call<Answer = void>(method: Method, path: string, options?: CallOptions): Promise<Answer> {
    return this.#connection.json(method, path, options);
  }
}
