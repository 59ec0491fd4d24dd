/** Puts a choice into the states of a poll, and finds the cards that a polling client has missed. */
import type { Poll } from '../../core/model/poll.js';
import type { Fault } from '../../core/problems/fault.js';
import type { Hub } from '../hub.js';
import { type CardRead, withLaterVerdict } from '../slots/card-read.js';
import { isIdOf, type Stay } from '../stays/stay.js';
import { type Choice, foreignInOnlyReader } from './choose.js';
import { type Cursor, formatCursor } from './cursor.js';
import type { CardRequest } from './request.js';
import { isDealtWith, isTooOld, offerOf, problemOf } from './rules.js';
import { isInScope } from './scope.js';
import type { Situation } from './situation.js';

export interface PollAnswer extends Omit<Poll, 'problem'> {
  fault?: Fault;
  /** The read that `card` comes from, or that is under way. */
  read?: CardRead;
}

export type PollState = Omit<PollAnswer, 'cursor'>;

const idKnownTo = (cursor: Cursor | undefined, stay: Stay | undefined): string | undefined =>
  cursor?.delivered.find((id) => isIdOf(stay, id));

/** `isOver`: the poll may wait no longer. */
export function stateOf(
  choice: Choice,
  situation: Situation,
  { onlyLooks }: CardRequest,
  isOver: boolean,
  cursor?: Cursor,
): PollState {
  if (choice.action === 'deliver') {
    const { read, outcome } = choice;
    return { state: 'ready', read, card: { ...outcome.card, id: idKnownTo(cursor, read.stay) ?? read.id } };
  }
  const { obstacle } = situation;
  if (obstacle)
    return { state: obstacle.reason === 'terminal-locked' ? 'failed' : 'no-reader', fault: obstacle };
  if (choice.action === 'read') return { state: 'reading' };
  const { problem: fault } = choice;
  const card = choice.action === 'wait' ? choice.card : undefined;
  if (card?.reader.state === 'waiting' && onlyLooks) return { state: 'waiting' };
  // A poll that has asked for a read goes on trying while another program has the card.
  if (!fault || (card && !onlyLooks && !isOver)) return { state: 'reading', read: card?.read };
  if (fault.reason === 'no-card') {
    // The only reader is not empty, however long its foreign card has been in.
    const foreign = foreignInOnlyReader(situation);
    return foreign ? { state: 'failed', fault: problemOf(foreign) } : { state: 'empty' };
  }
  return { state: fault.reason === 'several-cards' ? 'several-cards' : 'failed', fault };
}

/** Differs whenever a client should be told. */
export function nameOf({ state, read, card, fault }: PollState): string {
  // That a card was already read is no news when it is read again under another id.
  if (fault?.reason === 'card-already-read') return fault.reason;
  // The last eight digits of an id are random, and enough to tell reads apart.
  const name = state + ((card?.id ?? read?.id ?? fault?.cardId)?.slice(-8) ?? '');
  // An online check can change the verdict of a card that keeps its id.
  return card?.valid === false ? `${name}-invalid` : name;
}

export function withCursor(hub: Hub, now: PollState, before?: Cursor): PollAnswer {
  const handed = now.read?.stay && now.card?.id;
  const kept = before?.delivered.filter((id) => id !== handed && hub.stays.readerOf(id)) ?? [];
  const delivered = handed ? [...kept, handed] : kept;
  return {
    ...now,
    cursor: formatCursor(hub, { departure: hub.cardReads.departures, shown: nameOf(now), delivered }),
  };
}

/** The oldest card that was read and has left since the cursor, and that its client has not had. */
export function missedCard(hub: Hub, request: CardRequest, cursor: Cursor): PollAnswer | undefined {
  const pulled = hub.cardReads
    .pulledSince(cursor.departure)
    .filter(({ readerId }) => isInScope(readerId, request));
  const isOnOffer = ({ id }: CardRead): boolean =>
    hub.readers.some(({ read }) => read?.outcome?.state === 'ready' && isIdOf(read.stay, id));
  const read = pulled.find(
    (one) =>
      !idKnownTo(cursor, one.stay) &&
      !isOnOffer(one) &&
      one.stay?.onlineCheck?.state !== 'blocked' &&
      !isDealtWith(offerOf(one), request) &&
      !isTooOld(offerOf(one), request, one.departure?.atMs ?? Infinity),
  );
  const outcome = read?.outcome && withLaterVerdict(read.outcome, read);
  if (outcome?.state !== 'ready' || !read?.departure) return undefined;
  const later = pulled.slice(pulled.indexOf(read) + 1);
  const delivered = [...cursor.delivered, read.id].filter(
    (id) => hub.stays.readerOf(id) || later.some(({ stay }) => isIdOf(stay, id)),
  );
  const next = formatCursor(hub, { departure: read.departure.serial, shown: 'empty', delivered });
  return { state: 'removed', cursor: next, card: outcome.card, read };
}
