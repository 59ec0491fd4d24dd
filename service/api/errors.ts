import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { type Fault, ProblemError, toProblem } from '../core/problems/fault.js';
import { errorOrigin, type Log } from '../support/log.js';
import { SetupError } from '../support/setup-error.js';
import { LIMITS } from './limits.js';
import { languageOf } from './present.js';

export const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';

export const malformedRequest = (code: string): Fault => ({
  reason: 'request-invalid',
  detail: {
    de: `Die HTTP-Anfrage ist fehlerhaft (${code}).`,
    en: `The HTTP request is malformed (${code}).`,
  },
});

export function faultForClient(error: unknown, log: Log, bodyLimit = LIMITS.bodyBytes): Fault {
  if (error instanceof ProblemError) return error.fault;
  const { statusCode = 500, code } = error as FastifyError;
  if (statusCode === 413) {
    const size = `${bodyLimit / 1024} KiB`;
    return {
      reason: 'too-large',
      detail: { de: `Der Inhalt ist größer als ${size}.`, en: `The body exceeds ${size}.` },
    };
  }
  if (statusCode < 500) return malformedRequest(code);
  log.error(error instanceof SetupError ? { cause: error.message } : errorOrigin(error), 'a request broke');
  return { reason: 'internal-error' };
}

/** Every refusal leaves as an RFC 9457 problem, whoever threw it. */
export function problemSender(
  log: Log,
): (error: unknown, request: FastifyRequest, reply: FastifyReply) => void {
  return (error, request, reply) => {
    const language = languageOf(request.headers['accept-language']);
    const problem = toProblem(faultForClient(error, log, request.routeOptions?.bodyLimit), language);
    // The pattern, not the URL: a query may hold a patient number.
    log.debug(
      { method: request.method, route: request.routeOptions?.url, reason: problem.reason },
      'request refused',
    );
    reply
      .code(problem.status)
      .headers({
        'content-type': PROBLEM_TYPE,
        'content-language': language,
        ...(problem.status === 401 && { 'www-authenticate': 'Bearer' }),
        ...(problem.cardId && { 'Card-Id': problem.cardId }),
      })
      .send(JSON.stringify(problem));
  };
}
