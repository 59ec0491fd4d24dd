/**
 * A client may send requests without waiting for the answers (RFC 9112, 9.3.2). Node would start them all at once, and
 * keep every answer until the client reads it. Here each waits for its turn, and only so many may wait.
 */
import { type IncomingMessage, type RequestListener, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { LIMITS } from './limits.js';

/** Gives the class for a server's answers. Node makes one for each request as soon as it has parsed the headers. */
export function countedResponses(): typeof ServerResponse<IncomingMessage> {
  const unanswered = new WeakMap<Socket, { count: number }>();
  /** Over all connections, without the first request of each. */
  let behindOthers = 0;

  function counterOf(socket: Socket): { count: number } {
    const known = unanswered.get(socket);
    if (known) return known;
    const counter = { count: 0 };
    unanswered.set(socket, counter);
    socket.once('close', () => {
      behindOthers -= Math.max(0, counter.count - 1);
      counter.count = 0;
    });
    return counter;
  }

  return class extends ServerResponse {
    constructor(...args: ConstructorParameters<typeof ServerResponse<IncomingMessage>>) {
      super(...args);
      const { socket } = this.req;
      if (socket.destroyed) return;
      const counter = counterOf(socket);
      this.once('finish', () => {
        if (counter.count > 0 && --counter.count > 0) behindOthers--;
      });
      if (++counter.count === 1) return;
      if (++behindOthers > LIMITS.pipelinedInAll || counter.count > LIMITS.pipelined) socket.destroy();
    }
  };
}

/** A request whose client leaves before its turn is never started, so it takes no card and no place among the waiting. */
export function inTurn(handle: RequestListener): RequestListener {
  return (request, response) => {
    if (request.socket.destroyed) return;
    if (response.socket) return handle(request, response);
    // Node is still busy with the last answer when it hands the connection on.
    response.once('socket', () => setImmediate(() => request.socket.destroyed || handle(request, response)));
  };
}
