/** The questions that `choose` asks about one card. Each has its only answer here. */
import { isGoodReceipt } from '../../core/cards/verdict.js';
import { NEXT_MAX_AGE_SECONDS } from '../../core/model/options.js';
import type { Fault } from '../../core/problems/fault.js';
import type { ReadOptions } from '../driver.js';
import { type CardRead, contradictsStay, faultIn } from '../slots/card-read.js';
import type { PresentCard } from '../slots/controller.js';
import { runOf } from '../stays/ids.js';
import { isIdOf } from '../stays/stay.js';
import type { CardRequest, Progress } from './request.js';

/** A card that is present, or the read of one that has left. */
export type Offer = Pick<PresentCard, 'stay' | 'owner' | 'read' | 'arrivalIfAnother'>;

export const offerOf = (read: CardRead): Offer => ({ stay: read.stay, owner: read.owner, read });

/** A token or a signature card. It never counts as a patient's card. */
export const isForeign = ({ read }: Offer): boolean => faultIn(read)?.reason === 'card-unsupported';

/** An empty SAM slot always shows a card that gives no answer, and nobody has seen that card arrive. */
export function isLikelySamSlot({ read, stay }: Offer): boolean {
  return (
    faultIn(read)?.reason === 'card-mute' && !!stay && stay.arrival.seenAt === undefined && !stay.fingerprint
  );
}

export function needsCan({ read }: Offer): boolean {
  const reason = faultIn(read)?.reason;
  return reason === 'can-required' || reason === 'can-wrong';
}

/** The problem of a card that failed. A wrong CAN is told only to the request that brought it. */
export function problemOf(offer: Offer): Fault | undefined {
  const fault = faultIn(offer.read);
  return fault && needsCan(offer)
    ? { reason: 'can-required', cardId: fault.cardId, readerId: fault.readerId }
    : fault;
}

/** No read has shown that this still is the card of its stay, so it may be the next patient's. */
function mayBeAnother({ arrivalIfAnother, read }: Offer): boolean {
  return arrivalIfAnother !== undefined || (!!read && contradictsStay(read));
}

export function hasHad(offer: Offer, { recipient }: CardRequest): boolean {
  return offer.owner.deliveries.idHadBy(recipient) !== undefined && !mayBeAnother(offer);
}

/** The recipient has chosen another card over this one, and gets it only by naming its reader. */
export function isSkipped(offer: Offer, { recipient, readerId }: CardRequest): boolean {
  return readerId === undefined && offer.owner.deliveries.isSkippedBy(recipient) && !mayBeAnother(offer);
}

export const isDealtWith = (offer: Offer, request: CardRequest): boolean =>
  hasHad(offer, request) || isSkipped(offer, request);

/** How long has it been in? A card that may be another gets the benefit of the doubt, until a read tells. */
export function isTooOld({ stay, arrivalIfAnother }: Offer, request: CardRequest, atMs: number): boolean {
  const { recipient, maxAgeSeconds = recipient && NEXT_MAX_AGE_SECONDS } = request;
  if (!stay || maxAgeSeconds === undefined) return false;
  return atMs - (arrivalIfAnother ?? stay.arrival).earliestMs > maxAgeSeconds * 1000;
}

/** Whether the request's `after` passes over this card. */
export function isPassedOver(
  { stay, read, arrivalIfAnother }: Offer,
  { after }: CardRequest,
  run: string,
): boolean {
  if (!after) return false;
  if (read?.id === after || !stay) return read?.id === after;
  // The id is from before a restart, so any card that this run did not see arrive may be its card.
  if (runOf(after) !== run) return stay.arrival.seenAt === undefined;
  if (!isIdOf(stay, after)) return false;
  // A client that got only a failure has yet to get the card. The same bad bytes are not told again.
  if (stay.failedReads.has(after))
    return !!read?.fingerprint && read.fingerprint.digest === stay.failedReads.get(after);
  return read ? !contradictsStay(read) : !arrivalIfAnother;
}

/** Where a swap can go unseen, a card that gives no bytes may be the next patient's. Its problem ends the wait. */
export function problemBehindAfter(offer: Offer, { after }: CardRequest): Fault | undefined {
  const { read, stay, arrivalIfAnother } = offer;
  if (!read || read.fingerprint || !stay || read.id === after) return undefined;
  return !needsCan(offer) || arrivalIfAnother ? problemOf(offer) : undefined;
}

/** The attempt that this request is to make on the card now, if any. A request makes one at most. */
export function attemptFor(
  offer: Offer,
  { can, onlineCheck }: CardRequest,
  progress: Progress,
): ReadOptions | undefined {
  if (progress.attempt) return undefined;
  if (can !== undefined && needsCan(offer)) return { can };
  const { stay, read, arrivalIfAnother } = offer;
  if (
    !onlineCheck ||
    (stay?.onlineCheck?.state === 'receipt' && isGoodReceipt(stay.onlineCheck.card.onlineCheck))
  )
    return undefined;
  // A check writes, so a card that may be one that stayed in, or was ejected, is read and compared first.
  return (read ? isWorthChecking(read) : !arrivalIfAnother && !stay?.ejected) ? { onlineCheck } : undefined;
}

function isWorthChecking({ outcome }: CardRead): boolean {
  // A check also completes an update that broke off.
  return outcome?.state === 'ready'
    ? outcome.card.type === 'egk'
    : outcome?.fault.reason === 'vsd-update-incomplete';
}
