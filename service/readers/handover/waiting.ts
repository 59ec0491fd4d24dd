import { untilAborted } from '../../support/time.js';
import type { Hub } from '../hub.js';
import { namedReader, type Scope } from './scope.js';

/**
 * Runs `check` now, after every change and when `ms` have passed, until it gives a value or throws.
 * A check that is overdue may still hold out for something that has a deadline of its own.
 */
export function waitFor<T>(
  hub: Hub,
  ms: number,
  signal: AbortSignal,
  check: (overdue: boolean) => T | undefined,
): Promise<T> {
  return new Promise((resolve, reject) => {
    let overdue = ms === 0;
    let isDue = false;
    let settled = false;
    const look = (): void => {
      // A check may start a read, so none runs after the answer.
      if (settled) return;
      try {
        signal.throwIfAborted();
        hub.check();
        isDue = false;
        const value = check(overdue);
        if (value === undefined) return;
        resolve(value);
      } catch (error) {
        reject(error);
      }
      settled = true;
      unsubscribe();
      clearTimeout(timer);
      signal.removeEventListener('abort', look);
    };
    // One change may be several events. Between a card's removal and its successor, another would seem the only one.
    const unsubscribe = hub.subscribe(() => {
      if (!isDue) queueMicrotask(look);
      isDue = true;
    });
    const timer = setTimeout(() => {
      overdue = true;
      look();
    }, ms);
    signal.addEventListener('abort', look);
    look();
  });
}

/** Runs `work` as a client that names the reader, once that has been looked at afresh if it needs to be. */
export async function attending<T>(
  hub: Hub,
  scope: Scope,
  signal: AbortSignal,
  work: () => Promise<T>,
): Promise<T> {
  const attention = namedReader(hub, scope)?.attend();
  try {
    if (attention?.fresh) await untilAborted(attention.fresh, signal);
    return await work();
  } finally {
    attention?.release();
  }
}
