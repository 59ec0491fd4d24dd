/** The client's transport over node:http. Loading Node's fetch would take longer than a whole `read` does. */
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import type { RequestOptions } from 'node:https';
import { addAbortSignal } from 'node:stream';
import type { Transport } from '../../clients/typescript/index.js';
import { ProblemError } from '../core/problems/fault.js';
import { cannot, errorCode } from '../support/setup-error.js';

/** The configured certificate is trusted, and no other, whoever signed it and whichever name it carries. */
function pinned(file: string): RequestOptions {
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
  return { ca, allowPartialTrustChain: true, checkServerIdentity } as RequestOptions;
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

/** A request that fails, or is not answered whole in time, throws service-unavailable with the cause. */
export function nodeTransport(certificateFile: string | undefined, limit: TimeLimit): Transport {
  const tls = certificateFile ? pinned(certificateFile) : undefined;
  // An `import` reads every export, and from Node 22 on some of node:http's load the library behind fetch.
  const { request } = tls ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
  return async (url, { method, headers, body, signal }) => {
    let isOver = false;
    const options = { method, headers, agent: false, signal: signalAfter(limit, () => isOver), ...tls };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const outgoing = request(url, options, resolve).on('error', (error) => reject(unavailable(url, error)));
      outgoing.on('close', () => (isOver = true));
      (signal ? addAbortSignal(signal, outgoing) : outgoing).end(body);
    });
    return {
      status: response.statusCode ?? 500,
      header: (name) => response.headers[name]?.toString(),
      body: chunksOf(response, url),
    };
  };
}
