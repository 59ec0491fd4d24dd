/** The client's transport over node:http. Loading Node's fetch would take longer than a whole `read` does. */
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type * as Http from 'node:http';
import type { IncomingMessage } from 'node:http';
import type { AgentOptions, RequestOptions } from 'node:https';
import type { Socket } from 'node:net';
import { addAbortSignal } from 'node:stream';
import type { Transport, TransportRequest } from '../../clients/typescript/index.js';
import { endpointOf } from '../api/access/proof.js';
import type { Config } from '../config/config.js';
import { ProblemError } from '../core/problems/fault.js';
import { cannot, errorCode } from '../support/setup-error.js';
import { challengeFor } from './service-proof.js';

/** The configured certificate is trusted, and no other, whoever signed it and whichever name it carries. */
function pinned(file: string): AgentOptions {
  let ca: Buffer, own: string;
  try {
    ca = readFileSync(file);
    own = new X509Certificate(ca).fingerprint256;
  } catch (error) {
    throw cannot(`read the TLS certificate ${file}`, error);
  }
  const checkServerIdentity = (
    _host: string,
    { fingerprint256 }: { fingerprint256: string },
  ): Error | undefined => (fingerprint256 === own ? undefined : new Error('another certificate'));
  return { ca, allowPartialTrustChain: true, checkServerIdentity } as AgentOptions;
}

function unavailable({ protocol, hostname, port }: URL, error: unknown): ProblemError {
  const address = `${protocol}//${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
  const cause = errorCode(error) ?? (error as Error).message;
  return new ProblemError('service-unavailable', {
    detail: {
      de: `Unter ${address} antwortet kein Dienst (${cause}).`,
      en: `No service answers at ${address} (${cause}).`,
    },
  });
}

async function* chunksOf(response: IncomingMessage, url: URL): AsyncGenerator<Uint8Array> {
  try {
    yield* response;
  } catch (error) {
    throw unavailable(url, error);
  }
}

export interface TimeLimit {
  ms: number;
  /** Asked when that time is up. It gives the time that the answer may take beyond it. */
  extend?(): Promise<number>;
}

/** Its timers keep no process alive. */
function signalAfter({ ms, extend }: TimeLimit, isOver: () => boolean): AbortSignal {
  const limit = new AbortController();
  const abort = (): void => limit.abort();
  setTimeout(() => {
    if (!extend || isOver()) return abort();
    extend().then((more) => setTimeout(abort, more).unref(), abort);
  }, ms).unref();
  return limit.signal;
}

/** An impostor could send an endless answer. */
async function startOf(response: IncomingMessage, url: URL): Promise<string> {
  let text = '';
  for await (const chunk of chunksOf(response, url)) {
    text += Buffer.from(chunk).toString('latin1');
    if (text.length > 4096) break;
  }
  return text;
}

/**
 * A request that fails, or is not answered whole in time, throws service-unavailable with the cause. One with a token is
 * sent only after the service has proved who it is, and only over the connection on which it did.
 */
export function nodeTransport(config: Pick<Config, 'tls' | 'token'>, limit: TimeLimit): Transport {
  const tls = config.tls.cert ? pinned(config.tls.cert) : undefined;
  // An `import` reads every export, and from Node 22 on some of node:http's load the library behind fetch.
  const { Agent, request } = process.getBuiltinModule(tls ? 'node:https' : 'node:http') as typeof Http;

  return async (url, { method, headers, body, signal }) => {
    let isOver = false;
    // From Node 22 on, a connection is not used again if the request itself brings the check of its certificate.
    const agent = new Agent({ keepAlive: true, maxSockets: 1, ...tls });
    const common = { agent, signal: signalAfter(limit, () => isOver) };
    const end = (): void => {
      isOver = true;
      agent.destroy();
    };
    let connection: Socket | undefined;

    const send = (
      to: URL,
      options: RequestOptions,
      content: TransportRequest['body'],
    ): Promise<IncomingMessage> =>
      new Promise((resolve, reject) => {
        const outgoing = request(to, { ...common, ...options }, resolve);
        outgoing.on('error', (error) => reject(unavailable(url, error)));
        if (signal) addAbortSignal(signal, outgoing);
        // Nothing is written before `end`, not even the headers.
        outgoing.once('socket', (socket) => {
          connection ??= socket;
          if (socket === connection) outgoing.end(content);
          else outgoing.destroy(new Error('the connection was closed'));
        });
      });

    async function requireProof(token: string): Promise<void> {
      const challenge = challengeFor(token);
      const response = await send(new URL('/v1/proof', url), { method: 'POST' }, challenge.body);
      // A token from the state folder is that of a service on this machine, which is reached directly.
      const expectedEndpoint =
        config.token === undefined
          ? endpointOf(connection?.remoteAddress, connection?.remotePort)
          : undefined;
      challenge.check({ status: response.statusCode, text: await startOf(response, url), expectedEndpoint });
    }

    try {
      const token = headers.authorization?.replace(/^Bearer /, '');
      if (token !== undefined) await requireProof(token);
      const response = await send(url, { method, headers }, body);
      response.once('close', end);
      return {
        status: response.statusCode ?? 500,
        header: (name) => response.headers[name]?.toString(),
        body: chunksOf(response, url),
      };
    } catch (error) {
      end();
      throw error;
    }
  };
}
