/** Which readers a request or a socket is about. To a limited token, other readers and their cards do not exist. */
import { ProblemError } from '../../core/problems/fault.js';
import type { DriverState, Hub } from '../hub.js';
import type { CardRead, ReaderView } from '../slots/card-read.js';
import type { ReaderController } from '../slots/controller.js';

export interface Scope {
  /** The reader that it names. */
  readerId?: string;
  /** The readers that its token is limited to. Absent means all. */
  allowedReaders?: readonly string[];
}

export const isInScope = (id: string, { readerId, allowedReaders }: Scope): boolean =>
  (readerId === undefined || id === readerId) && (allowedReaders?.includes(id) ?? true);

/** Whether the reader's cards are offered. A mobile terminal's records are offered only to those who name it. */
export const isAsked = ({ id, kind }: ReaderView, scope: Scope): boolean =>
  isInScope(id, scope) && (scope.readerId !== undefined || kind === 'stationary');

export const readersIn = (hub: Hub, scope: Scope): ReaderController[] =>
  hub.readers.filter(({ view }) => isInScope(view.id, scope));

/** A reader's id begins with that of its driver, which also holds for a reader that is not there just now. */
export const driversIn = (hub: Hub, { allowedReaders }: Scope): DriverState[] =>
  hub.drivers.filter(({ id }) => allowedReaders?.some((reader) => `${reader}-`.startsWith(`${id}-`)) ?? true);

export const namedReader = (hub: Hub, scope: Scope): ReaderController | undefined =>
  scope.readerId !== undefined && isInScope(scope.readerId, scope)
    ? hub.findReader(scope.readerId)
    : undefined;

export function requireNamedReader(hub: Hub, scope: Scope): ReaderController {
  const reader = namedReader(hub, scope);
  if (!reader) throw new ProblemError('reader-unknown');
  return reader;
}

export function requireCardRead(hub: Hub, cardId: string, scope: Scope): CardRead {
  const read = hub.cardReads.get(cardId);
  if (!read || !isInScope(read.readerId, scope)) throw new ProblemError('card-unknown');
  return read;
}
