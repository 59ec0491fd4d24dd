/** Requests to the configured host. No proxy is used and no redirect followed. */
import { once } from 'node:events';
import http from 'node:http';
import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import type { KonnektorSettings } from '../../core/model/konnektor.js';
import { ProblemError } from '../../core/problems/fault.js';
import { errorCode } from '../../support/setup-error.js';
import { addressOf, connect, problemOf } from './connection.js';
import { type Credentials, loadCredentials } from './credentials.js';
import { nonsense } from './faults.js';
import type { Reply, Wire, WireRequest } from './wire.js';

/** A directory has some 20 KiB, and an entry of GetCards 2. */
const MAX_ANSWER_BYTES = 512 * 1024;

type Opening = http.ClientRequestArgs & { open(): Promise<Socket> };

/** Keeps connections, and leaves it to the request to open one. So nothing is written before its checks have passed. */
class KeepingAgent extends http.Agent {
  constructor() {
    super({ keepAlive: true });
  }

  override createConnection(options: http.ClientRequestArgs, callback?: unknown): undefined {
    const done = callback as (error: unknown, socket?: Socket) => void;
    (options as Opening).open().then((socket) => done(null, socket), done);
  }
}

async function textOf(response: http.IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_ANSWER_BYTES) throw ProblemError.from(nonsense('Sie ist zu lang.', 'It is too long.'));
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

export class HttpWire implements Wire {
  breaks = 0;
  readonly #watch = new KeepingAgent();
  readonly #work = new KeepingAgent();
  #credentials?: Credentials;
  /** The ports whose server has shown that it keeps the connection of the watch, and has not announced its end. */
  readonly #kept = new Set<number>();
  /** Of the certificate on the configured port. Any other port has to show the same one. */
  #fingerprint = '';

  constructor(private readonly settings: KonnektorSettings & { url: string }) {}

  async send(request: WireRequest, signal: AbortSignal): Promise<Reply> {
    const port = request.call?.endpoint.port ?? addressOf(this.settings.url).port;
    const credentials = (this.#credentials ??= await loadCredentials(this.settings));
    for (;;) {
      signal.throwIfAborted();
      const sent = this.#start(request, port, credentials, signal);
      try {
        const [response] = (await once(sent, 'response', { signal })) as [http.IncomingMessage];
        if (request.watching) {
          if (this.#kept.delete(port) && !sent.reusedSocket) this.breaks++;
          if (sent.reusedSocket && sent.shouldKeepAlive) this.#kept.add(port);
        }
        const text = await textOf(response);
        // With TLS, a quick answer can arrive before Node has noted the request as written and freed its connection.
        // The next request would then open another one, which would count as a break.
        if (!sent.writableFinished) await setImmediate();
        return { status: response.statusCode ?? 0, text };
      } catch (error) {
        sent.destroy();
        signal.throwIfAborted();
        const stale = sent.reusedSocket && /^(ECONNRESET|EPIPE)$/.test(errorCode(error) ?? '');
        if (!stale || !request.repeatable) throw problemOf(error);
      }
    }
  }

  reset(): void {
    this.#watch.destroy();
    for (const socket of Object.values(this.#work.freeSockets).flat()) socket?.destroy();
    this.#credentials = undefined;
    this.#kept.clear();
  }

  close(): void {
    this.reset();
    this.#work.destroy();
  }

  async #open(port: number, credentials: Credentials, signal: AbortSignal): Promise<Socket> {
    const { settings } = this;
    const configured = addressOf(settings.url);
    const expected = port === configured.port ? undefined : this.#fingerprint;
    const { socket, fingerprint = '' } = await connect(
      { ...configured, port },
      settings,
      credentials,
      signal,
      expected,
    );
    this.#fingerprint = fingerprint;
    return socket;
  }

  #start(
    { call, watching }: WireRequest,
    port: number,
    credentials: Credentials,
    signal: AbortSignal,
  ): http.ClientRequest {
    const { url } = this.settings;
    const options: Opening = {
      ...addressOf(url),
      port,
      defaultPort: url.startsWith('https:') ? 443 : 80,
      agent: watching ? this.#watch : this.#work,
      open: () => this.#open(port, credentials, signal),
      signal,
      method: call ? 'POST' : 'GET',
      path: call?.endpoint.path ?? new URL(`${url}/connector.sds`).pathname,
      headers: {
        ...credentials.headers,
        ...(call && { 'Content-Type': 'text/xml; charset=UTF-8', SOAPAction: `"${call.action}"` }),
      },
    };
    return http
      .request(options)
      .on('error', () => undefined)
      .end(call?.xml);
  }
}
