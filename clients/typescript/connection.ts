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

export function parseJson(json: Uint8Array | string): unknown {
  try {
    return JSON.parse(typeof json === 'string' ? json : new TextDecoder().decode(json));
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
  readonly storage: TokenStorage;
  readonly #key: string;
  #reached = false;

  constructor(options: ClientOptions) {
    const url = String(options.url ?? DEFAULT_URL);
    if (!/^https?:\/\//i.test(url)) throw new TypeError(`"url" must be an address such as ${DEFAULT_URL}.`);
    this.url = new URL(url);
    this.language = options.language ?? browserLanguage();
    this.options = options;
    this.storage = options.storage ?? defaultStorage();
    this.#key = `egk-gateway token ${this.url.origin}`;
  }

  /** Read anew each time, since another tab may have paired. A token file ends in a line break. */
  get token(): string | undefined {
    return (this.options.token ?? this.storage.getItem(this.#key))?.trim();
  }

  keep(token: string): void {
    this.storage.setItem(this.#key, token);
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

  async send(method: Method, path: string, options: CallOptions = {}): Promise<Reply> {
    const { token } = this;
    const response = await this.#open(method, path, options, token);
    return this.#explained(receive(response), options.signal, token);
  }

  /** Posts to a route that answers with one JSON object a line, and gives each as it arrives. */
  async *lines<Line>(
    path: string,
    { signal, ...options }: CallOptions,
  ): AsyncGenerator<Line, void, undefined> {
    const { token } = this;
    const { body } = await this.#open('POST', path, { ...options, signal }, token);
    const chunks = body[Symbol.asyncIterator]();
    const decoder = new TextDecoder();
    try {
      for (let text = ''; ;) {
        const { done, value } = await this.#explained(chunks.next(), signal, token);
        if (done) return;
        const lines = (text + decoder.decode(value, { stream: true })).split('\n');
        text = lines.pop() ?? '';
        for (const line of lines) {
          const parsed = parseJson(line);
          if (!parsed) throw this.error('other-program');
          yield parsed as Line;
        }
      }
    } finally {
      // A caller that has stopped listening must not be given a card.
      await chunks.return?.();
    }
  }

  /** The error for a problem that the service has answered with. */
  async errorFor(problem: Problem, token: string | undefined = this.token): Promise<GatewayError> {
    // Outside a browser, the refusal of an unknown origin can be read. /health gives it too.
    const unknownOrigin = problem.reason === 'forbidden' && (await this.#probe('cors')) === 403;
    const refused = problemError(problem);
    if (problem.reason === 'unauthorized' || unknownOrigin)
      return this.#refusal('not-paired', token, refused);
    return problem.reason === 'service-unavailable' ? this.error('not-running', refused) : refused;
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

  /** Gives the answer once its headers are there, unless it is a refusal. */
  async #open(
    method: Method,
    path: string,
    { query, body, signal }: CallOptions,
    token: string | undefined,
  ): Promise<TransportResponse> {
    // A header cannot carry it, and the error that says so would quote it.
    if (token && !/^[!-~]+$/.test(token)) throw this.#refusal('not-paired', token);
    const request: TransportRequest = {
      method,
      headers: { ...this.#headers(), ...(token && { authorization: `Bearer ${token}` }) },
      body: encodeBody(body),
      signal,
    };
    const sent = this.#transport({ redirect: 'error' })(this.address(path, query), request);
    const response = await this.#explained(sent, signal, token);
    this.#reached = true;
    if (response.status < 300) return response;
    const { bytes } = await this.#explained(receive(response), signal, token);
    const problem = parseJson(bytes) as Problem | undefined;
    throw typeof problem?.reason === 'string'
      ? await this.errorFor(problem, token)
      : this.error('other-program');
  }

  /** Settles like a step of the transport, but rejects with the reason why that failed. */
  async #explained<T>(
    step: Promise<T>,
    signal: AbortSignal | undefined,
    token: string | undefined,
  ): Promise<T> {
    try {
      return await step;
    } catch (cause) {
      signal?.throwIfAborted();
      // Only a browser's fetch hides why it failed.
      if (this.options.transport) throw this.error('not-running', cause);
      const obstacle = await this.#diagnose();
      signal?.throwIfAborted();
      throw this.#refusal(obstacle, token);
    }
  }

  #transport(fetchSettings: RequestInit): Transport {
    return this.options.transport ?? fetchTransport(fetchSettings);
  }

  #headers(): Record<string, string> {
    const { origin } = this.options;
    return { 'accept-language': this.language, ...(origin && { origin }) };
  }

  #refusal(obstacle: Obstacle, token: string | undefined, cause?: unknown): GatewayError {
    if (obstacle === 'not-paired' && this.storage.getItem(this.#key) === token)
      this.storage.removeItem(this.#key);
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
    const start = performance.now();
    const answer = await this.#probe('no-cors');
    const tookMs = performance.now() - start;
    if (await violated()) return 'content-security-policy';
    if (answer === 'silent') return this.explainSilence();
    if (answer === 'refused') return (await findBlocker(this.url, this.#reached, tookMs)) ?? 'not-running';
    // Silence must not pass for a refusal, which would cost the token.
    if ((await this.#probe('cors')) !== 'refused') return 'interrupted';
    // Only a refusal between two answers is sure not to be a restart.
    return typeof (await this.#probe('no-cors')) === 'number' ? 'not-paired' : 'not-running';
  }
}
