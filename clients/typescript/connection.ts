import { browserLanguage, findBlocker, mayBeAsking, watchPolicy } from './browser.js';
import { type GatewayError, hasReason, type Obstacle, obstacleError, problemError } from './errors.js';
import { fetchTransport } from './fetch.js';
import type {
  CallOptions,
  ClientOptions,
  Method,
  Transport,
  TransportRequest,
  TransportResponse,
} from './options.js';
import { defaultStorage, type TokenStorage } from './storage.js';
import type { Language, Problem } from './types.js';

const DEFAULT_URL = 'http://127.0.0.1:23021';
const PROBE_MS = 5000;

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

function encodeBody(body: CallOptions['body']): TransportRequest['body'] {
  const isRaw = typeof body !== 'object' || ArrayBuffer.isView(body) || body instanceof ArrayBuffer;
  return isRaw || body instanceof Blob ? body : JSON.stringify(body);
}

/** An answer that has arrived whole. */
export interface Reply extends Omit<TransportResponse, 'body'> {
  bytes: Uint8Array;
}

async function receive(response: TransportResponse): Promise<Reply> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of response.body) chunks.push(chunk);
  const bytes = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return { status: response.status, header: (name) => response.header(name), bytes };
}

/** Sends requests with the token, and finds out why one failed. */
export class Connection {
  readonly url: URL;
  readonly language: Language;
  readonly options: ClientOptions;
  readonly #storage: TokenStorage;
  readonly #key: string;
  #reached = false;

  constructor(options: ClientOptions) {
    const url = String(options.url ?? DEFAULT_URL);
    if (!/^https?:\/\//i.test(url)) throw new TypeError(`"url" must be an address such as ${DEFAULT_URL}.`);
    this.url = new URL(url);
    this.language = options.language ?? browserLanguage();
    this.options = options;
    this.#storage = options.storage ?? defaultStorage();
    this.#key = `egk-gateway token ${this.url.origin}`;
  }

  /** Read anew each time, since another tab may have paired. A token file ends in a line break. */
  get token(): string | undefined {
    return (this.options.token ?? this.#storage.getItem(this.#key))?.trim();
  }

  keep(token: string): void {
    this.#storage.setItem(this.#key, token);
  }

  address(path: string, query: CallOptions['query'] = {}): URL {
    // Joined with a slash, so that no path can name another host and take the token there.
    const address = new URL(`${this.url.origin}/${path.replace(/^\//, '')}`);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) address.searchParams.set(name, String(value));
    return address;
  }

  error(obstacle: Obstacle, cause?: unknown): GatewayError {
    return obstacleError(obstacle, this.language, cause);
  }

  async send(method: Method, path: string, { query, body, signal }: CallOptions = {}): Promise<Reply> {
    const { token } = this;
    // A header cannot carry it, and the error that says so would quote it.
    if (token && !/^[!-~]+$/.test(token)) throw this.#refusal('not-paired', token);
    const request: TransportRequest = {
      method,
      headers: { ...this.#headers(), ...(token && { authorization: `Bearer ${token}` }) },
      body: encodeBody(body),
      signal,
    };
    let reply: Reply;
    try {
      reply = await receive(await this.#transport({ redirect: 'error' })(this.address(path, query), request));
    } catch (cause) {
      signal?.throwIfAborted();
      // Only a browser's fetch hides why it failed.
      if (this.options.transport) throw this.error('not-running', cause);
      const obstacle = await this.#diagnose();
      signal?.throwIfAborted();
      throw this.#refusal(obstacle, token);
    }
    this.#reached = true;
    if (reply.status < 300) return reply;

    const problem = parseJson(reply.bytes) as Problem | undefined;
    if (typeof problem?.reason !== 'string') throw this.error('other-program');
    // Outside a browser, the refusal of an unknown origin can be read. /health gives it too.
    const unknownOrigin = problem.reason === 'forbidden' && (await this.#probe('cors')) === 403;
    const refused = problemError(problem);
    if (problem.reason === 'unauthorized' || unknownOrigin) throw this.#refusal('not-paired', token, refused);
    throw problem.reason === 'service-unavailable' ? this.error('not-running', refused) : refused;
  }

  /** Gives undefined for an answer without content. */
  async json<Answer>(method: Method, path: string, options?: CallOptions): Promise<Answer> {
    const { status, bytes } = await this.send(method, path, options);
    const answer = parseJson(bytes);
    if (answer === undefined && status !== 204) throw this.error('other-program');
    return answer as Answer;
  }

  /** Rejects unless the service answers and takes the token. */
  async verify(signal?: AbortSignal): Promise<void> {
    const { token } = this;
    try {
      await this.json('GET', '/v1/status', { signal });
    } catch (error) {
      // This route forbids nothing but the token of another origin.
      throw hasReason(error, 'forbidden') ? this.#refusal('not-paired', token) : error;
    }
  }

  /** Why a request has got neither an answer nor a refusal. */
  async explainSilence(): Promise<Obstacle> {
    return !this.#reached && (await mayBeAsking(this.url)) ? 'asking' : 'not-running';
  }

  #transport(fetchSettings: RequestInit): Transport {
    return this.options.transport ?? fetchTransport(fetchSettings);
  }

  #headers(): Record<string, string> {
    const { origin } = this.options;
    return { 'accept-language': this.language, ...(origin && { origin }) };
  }

  #refusal(obstacle: Obstacle, token: string | undefined, cause?: unknown): GatewayError {
    if (obstacle === 'not-paired' && this.#storage.getItem(this.#key) === token)
      this.#storage.removeItem(this.#key);
    return this.error(obstacle, cause);
  }

  /** The status of /health, which is 0 without CORS. */
  async #probe(mode: RequestMode): Promise<number | 'refused' | 'silent'> {
    const signal = AbortSignal.timeout(PROBE_MS);
    try {
      const request: TransportRequest = { method: 'GET', headers: this.#headers(), signal };
      const { status } = await receive(await this.#transport({ mode })(this.address('/health'), request));
      this.#reached = true;
      return status;
    } catch {
      // The signal is asked, because WebKit does not reject with its reason.
      return signal.aborted ? 'silent' : 'refused';
    }
  }

  /** An unknown origin is refused without CORS headers, so to a page it looks like a service that is down. */
  async #diagnose(): Promise<Obstacle> {
    const violated = watchPolicy(this.url);
    const answer = await this.#probe('no-cors');
    if (await violated()) return 'content-security-policy';
    if (answer === 'silent') return this.explainSilence();
    if (answer === 'refused') return (await findBlocker(this.url, this.#reached)) ?? 'not-running';
    // Silence must not pass for a refusal, which would cost the token.
    if ((await this.#probe('cors')) !== 'refused') return 'interrupted';
    // Only a refusal between two answers is sure not to be a restart.
    return typeof (await this.#probe('no-cors')) === 'number' ? 'not-paired' : 'not-running';
  }
}
