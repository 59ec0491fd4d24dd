/**
 * Who gets which card. `choose` is the only place that decides this, for reads, polls and printing alike. It changes
 * nothing, so it can also be asked what another request would do.
 */
import type { Fault } from '../../core/problems/fault.js';
import type { ReadOptions } from '../driver.js';
import type { Presence } from '../slots/attempt.js';
import type { CardRead, Success } from '../slots/card-read.js';
import type { PresentCard } from '../slots/controller.js';
import { REMOVED } from '../slots/presenter.js';
import { isIdOf } from '../stays/stay.js';
import type { CardRequest, Progress } from './request.js';
import * as rules from './rules.js';
import type { Situation } from './situation.js';

export type Choice =
  | { action: 'deliver'; card: PresentCard; read: CardRead; outcome: Success }
  /** Start a plain read, or start or join this attempt. */
  | { action: 'read'; card: PresentCard; attempt?: ReadOptions }
  /**
   * If the request's time runs out, it ends with `problem`. Without a problem it waits for something that has a
   * deadline of its own, however little time it has. With a `card` it has taken that card up, and with a
   * `presence` the card that it most likely means while a reader is still being looked at.
   */
  | { action: 'wait'; problem?: Fault; card?: PresentCard; presence?: Presence }
  /** `about` has the cards whose problem this is. */
  | { action: 'refuse'; problem: Fault; about: readonly rules.Offer[] };

/** A request that comes this soon after a failed check is a loop's, and not a person's new try. */
const LOOP_MS = 2000;

const NO_CARD: Fault = { reason: 'no-card' };

export const NO_ONLINE_CHECK: Fault = {
  reason: 'request-invalid',
  detail: {
    de: '„onlineCheck“ geht nur mit einem Kartenterminal am Konnektor.',
    en: '"onlineCheck" works only with a terminal behind a Konnektor.',
  },
};

const refuse = (problem: Fault): Choice => ({ action: 'refuse', problem, about: [] });

/** A recipient is told each problem once. After that it waits for a change, so that a loop does not spin. */
function tell(problem: Fault, about: readonly rules.Offer[], { recipient }: CardRequest): Choice {
  const wasTold = about.every(({ owner }) => owner.deliveries.wasTold(recipient, problem));
  return wasTold ? { action: 'wait', problem } : { action: 'refuse', problem, about };
}

export function choose(situation: Situation, request: CardRequest, progress: Progress): Choice {
  if (progress.attempt || request.cardId !== undefined) return followOneCard(situation, request, progress);
  // A CAN or an online check is meant for the first card that its request has taken up, and never for a later one.
  const ended = progress.takenUp?.presence.endedBy;
  if (ended && (request.can !== undefined || request.onlineCheck)) return refuse(ended);

  const patients = situation.cards.filter((card) => !rules.isForeign(card) && !rules.isLikelySamSlot(card));
  const candidates = patients.filter((card) => !rules.isDealtWith(card, request));
  if (candidates.length > 1) return amongSeveral(candidates, request);
  const [candidate] = candidates;
  if (
    request.onlineCheck &&
    !(candidate ? situation.checkers.includes(candidate.reader.id) : situation.mayCheckOnline)
  )
    return refuse(NO_ONLINE_CHECK);

  const failures = progress.failures
    .map(rules.offerOf)
    .filter((offer) => isWanted(offer, situation, request));
  const pulledEarly = failures.find((offer) => offer.read?.departure && isNews(offer, request));
  const problem = pulledEarly && rules.problemOf(pulledEarly);
  if (pulledEarly && problem) return tell(problem, [pulledEarly], request);
  if (situation.looking) {
    const { unannounced, checkers } = situation;
    const likely = unannounced.find(
      ({ presence, stay }) =>
        (!request.onlineCheck || checkers.includes(presence.readerId)) &&
        (!stay || isWanted({ stay, owner: stay }, situation, request)),
    );
    return { action: 'wait', presence: candidate?.presence ?? likely?.presence };
  }

  // Of the cards that the recipient has had, the newest is the one that it is most likely asking about.
  const card = candidate ?? patients.toSorted((a, b) => (b.read?.serial ?? 0) - (a.read?.serial ?? 0))[0];
  const choice = card && aboutCard(card, situation, request, progress);
  if (choice && (choice.action !== 'wait' || choice.card)) return choice;

  const foreign =
    failures.find((offer) => rules.isForeign(offer) && (offer.read?.serial ?? 0) > progress.earlierReads) ??
    foreignInOnlyReader(situation);
  const unsupported = foreign && isWanted(foreign, situation, request) && rules.problemOf(foreign);
  if (foreign && unsupported) return tell(unsupported, [foreign], request);
  return choice ?? withoutCard(situation, request);
}

/** Beside other readers, a foreign card is no obstacle. */
export function foreignInOnlyReader({ readerCount, cards }: Situation): PresentCard | undefined {
  return readerCount === 1 ? cards.find(rules.isForeign) : undefined;
}

function isWanted(offer: rules.Offer, { nowMs, run }: Situation, request: CardRequest): boolean {
  return (
    !rules.isDealtWith(offer, request) &&
    !rules.isTooOld(offer, request, nowMs) &&
    !rules.isPassedOver(offer, request, run)
  );
}

