/** Makes one long wait for a card out of several requests. */
import { GatewayError, hasReason } from './errors.js';
import type { Reader, ReadRequest } from './types.js';

/** Node's fetch gives up on an answer after five minutes. */
const FETCH_SECONDS = 290;

/** The first part of a wait, and the shortest. It needs no question about the readers' deadlines. */
const SHORT_WAIT_SECONDS = 60;

/** Of every reader of a service that does not say. */
const USUAL_DEADLINE_SECONDS = 30;

/** How long an answer may take beyond its wait. A card that comes at the very end may still be read and then checked. */
export function secondsBeyondWait(readers: readonly Reader[]): number {
  return 2 * Math.max(USUAL_DEADLINE_SECONDS, ...readers.map(({ deadlineSeconds = 0 }) => deadlineSeconds));
}

/** The request waited for all its time. An older service does not say that in `timedOut`. */
export function hasTimedOut(error: unknown): error is GatewayError {
  return (
    hasReason(error, 'no-card', 'card-forgotten') ||
    (error instanceof GatewayError && !!error.problem?.timedOut)
  );
}

export async function waitInParts<T>(
  request: ReadRequest,
  readers: () => Promise<Reader[]>,
  ask: (request: ReadRequest) => Promise<T>,
): Promise<T> {
  const { waitSeconds = 0, waitedSeconds = 0, next } = request;
  if (waitSeconds <= SHORT_WAIT_SECONDS) return ask(request);
  for (let waited = 0, part = SHORT_WAIT_SECONDS; ;) {
    const left = waitSeconds - waited;
    try {
      // Or each new part would pass for the newest click, and take the card from the tab that really is.
      return await ask({
        ...request,
        waitSeconds: Math.min(part, left),
        ...(next && waited > 0 && { waitedSeconds: waitedSeconds + waited }),
      });
    } catch (error) {
      if (left <= part || !hasTimedOut(error)) throw error;
      // The check is meant for the card that is reserved. A new request would not know that, and might check the next.
      if (request.onlineCheck && hasReason(error, 'reader-busy')) throw error;
    }
    waited += part;
    part = Math.max(SHORT_WAIT_SECONDS, FETCH_SECONDS - secondsBeyondWait(await readers()));
  }
}
