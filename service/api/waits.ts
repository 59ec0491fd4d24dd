import type { ServerResponse } from 'node:http';
import type { Caller, Gate } from './access/gate.js';
import { ProblemError } from '../core/problems/fault.js';
import { LIMITS } from './limits.js';

/** The requests that are being held open. */
export class Waits {
  readonly #open = new Set<AbortController>();

  constructor(private readonly gate: Gate) {}

  async run<T>(
    response: ServerResponse,
    caller: Caller | undefined,
    work: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    if (this.#open.size >= LIMITS.waitingRequests) {
      throw new ProblemError('too-many-requests', {
        detail: {
          de: `Es warten bereits ${LIMITS.waitingRequests} Anfragen.`,
          en: `${LIMITS.waitingRequests} requests are waiting already.`,
        },
      });
    }
    const wait = new AbortController();
    const left = (): void => wait.abort(new ProblemError('no-card'));
    const release = caller && this.gate.hold(caller, () => wait.abort(new ProblemError('unauthorized')));
    this.#open.add(wait);
    response.once('close', left);
    if (response.destroyed) left();
    try {
      return await work(wait.signal);
    } finally {
      this.#open.delete(wait);
      response.off('close', left);
      release?.();
    }
  }

  endAll(): void {
    for (const wait of this.#open) wait.abort(new ProblemError('service-unavailable'));
  }
}