/** Whether the failure of a card that has left again is worth ending a wait for. */
function isNews(offer: rules.Offer, request: CardRequest): boolean {
  const problem = rules.problemOf(offer);
  if (!problem || offer.owner.deliveries.wasTold(request.recipient, problem)) return false;
  return (
    !rules.isForeign(offer) &&
    !rules.isLikelySamSlot(offer) &&
    !(request.can !== undefined && rules.needsCan(offer))
  );
}

function amongSeveral(cards: readonly PresentCard[], request: CardRequest): Choice {
  // After a gap, only a read tells that a card is still the one that was ejected, handed over or skipped, and does not count.
  const unsure = cards.find(
    ({ read, stay, arrivalIfAnother, owner }) =>
      !read &&
      (stay?.ejected ||
        (arrivalIfAnother &&
          (owner.deliveries.idHadBy(request.recipient) || owner.deliveries.isSkippedBy(request.recipient)))),
  );
  if (unsure && !request.onlyLooks) {
    const { pending, attempt, holdOff } = unsure;
    return pending || attempt || holdOff
      ? { action: 'wait', problem: holdOff?.fault }
      : { action: 'read', card: unsure };
  }
  const names = cards.map(({ reader }) => `${reader.name} (${reader.id})`).join(', ');
  const detail = { de: `Karten stecken in: ${names}.`, en: `There are cards in: ${names}.` };
  return tell({ reason: 'several-cards', detail }, cards, request);
}

/** For a request that has made its attempt, or that names a card. No other card concerns it. */
function followOneCard(situation: Situation, request: CardRequest, progress: Progress): Choice {
  const { attempt, takenUp } = progress;
  if (attempt?.result?.state === 'failed') return refuse(attempt.result.fault);
  const presence = attempt?.result?.presence ?? takenUp?.presence;
  const readerId = presence?.readerId ?? request.readerId;
  const card = situation.cards.find(({ reader }) => reader.id === readerId);
  if (attempt && !attempt.result) return { action: 'wait', card };
  if (presence?.endedBy) return refuse(presence.endedBy);
  if (!card && situation.looking) return { action: 'wait' };
  if (!card || (request.cardId !== undefined && !isIdOf(card.stay, request.cardId)))
    return refuse((!card && situation.obstacle) || { ...REMOVED, cardId: request.cardId, readerId });
  return aboutCard(card, situation, request, progress);
}

function aboutCard(
  card: PresentCard,
  situation: Situation,
  request: CardRequest,
  progress: Progress,
): Choice {
  const { read, reader, holdOff } = card;
  const { takenUp, attempt: own } = progress;
  const attempt = rules.attemptFor(card, request, progress);
  const passOver = (problem: Fault): Choice => ({ action: 'wait', problem });

  if (rules.hasHad(card, request)) {
    const cardId = read?.id ?? card.owner.deliveries.idHadBy(request.recipient);
    return passOver({ reason: 'card-already-read', cardId, readerId: reader.id });
  }
  // The age is judged once, when the request takes the card up, and not again after a slow read.
  const isTakenUp = takenUp && (takenUp.presence === card.presence || own);
  if (
    rules.isSkipped(card, request) ||
    rules.isTooOld(card, request, isTakenUp ? takenUp.atMs : situation.nowMs)
  )
    return passOver({ reason: 'card-forgotten', readerId: reader.id });
  // For a CAN, the read that only asked for one says nothing about the card.
  if (rules.isPassedOver(attempt?.can ? { ...card, read: undefined } : card, request, situation.run))
    return passOver(rules.problemBehindAfter(card, request) ?? NO_CARD);
  const failedCheck = attempt?.onlineCheck && card.owner.deliveries.lastFailedCheck(request.recipient);
  if (failedCheck && progress.startedMs - failedCheck.atMs < LOOP_MS) return passOver(failedCheck.fault);

  // A running check is shared even while the card waits to be compared, or it would be made a second time.
  if (request.onlineCheck && !own && card.arrivalIfAnother && card.attempt?.options.onlineCheck)
    return { action: 'read', card, attempt: card.attempt.options };
  if (card.pending) return { action: 'wait', card };
  if (!attempt && read?.outcome?.state === 'ready')
    return { action: 'deliver', card, read, outcome: read.outcome };
  if (card.attempt)
    return attempt && card.attempt.isFor(attempt)
      ? { action: 'read', card, attempt }
      : { action: 'wait', card };
  if (attempt || !read) {
    if (request.onlyLooks) return { action: 'wait', problem: NO_CARD, card };
    return holdOff ? { action: 'wait', problem: holdOff.fault, card } : { action: 'read', card, attempt };
  }
  const problem = rules.problemOf(card) ?? REMOVED;
  return read.outcome?.state === 'failed' && read.outcome.reserved
    ? { action: 'wait', problem, card }
    : tell(problem, [card], request);
}

function withoutCard(situation: Situation, { readerId }: CardRequest): Choice {
  const { obstacle, starting, expectsReader, cards } = situation;
  // A driver that is starting may bring a card that was there before the request.
  if (obstacle && starting) return { action: 'wait' };
  if (obstacle && readerId !== undefined) return refuse(obstacle);
  const samSlot = cards.find(rules.isLikelySamSlot);
  // A broken reader is named as such, rather than leaving a person to try the card again.
  const problem = samSlot ? rules.problemOf(samSlot) : expectsReader ? obstacle : undefined;
  return { action: 'wait', problem: problem ?? NO_CARD };
}
