/** Finds out, without a token, whether the service is there and what it can do. */
import type { Connection } from './connection.js';
import { GatewayError, hasReason } from './errors.js';
import type { Abortable, About } from './types.js';

const DEADLINE_MS = 10_000;

export interface AboutOptions extends Abortable {
  /** Features that the application depends on, such as `verdict`. If one is missing, the call rejects with `too-old`. */
  needs?: readonly string[];
}

/** A service refuses a field that it does not know, and quotes its name in either language. */
export function unknownField(error: unknown): string | undefined {
  if (!(error instanceof GatewayError) || error.reason !== 'request-invalid') return undefined;
  return /["„](\w+)(?:" is unknown|“ ist unbekannt)/.exec(error.problem?.detail ?? '')?.[1];
}

/** Gives undefined if something answers, but not this question. */
async function ask(connection: Connection, signal: AbortSignal): Promise<About | undefined> {
  try {
    const answer = await connection.json<About | undefined>('GET', '/v1/about', { signal });
    if (Array.isArray(answer?.features)) return answer;
    throw connection.error('other-program');
  } catch (error) {
    if (hasReason(error, 'not-paired', 'route-unknown')) return undefined;
    throw error;
  }
}

/** To a page, an older service's refusal looks like any other program's. But every release lets it ask about a pairing. */
async function requireGateway(connection: Connection, signal: AbortSignal): Promise<void> {
  try {
    await connection.json('POST', '/v1/pairings/none/token', { body: { secret: 'none' }, signal });
  } catch (error) {
    if (hasReason(error, 'pairing-unknown')) return;
    if (!hasReason(error, 'not-paired')) throw error;
  }
  throw connection.error('other-program');
}

export async function about(
  connection: Connection,
  { needs = [], signal }: AboutOptions = {},
): Promise<About> {
  const deadline = AbortSignal.timeout(DEADLINE_MS);
  const limited = signal ? AbortSignal.any([signal, deadline]) : deadline;
  try {
    let answer = await ask(connection, limited);
    if (!answer) {
      await requireGateway(connection, limited);
      // A service that started during the first question has seemed to refuse it.
      answer = await ask(connection, limited);
    }
    if (answer && needs.every((feature) => answer.features.includes(feature))) return answer;
    throw connection.error('too-old');
  } catch (error) {
    signal?.throwIfAborted();
    throw error instanceof GatewayError || !deadline.aborted
      ? error
      : connection.error(await connection.explainSilence());
  }
}

/** What this client can send and the first release does not know. A misspelt field stays the caller's mistake. */
const LATER_FIELDS = ['maxAgeSeconds', 'can', 'onlineCheck', 'next', 'consumer', 'waitedSeconds'];

/** For a call that names its own route: turns the refusal of a later route or field into `too-old`. */
export async function explainAge<T>(connection: Connection, call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (error) {
    const isLater = hasReason(error, 'route-unknown') || LATER_FIELDS.includes(unknownField(error) ?? '');
    throw isLater ? connection.error('too-old', error) : error;
  }
}
