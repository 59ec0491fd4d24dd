import type { Connection } from './connection.js';
import { GatewayError, hasReason } from './errors.js';
import { storedRequest, type Ticket } from './stored-request.js';
import { pause } from './time.js';
import type { Abortable, components } from './types.js';

type Grant = components['schemas']['PairingToken'];

const ASK_AGAIN_MS = 500;

export interface PairOptions extends Abortable {
  /** Show this code: a person compares it in the console and approves. Not called if nobody has to. */
  onCode(code: string, expiresAt: Date): void;
  /** Of the application, for the person who approves. */
  name?: string;
  /** Also ask for the right to erase mobile records. That person decides. */
  mayErase?: boolean;
  /** Ask even though there is a pairing, as for more rights. */
  renew?: boolean;
}

async function isPaired(connection: Connection, signal?: AbortSignal): Promise<boolean> {
  if (!connection.token) return false;
  try {
    await connection.verify(signal);
    return true;
  } catch (error) {
    if (hasReason(error, 'not-paired')) return false;
    throw error;
  }
}

/** Gives the token, or says why there is none. */
async function collect(
  connection: Connection,
  { id, secret }: Ticket,
  signal?: AbortSignal,
): Promise<Grant | GatewayError> {
  try {
    return await connection.json<Grant>('POST', `/v1/pairings/${id}/token`, { body: { secret }, signal });
  } catch (error) {
    if (error instanceof GatewayError && hasReason(error, 'pairing-pending', 'pairing-unknown')) return error;
    throw error;
  }
}

const isOver = (answer: Grant | GatewayError): boolean => hasReason(answer, 'pairing-unknown');

export async function pair(connection: Connection, options: PairOptions): Promise<void> {
  const { name, mayErase, renew, signal } = options;
  if (connection.options.token !== undefined) return connection.verify(signal);
  if (!renew && (await isPaired(connection, signal))) return;

  const tokenBefore = connection.token;
  const stored = storedRequest(connection, JSON.stringify([name, mayErase, connection.options.origin]));
  let { ticket } = stored;
  let answer = ticket && (await collect(connection, ticket, signal));
  if (!ticket || !answer || isOver(answer)) {
    ticket = await connection.json<Ticket>('POST', '/v1/pairings', { body: { name, mayErase }, signal });
    stored.keep(ticket);
    answer = await collect(connection, ticket, signal);
  }
  // A request that is approved already, as by the service's settings, needs no code.
  if (hasReason(answer, 'pairing-pending')) options.onCode(ticket.code, new Date(ticket.expiresAt));

  while (answer instanceof GatewayError) {
    // Also after a request is over: another tab may have collected its token, and be about to store it.
    await pause(ASK_AGAIN_MS, signal);
    if (connection.token && connection.token !== tokenBefore) return;
    if (isOver(answer)) {
      stored.forget();
      throw answer;
    }
    answer = await collect(connection, ticket, signal);
  }
  stored.forget();
  connection.keep(answer.token);
}
