/** What a request for the present or the next card gets. */
import { type Fault, ProblemError } from '../core/problems/fault.js';
import { attending, failuresIn, readsEjected, severalCards, type Survey, survey } from './choice.js';
import type { ReadOptions } from './driver.js';
import type { Hub } from './hub.js';
import { type Insertion, isForeign, type Outcome } from './insertion.js';
import type { ReaderMachine } from './machine.js';
import { isForgotten, type Offer, type Stay } from './stay.js';
import { type Moment, waitFor } from './waiting.js';

export interface ReadRequest extends ReadOptions {
  readerId?: string;
  waitSeconds: number;
  after?: string;
  maxAgeSeconds?: number;
}

const NO_ONLINE_CHECK: Fault = {
  reason: 'request-invalid',
  detail: {
    de: '„onlineCheck“ geht nur mit einem Kartenterminal am Konnektor.',
    en: '"onlineCheck" works only with a terminal behind a Konnektor.',
  },
};

function needsCan({ outcome }: Insertion): boolean {
  return outcome?.state === 'failed' && ['can-required', 'can-wrong'].includes(outcome.fault.reason);
}

/** The check also completes an update that broke off. */
function lacksOnlineCheck({ outcome, checkedOnline }: Insertion): boolean {
  return !checkedOnline && (outcome?.state === 'ready' || outcome?.fault.reason === 'vsd-update-incomplete');
}

/** One request, from its arrival to its answer. */
class Reading {
  /** The count of insertions when it arrived. */
  readonly #earlier: number;
  /** For each stay that got its CAN, the count of insertions at that time. */
  readonly #tried = new Map<Stay | undefined, number>();

  constructor(
    private readonly hub: Hub,
    private readonly request: ReadRequest,
  ) {
    this.#earlier = hub.insertions.count;
  }

  /** Gives the outcome, or undefined to go on waiting. Throws where there is no one card to speak of. */
  check({ events, overdue }: Moment): Outcome | undefined {
    const { hub } = this;
    const { readerId } = this.request;
    const found = survey(hub, readerId);
    if (found.holding.length > 1) {
      if (readsEjected(found.holding)) return undefined;
      throw ProblemError.from(severalCards(found.holding));
    }
    this.#requireOnlineCheck(found);

    const failures = failuresIn(events, readerId).filter((failure) => this.#wants(failure));
    const leftEarly = failures.find(
      (failure) => failure.departure !== undefined && !isForeign(failure) && !this.#mayTryCan(failure),
    );
    if (leftEarly) return this.#told(leftEarly);
    if (found.looking) return undefined;

    const [reader] = found.holding;
    if (reader && this.#asks(reader)) return undefined;
    if (reader?.insertion && this.#wants(reader.insertion)) return this.#told(reader.insertion);
    const foreign =
      failures.find((failure) => isForeign(failure) && failure.serial > this.#earlier) ?? found.foreign;
    if (foreign && this.#wants(foreign)) return foreign.outcome;

    // A driver that is starting may bring a card that was there before the request.
    const starting = hub.drivers.some(({ state }) => state === 'starting');
    if (
      found.obstacle &&
      starting &&
      (found.readers.length === 0 || found.readers.some((one) => one.starting))
    )
      return undefined;
    if (found.obstacle && readerId !== undefined) throw ProblemError.from(found.obstacle);
    if (overdue) throw ProblemError.from(this.#nothingCame(found));
    return undefined;
  }

  #isForgotten(offer: Offer): boolean {
    return isForgotten(offer, this.request.maxAgeSeconds, this.hub.now());
  }

  #wants(offer: Offer): boolean {
    return !this.hub.stays.excludes(offer, this.request.after) && !this.#isForgotten(offer);
  }

  #isOwnAttempt({ stay, serial }: Insertion): boolean {
    return serial > (this.#tried.get(stay) ?? Infinity);
  }

  #mayTryCan(insertion: Insertion): boolean {
    return this.request.can !== undefined && needsCan(insertion) && !this.#isOwnAttempt(insertion);
  }

  /** Has the card read, or read again, if this request needs that. */
  #asks(reader: ReaderMachine): boolean {
    const { can, onlineCheck } = this.request;
    const { stays, insertions } = this.hub;
    const { insertion, offer = {} } = reader;
    if (!insertion) {
      if (!this.#wants(offer)) return false;
      // An online check writes, so it waits until the card is known not to be one that stayed in.
      reader.ask({ onlineCheck: onlineCheck && !(offer.stay && stays.isInDoubt(offer.stay)) });
    } else if (this.#mayTryCan(insertion) && this.#wants({ stay: insertion.stay })) {
      this.#tried.set(insertion.stay, insertions.count);
      reader.ask({ can });
    } else if (onlineCheck && lacksOnlineCheck(insertion) && this.#wants(insertion)) {
      reader.ask({ onlineCheck });
    } else return false;
    return true;
  }

  /** A wrong CAN is told only to the request that brought it. */
  #told(insertion: Insertion): Outcome | undefined {
    const { id: cardId, readerId, outcome } = insertion;
    if (!needsCan(insertion) || this.#isOwnAttempt(insertion)) return outcome;
    return { state: 'failed', fault: { reason: 'can-required', cardId, readerId } };
  }

  #requireOnlineCheck({ readers, holding: [reader] }: Survey): void {
    const { onlineCheck, readerId } = this.request;
    if (!onlineCheck) return;
    const meant = reader ?? (readerId === undefined ? undefined : readers[0]);
    const possible =
      meant?.checksOnline ?? this.hub.drivers.some(({ transport }) => transport === 'konnektor');
    if (!possible) throw ProblemError.from(NO_ONLINE_CHECK);
  }

  /** Where a swap can go unseen, a card that gives no bytes may be the next patient's. */
  #mayBeAnother(insertion: Insertion): boolean {
    const { id, bytes, stay } = insertion;
    if (bytes || !stay || id === this.request.after) return false;
    return !needsCan(insertion) || this.hub.stays.isInDoubt(stay);
  }

  /** At the end of a wait: a broken reader is named as such, rather than leaving a person to try the card again. */
  #nothingCame({ obstacle, readers, holding: [reader] }: Survey): Fault {
    if (reader?.offer && this.#isForgotten(reader.offer))
      return { reason: 'card-forgotten', readerId: reader.view.id };
    const hidden = reader?.insertion && this.#mayBeAnother(reader.insertion) && this.#told(reader.insertion);
    if (hidden && hidden.state === 'failed') return hidden.fault;
    const expected = readers.length > 0 || (this.hub.readers.length === 0 && this.hub.drivers.length > 0);
    return expected && obstacle ? obstacle : { reason: 'no-card' };
  }
}

/** The outcome of the present card or the next one. */
export function nextOutcome(hub: Hub, request: ReadRequest, signal: AbortSignal): Promise<Outcome> {
  const reading = new Reading(hub, request);
  return attending(hub, request.readerId, signal, () =>
    waitFor(hub, request.waitSeconds * 1000, signal, (moment) => reading.check(moment)),
  );
}

/** The outcome of one insertion, once its read has ended. */
export function outcomeOf(hub: Hub, insertion: Insertion, signal: AbortSignal): Promise<Outcome> {
  return insertion.outcome
    ? Promise.resolve(insertion.outcome)
    : waitFor(hub, 0, signal, () => insertion.outcome);
}

export function requireReady(outcome: Outcome): Outcome & { state: 'ready' } {
  if (outcome.state === 'failed') throw ProblemError.from(outcome.fault);
  return outcome;
}
