import { decodeCard } from '../../service/core/cards/decode.js';
import { ProblemError } from '../../service/core/problems/fault.js';

export const NOW = new Date('2026-12-20T09:15+01:00');

export const decode = (image, options = {}) =>
  decodeCard(image, { now: NOW, kvkRules: 'gematik', ...options });

/** `{ value }` or `{ fault }`. Any error but a ProblemError is a bug, and is thrown on. */
export function outcomeOf(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (error instanceof ProblemError) return { fault: error.fault };
    throw error;
  }
}

/** The fault with which an image is refused; undefined if it is read. */
export const refusal = (image, options = {}) => outcomeOf(() => decode(image, options)).fault;

export const warningsOf = (card) => card.warnings.map(({ code, field }) => `${code} ${field}`);
