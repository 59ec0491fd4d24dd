/** Node's server beneath Fastify, with the limits on connections and on requests that have not reached a route. */
import { createServer, IncomingMessage, type RequestListener, type Server, STATUS_CODES } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { Socket } from 'node:net';
import { type Fault, toProblem } from '../core/problems/fault.js';
import { malformedRequest, PROBLEM_TYPE } from './errors.js';
import { LIMITS } from './limits.js';
import { countedResponses, inTurn, unansweredOn } from './pipelining.js';
import { EVENTS } from './routes/events.js';

export interface Certificate {
  cert: Buffer;
  key: Buffer;
}

export const HEADERS_OF_EVERY_ANSWER = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

/** Node 20 has no other way to choose which requests are upgrades. */
export class Request extends IncomingMessage {
  declare private offered: boolean;

  get upgrade(): boolean {
    // Node stops parsing at an upgrade. It would else go through thousands of requests of a client that was cut off.
    if (this.socket.destroyed) return true;
    // Java's HTTP client offers an upgrade to HTTP/2 with every request, which must not end at the WebSocket server.
    return (
      this.offered &&
      this.method === 'GET' &&
      this.headers.upgrade?.toLowerCase() === 'websocket' &&
      this.url?.split('?')[0] === EVENTS.path
    );
  }

  set upgrade(offered: boolean) {
    // A connection that still owes answers cannot be handed over, and would be left open for good.
    this.offered = offered && unansweredOn(this.socket).length === 0;
  }
}

export function createHttpServer(handle: RequestListener, tls?: Certificate): Server {
  const options = {
    IncomingMessage: Request,
    ServerResponse: countedResponses(),
    // The guard refuses a missing Host, and does so with a problem.
    requireHostHeader: false,
    maxHeaderSize: LIMITS.headerBytes,
    headersTimeout: LIMITS.requestMs,
    requestTimeout: LIMITS.requestMs,
    connectionsCheckingInterval: 2000,
    keepAliveTimeout: LIMITS.idleMs,
  };
  const listener = inTurn(handle);
  const server = tls
    ? createTlsServer({ ...options, ...tls, handshakeTimeout: LIMITS.requestMs }, listener)
    : createServer(options, listener);
  // An unknown Expect header is ignored, where Node would answer 417 with no problem in it.
  return server.on('checkExpectation', listener);
}

function faultOfParser(code: string): Fault | undefined {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return { reason: 'request-timeout' };
  if (code === 'HPE_HEADER_OVERFLOW') return { reason: 'headers-too-large' };
  return code.startsWith('HPE_') ? malformedRequest(code) : undefined;
}

/** For what Node's parser refuses. The problem is in German, since no Accept-Language has been read. */
export function refuseUnparsed({ code = '' }: NodeJS.ErrnoException, socket: Socket): void {
  // Any other error is one of the connection or of TLS, so that no answer would arrive.
  const fault = faultOfParser(code);
  if (fault && socket.writable && !unansweredOn(socket)[0]?.headersSent) {
    const problem = toProblem(fault, 'de');
    const body = JSON.stringify(problem);
    const headers = {
      ...HEADERS_OF_EVERY_ANSWER,
      'content-type': PROBLEM_TYPE,
      'content-language': 'de',
      'content-length': Buffer.byteLength(body),
      connection: 'close',
    };
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
    socket.write(
      [`HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`, ...lines, '', body].join('\r\n'),
    );
  }
  socket.destroy();
}
