/** Sets up the published client for the service on this machine, and turns its errors into problems. */
import { GatewayClient, GatewayError, secondsBeyondWait } from '../../clients/typescript/index.js';
import { serviceUrl } from '../config/address.js';
import type { Config } from '../config/config.js';
import type { Language } from '../core/model/options.js';
import type { Problem } from '../core/model/problem.js';
import { ProblemError, toProblem } from '../core/problems/fault.js';
import { nodeTransport } from './node-transport.js';
import { OTHER_PROGRAM } from './service-proof.js';

interface LocalOptions {
  token?: string;
  language?: Language;
  /** For each request. */
  timeoutMs?: number;
  /** The requests wait this long for a card, and may then take as long as the service's readers say. */
  waitSeconds?: number;
}

export function localClient(
  config: Config,
  { token, language = 'en', timeoutMs = 5000, waitSeconds }: LocalOptions,
): GatewayClient {
  const extend = async (): Promise<number> =>
    1000 * secondsBeyondWait(await localClient(config, { token, timeoutMs }).readers());
  const limit =
    waitSeconds === undefined ? { ms: timeoutMs } : { ms: timeoutMs + 1000 * waitSeconds, extend };
  const transport = nodeTransport(config, limit);
  return new GatewayClient({ url: serviceUrl(config), token, language, transport });
}

/** The problem that the service answered with, if it did. The client keeps some, such as unauthorized, as the cause. */
export function refusalOf(error: unknown): Problem | undefined {
  if (!(error instanceof GatewayError)) return undefined;
  return (error.problem as Problem | undefined) ?? refusalOf(error.cause);
}

/** The problem that a command reports for an error of the client or of its own. Any other error is thrown again. */
export function problemOf(error: unknown, language: Language): Problem {
  if (error instanceof ProblemError) return toProblem(error.fault, language);
  if (!(error instanceof GatewayError)) throw error;
  return (
    refusalOf(error) ?? (error.cause ? problemOf(error.cause, language) : toProblem(OTHER_PROGRAM, language))
  );
}
