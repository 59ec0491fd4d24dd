import type { ServerResponse } from 'node:http';
import type { Caller } from './access/caller.js';
import { ProblemError } from '../core/problems/fault.js';
import { LIMITS } from './limits.js';

/** The requests that are being held open. */
export class Waits {
  readonly #open = new Set<AbortController>();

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
    const revoked = (): void => wait.abort(caller?.revoked.reason);
    caller?.revoked.throwIfAborted();
    caller?.revoked.addEventListener('abort', revoked);
    this.#open.add(wait);
    response.once('close', left);
    if (response.destroyed) left();
    try {
      return await work(wait.signal);
    } finally {
      this.#open.delete(wait);
      response.off('close', left);
      caller?.revoked.removeEventListener('abort', revoked);
    }
  }

  endAll(): void {
    for (const wait of this.#open) wait.abort(new ProblemError('service-unavailable'));
  }
}
