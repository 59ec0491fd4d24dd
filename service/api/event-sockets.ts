import type { WebSocket } from '@fastify/websocket';
import type { Caller } from './access/caller.js';
import { faultOf, ProblemError } from '../core/problems/fault.js';
import { isInScope, namedReader } from '../readers/handover/scope.js';
import { isReaderEvent } from '../readers/hub.js';
import type { ReaderEvent } from '../readers/slots/card-read.js';
import { type Audience, type Message, messageFor, snapshot } from './event-messages.js';
import { LIMITS } from './limits.js';
import type { Services } from './route.js';

/** 4000 plus the HTTP status that says the same. */
const CLOSE = { goingAway: 1001, unauthorized: 4401, forbidden: 4403 };

interface Listener extends Audience {
  socket: WebSocket;
  grantId?: string;
  seq: number;
}

/** A message is serialised once for all who get it; only the number is each socket's own. */
type Serialised = (seq: number) => string;

function serialise({ type, ...rest }: Message): Serialised {
  const tail = JSON.stringify({ at: new Date().toISOString(), ...rest }).slice(1);
  return (seq) => `{"type":"${type}","seq":${seq},${tail}`;
}

function tokenIn(message: string): string | undefined {
  try {
    const { type, token } = JSON.parse(message) as Record<string, unknown>;
    return type === 'authenticate' && typeof token === 'string' ? token : undefined;
  } catch {
    return undefined;
  }
}

/** The sockets of /v1/events. */
export class EventSockets {
  readonly #sockets = new Set<WebSocket>();
  /** Only those that have authenticated. */
  readonly #listeners = new Set<Listener>();
  readonly #heartbeat = setInterval(() => this.#beat(), LIMITS.heartbeatMs).unref();

  constructor(private readonly services: Services) {
    services.hub.subscribe((event) => isReaderEvent(event) && this.#broadcast(event));
  }

  requireRoom(): void {
    if (this.#sockets.size < LIMITS.sockets) return;
    throw new ProblemError('too-many-requests', {
      detail: {
        de: `Es sind bereits ${LIMITS.sockets} Sockets offen.`,
        en: `${LIMITS.sockets} sockets are open already.`,
      },
    });
  }

  /** Without a caller, the socket gets nothing until its first message has brought a token. */
  accept(
    socket: WebSocket,
    audience: Audience,
    origin: string | undefined,
    caller: Caller | undefined,
  ): void {
    this.#sockets.add(socket);
    socket.once('close', () => this.#sockets.delete(socket));
    if (caller) return this.#admit(socket, audience, caller);

    const patience = setTimeout(
      () => socket.close(CLOSE.unauthorized, 'unauthorized'),
      LIMITS.authenticateMs,
    );
    socket.once('close', () => clearTimeout(patience));
    socket.once('message', (data) => {
      clearTimeout(patience);
      try {
        this.#admit(socket, audience, this.services.gate.identify(tokenIn(String(data)), origin));
      } catch (error) {
        const reason = faultOf(error).reason === 'forbidden' ? 'forbidden' : 'unauthorized';
        socket.close(CLOSE[reason], reason);
      }
    });
  }

  closeAll(): void {
    clearInterval(this.#heartbeat);
    for (const socket of this.#sockets) socket.close(CLOSE.goingAway, 'service-unavailable');
  }

  #admit(socket: WebSocket, audience: Audience, caller: Caller): void {
    const revoked = (): void => socket.close(CLOSE.unauthorized, 'revoked');
    if (caller.revoked.aborted) return revoked();
    caller.revoked.addEventListener('abort', revoked);
    const { allowedReaders, grantId } = caller;
    const listener = { ...audience, allowedReaders, grantId, socket, seq: 0 };
    const { hub } = this.services;
    const attention = namedReader(hub, listener)?.attend();
    socket.once('close', () => {
      this.#listeners.delete(listener);
      attention?.release();
      caller.revoked.removeEventListener('abort', revoked);
    });
    hub.check();
    this.#listeners.add(listener);
    this.#send(listener, serialise(snapshot(hub, listener)));
  }

  #broadcast(event: ReaderEvent): void {
    const messages = new Map<string, Serialised | undefined>();
    for (const listener of this.#listeners) {
      if (!isInScope(event.reader.id, listener)) continue;
      const key = listener.language + (listener.readerId ?? '');
      if (!messages.has(key)) {
        const message = messageFor(event, listener);
        messages.set(key, message && serialise(message));
      }
      const serialised = messages.get(key);
      if (serialised) this.#send(listener, serialised);
    }
  }

  #beat(): void {
    const heartbeat = serialise({ type: 'heartbeat' });
    for (const listener of this.#listeners) {
      // An open socket uses its token without showing it again.
      if (listener.grantId !== undefined) this.services.gate.lastUses.note(listener.grantId);
      this.#send(listener, heartbeat);
    }
  }

  #send(listener: Listener, message: Serialised): void {
    const { socket } = listener;
    if (socket.readyState !== socket.OPEN) return;
    // A close frame would queue behind all that the client has not taken, and keep it in memory.
    if (socket.bufferedAmount > LIMITS.backlogBytes) return socket.terminate();
    socket.send(message(++listener.seq));
  }
}
