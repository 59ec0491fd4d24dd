import { text } from 'node:stream/consumers';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ProblemError } from '../core/problems/fault.js';
import { LIMITS } from './limits.js';

const misplaced = (): ProblemError =>
  new ProblemError('request-invalid', {
    detail: {
      de: '„next“ gehört bei /v1/poll in die Query einer GET-Anfrage.',
      en: 'For /v1/poll, "next" belongs in the query of a GET request.',
    },
  });

/**
 * For a GET route that takes `next` in its query. In a body it would be ignored, which repeats a patient. A HEAD request
 * would use up the card without getting it.
 */
export function refuseMisplacedNext(
  request: FastifyRequest,
  _reply: FastifyReply,
  done: (error?: Error) => void,
): void {
  if (request.method === 'HEAD' && 'next' in (request.query as object)) return done(misplaced());
  const length = Number(request.headers['content-length'] ?? 0);
  if (length === 0) return done();
  if (length > LIMITS.bodyBytes) return done(new ProblemError('too-large'));
  text(request.raw).then((body) => done(/\bnext\b/i.test(body) ? misplaced() : undefined), done);
}
