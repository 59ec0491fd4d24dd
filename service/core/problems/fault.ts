import type { Language, Text } from '../model/options.js';
import type { Entitlement, Problem, Violation } from '../model/problem.js';
import { CATALOGUE, type Reason } from './catalogue.js';

/** A problem before it is put into a language. Plain data, so it can cross to another thread or process. */
export interface Fault {
  reason: Reason;
  detail?: Text;
  /** Replaces the catalogue's remedy where the cause is known more exactly. */
  remedy?: Text;
  /** A Konnektor's own number, in place of the catalogue's. */
  code?: number;
  /** Replaces the catalogue's where the card's verdict is known. */
  entitlement?: Entitlement;
  /** What a Konnektor's maker says of its own code. It might name a patient, so it is shown and never recorded. */
  makerText?: string;
  step?: string;
  statusWord?: string;
  violations?: Violation[];
  eraseRefused?: boolean;
  cardId?: string;
  readerId?: string;
  timedOut?: true;
}

/** The only error that the layers throw at each other. Anything else is a bug. */
export class ProblemError extends Error {
  override readonly name = 'ProblemError';
  readonly fault: Fault;

  constructor(reason: Reason, facts: Omit<Fault, 'reason'> = {}) {
    super(facts.detail ? `${reason}: ${facts.detail.en}` : reason);
    this.fault = { ...facts, reason };
  }

  static from(fault: Fault): ProblemError {
    return new ProblemError(fault.reason, fault);
  }
}

export function faultOf(error: unknown): Fault {
  return error instanceof ProblemError ? error.fault : { reason: 'internal-error' };
}

export function hasReason(error: unknown, ...reasons: readonly Reason[]): error is ProblemError {
  return error instanceof ProblemError && reasons.includes(error.fault.reason);
}

/** A fault or a problem as it may be recorded, or shown to someone who monitors the service. */
export function withoutMakerText<T extends { makerText?: string }>({
  makerText,
  ...rest
}: T): Omit<T, 'makerText'> {
  return rest;
}

export function toProblem(fault: Fault, language: Language): Problem {
  const { reason, detail, remedy, ...facts } = fault;
  const entry = CATALOGUE[reason];
  const [title, display, usualRemedy] = entry[language];
  return {
    type: `urn:egk-gateway:problem:${reason}`,
    title,
    status: entry.status,
    detail: detail?.[language] ?? `${title}.`,
    reason,
    ...(entry.code !== undefined && { code: entry.code }),
    display,
    remedy: remedy?.[language] ?? usualRemedy,
    ...(entry.entitlement && { entitlement: entry.entitlement }),
    retryable: entry.retryable ?? false,
    ...facts,
  };
}
