/**
 * A client may send requests without waiting for the answers (RFC 9112, 9.3.2). Node would start them all at once, and
 * keep every answer until the client reads it. Here each waits for its turn, and only so many may wait.
 */
import { type IncomingMessage, type RequestListener, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { LIMITS } from './limits.js';

const queues = new WeakMap<Socket, ServerResponse[]>();

/** The answers that a connection is still owed, the oldest first. */
export const unansweredOn = (socket: Socket): readonly ServerResponse[] => queues.get(socket) ?? [];

/** Gives the class for a server's answers. Node makes one for each request as soon as it has parsed the headers. */
export function countedResponses(): typeof ServerResponse<IncomingMessage> {
  /** Over all connections, without the first request of each. */
  let behindOthers = 0;

  function startQueue(socket: Socket): ServerResponse[] {
    const queue: ServerResponse[] = [];
    queues.set(socket, queue);
    socket.once('close', () => (behindOthers -= queue.splice(0).slice(1).length));
    return queue;
  }

  return class extends ServerResponse {
    constructor(...args: ConstructorParameters<typeof ServerResponse<IncomingMessage>>) {
      super(...args);
      const { socket } = this.req;
      if (socket.destroyed) return;
      const queue = queues.get(socket) ?? startQueue(socket);
      this.once('finish', () => {
        queue.shift();
        if (queue.length > 0) behindOthers--;
      });
      if (queue.push(this) === 1) return;
      if (++behindOthers > LIMITS.pipelinedInAll || queue.length > LIMITS.pipelined) socket.destroy();
    }
  };
}

const mayHaveLargeBody = ({ headers }: IncomingMessage): boolean =>
  'transfer-encoding' in headers || Number(headers['content-length']) > LIMITS.bodyBytesWithoutToken;

/** A request whose client leaves before its turn is never started, so it takes no card and no place among the waiting. */
export function inTurn(handle: RequestListener): RequestListener {
  return (request, response) => {
    const { socket } = request;
    if (socket.destroyed) return;
    if (response.socket) return handle(request, response);
    // While nobody takes a large body, Node stops reading, and would not notice that the client has left.
    const patience = mayHaveLargeBody(request)
      ? setTimeout(() => socket.destroy(), LIMITS.pipelinedBodyMs)
      : undefined;
    response.once('socket', () => {
      clearTimeout(patience);
      // Node is still busy with the last answer when it hands the connection on.
      setImmediate(() => socket.destroyed || handle(request, response));
    });
  };
}
