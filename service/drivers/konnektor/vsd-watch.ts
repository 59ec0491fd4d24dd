/** Whether ReadVSD gets through to the Konnektor. A proxy or the directory may bar it while every other call works. */
import { type Fault, faultOf, hasReason } from '../../core/problems/fault.js';
import { Backoff } from '../../support/time.js';
import type { KonnektorClient } from './client.js';
import { NO_ANSWER } from './faults.js';

/** Why no eGK can be read, found without touching a card. A Konnektor that is only slow has no such fault. */
export async function vsdObstacle(client: KonnektorClient, signal: AbortSignal): Promise<Fault | undefined> {
  const fault = await client.probeVsd(signal).then(() => undefined, faultOf);
  return fault?.detail === NO_ANSWER.detail ? undefined : fault;
}

/** Tests the way once for each contact, beside the looks, and after that only while it is barred or in doubt. */
export class VsdWatch {
  /** Undefined until the first test has ended. */
  known?: { fault?: Fault };
  readonly #backoff: Backoff;
  #dueMs = Infinity;
  #tests = 0;

  constructor(
    private readonly client: KonnektorClient,
    { lookMs, reviewMs }: { lookMs: number; reviewMs: number },
    private readonly changed: () => void,
  ) {
    this.#backoff = new Backoff(2 * lookMs, reviewMs);
  }

  /** The directory is to be loaded again, and then `test` called. */
  get isDue(): boolean {
    return performance.now() >= this.#dueMs;
  }

  async test(signal: AbortSignal): Promise<void> {
    const test = ++this.#tests;
    this.#dueMs = Infinity;
    const fault = await vsdObstacle(this.client, signal);
    if (test !== this.#tests) return;
    if (fault) this.#dueMs = performance.now() + this.#backoff.next();
    else this.#backoff.reset();
    this.known = { fault };
    this.changed();
  }

  /** Settles like the read. A refusal without a code may be a proxy's, so the way is then tested again. */
  async observe<T>(read: Promise<T>): Promise<T> {
    try {
      return await read;
    } catch (error) {
      const barred = hasReason(error, 'konnektor-refused') && error.fault.code === undefined;
      if (barred && !this.known?.fault) this.#dueMs = 0;
      throw error;
    }
  }
}
