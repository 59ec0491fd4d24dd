/** An open pairing request is stored, so that a reloaded page and a second tab show the same code. */
import { type Connection, parseJson } from './connection.js';
import type { components } from './types.js';

export type Ticket = components['schemas']['PairingTicket'];

interface StoredRequest {
  /** Of an earlier call that asked for the same. */
  ticket?: Ticket;
  keep(ticket: Ticket): void;
  forget(): void;
}

/** `wish` says what is asked for. A request for something else is not taken up. */
export function storedRequest(connection: Connection, wish: string): StoredRequest {
  const { storage } = connection;
  const key = `egk-gateway request ${connection.url.origin}`;
  const read = (): { wish?: string; ticket?: Ticket } | undefined =>
    parseJson(storage.getItem(key) ?? '') as object;
  const earlier = read();
  return {
    ticket: earlier?.wish === wish ? earlier.ticket : undefined,
    keep(ticket) {
      const { token } = connection;
      storage.setItem(key, JSON.stringify({ wish, ticket }));
      if (connection.token === token) return;
      // This storage ignores its keys, as one may that keeps the token in a file. So it gets its token back.
      if (token) connection.keep(token);
      else storage.removeItem(key);
    },
    forget() {
      if (read()?.ticket) storage.removeItem(key);
    },
  };
}
