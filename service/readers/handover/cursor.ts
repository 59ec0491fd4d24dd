/** All that a polling client has seen. It lives in the client alone, so the service need not remember its pollers. */
import type { Hub } from '../hub.js';

export interface Cursor {
  /** Every card that left up to this departure has been dealt with. */
  departure: number;
  /** Names the state that was shown last. */
  shown: string;
  /** The ids under which cards were handed over. Their stays keep those ids, and do not come again as removed. */
  delivered: string[];
}

/** Of any run, and in either letter case. */
export const isCursor = (text: string): boolean => /^[\da-f]{16}\.\d+\.[\w-]+(\.[\da-f-]{36})*$/i.test(text);

export function formatCursor(hub: Hub, { departure, shown, delivered }: Cursor): string {
  return [hub.instanceId, departure, shown, ...delivered].join('.');
}

/** Gives undefined for anything that is not a cursor of this run. */
export function parseCursor(hub: Hub, text: string): Cursor | undefined {
  if (!isCursor(text)) return undefined;
  const [instanceId, departure, shown = '', ...delivered] = text.split('.');
  if (instanceId !== hub.instanceId || Number(departure) > hub.cardReads.departures) return undefined;
  return { departure: Number(departure), shown, delivered };
}
