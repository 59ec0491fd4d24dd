/**
 * The rules of the hand-over, as a receptionist would apply them with a clock and a notepad. This model knows which
 * card is physically where, and what anybody could have seen of it. It knows nothing of the service's states or ids.
 */
export const BLINK_MS = 5000;
export const USUAL_MAX_AGE_SECONDS = 120;

/** One patient's time at a reader. `person` is known once the card has been read. */
const newVisit = ({ earliest, seen = false }) => ({ earliest, seen, had: new Set(), told: new Set() });

/** The notes on one reader. `card` is `{ person, nature }`, where nature is good, damaged, contactless or mute. */
export class ReaderNotes {
  card;
  visit;
  /** The visit that the empty slot seems to have ended. */
  left;
  /** While the card may be another than the visit's: how that other card would have arrived. */
  ifAnother;
  /** What the last read has given: `ready`, or the reason of a problem. */
  result;
  gapEnd = -Infinity;

  constructor(clock) {
    this.clock = clock;
  }

  get #isJustAfterGap() {
    return this.clock.now - this.gapEnd < BLINK_MS;
  }

  get #arrivingNow() {
    return { earliest: this.clock.now, seen: true };
  }

  /** Nothing shows that the card in the slot is the one that was read. */
  get mayBeAnother() {
    return !!this.visit.person && (!!this.ifAnother || this.result === 'kvk-inconsistent');
  }

  get ageSeconds() {
    return (this.clock.now - ((this.visit.person && this.ifAnother) || this.visit).earliest) / 1000;
  }

  /** A damaged card in place of an ejected one may be the next patient's, so its problem is shown. */
  get state() {
    if (!this.card) return 'empty';
    if (this.visit.ejected && !(this.visit.person && this.result === 'kvk-inconsistent')) return 'ejected';
    return this.result === 'ready' ? 'ready' : 'failed';
  }

  serviceStarts() {
    this.left = this.ifAnother = undefined;
    this.gapEnd = -Infinity;
    this.visit = this.card && newVisit({ earliest: -Infinity });
    this.read();
  }

  seesEmpty() {
    if (this.visit)
      this.left = { visit: this.visit, at: this.clock.now, provesNothing: this.#isJustAfterGap };
    this.visit = this.ifAnother = undefined;
  }

  seesCardArrive() {
    const left = this.left && this.clock.now - this.left.at < BLINK_MS ? this.left : undefined;
    this.left = undefined;
    if (left?.provesNothing) [this.visit, this.ifAnother] = [left.visit, this.#arrivingNow];
    else this.visit = { ...newVisit(this.#arrivingNow), before: left };
    this.read();
  }

  seesSwap() {
    this.seesEmpty();
    this.seesCardArrive();
  }

  cannotTellIfSwapped() {
    this.ifAnother ??= this.#arrivingNow;
    this.read();
  }

  losesSight() {
    const { now } = this.clock;
    if (this.left && now - this.left.at < BLINK_MS) this.visit = this.left.visit;
    this.left = undefined;
    this.ifAnother = { earliest: this.visit?.person && this.ifAnother ? this.ifAnother.earliest : now };
    // Whatever seemed to end a visit just before proves nothing.
    const { visit } = this;
    for (let before = visit?.before; before && now - before.at < BLINK_MS; before = before.visit.before) {
      const earlier = before.visit;
      if (visit.person && earlier.person && visit.person !== earlier.person) break;
      if (!visit.person) this.ifAnother = { earliest: visit.earliest };
      Object.assign(visit, { earliest: earlier.earliest, seen: earlier.seen });
      for (const key of ['person', 'ejected', 'printed', 'wasDamaged', 'check']) visit[key] ||= earlier[key];
      for (const who of earlier.had) visit.had.add(who);
      for (const note of earlier.told) visit.told.add(note);
    }
    if (visit) visit.before = undefined;
  }

  regainsSight(showsCard = !!this.card) {
    this.gapEnd = this.clock.now;
    if (!showsCard) return this.seesEmpty();
    if (!this.visit) [this.visit, this.ifAnother] = [newVisit(this.ifAnother), undefined];
    this.read();
  }

  read(withCan = false) {
    if (!this.card) return;
    const { nature, person } = this.card;
    if (nature === 'mute') this.result = 'card-mute';
    else if (nature === 'contactless' && !withCan) this.result = 'can-required';
    else if (nature === 'damaged') {
      this.result = 'kvk-inconsistent';
      this.visit.wasDamaged = true;
      if (!this.visit.person) this.ifAnother = undefined;
    } else {
      if (this.visit.person && this.visit.person !== person) this.visit = newVisit(this.ifAnother);
      if (!this.visit.person && this.visit.wasDamaged) this.visit.ejected = false;
      this.visit.person = person;
      this.ifAnother = undefined;
      this.result = this.visit.check === 'blocked' ? 'egk-blocked' : 'ready';
    }
  }

  /** The person whose form is to come out now, if any. */
  printsNow() {
    if (this.state !== 'ready' || this.visit.printed || this.ageSeconds > USUAL_MAX_AGE_SECONDS) return [];
    this.visit.printed = true;
    return [this.card.person];
  }
}

const afterWaiting = (reason) => `${reason}, after waiting`;

function tell(reason, readers, who) {
  const isKnown = readers.every(({ visit }) => visit.told.has(`${who} ${reason}`));
  for (const { visit } of readers) visit.told.add(`${who} ${reason}`);
  return isKnown ? afterWaiting(reason) : reason;
}

/** The answer to `who`, who asks these readers for the next patient. `isTaken`: the answer reaches the requester. */
export function nextPatient(
  readers,
  who,
  { maxAgeSeconds = USUAL_MAX_AGE_SECONDS, can, hasSamSlot, isTaken },
) {
  const holding = readers.filter(({ state }) => state === 'ready' || state === 'failed');
  const fresh = holding.filter((reader) => !reader.visit.had.has(who) || reader.mayBeAnother);
  if (fresh.length > 1) return tell('several-cards', fresh, who);
  const [reader] = fresh;
  if (!reader)
    return afterWaiting(holding.length > 0 ? 'card-already-read' : hasSamSlot ? 'card-mute' : 'no-card');
  if (reader.ageSeconds > maxAgeSeconds) return afterWaiting('card-forgotten');
  if (can && reader.result === 'can-required') {
    if (can === 'wrong') return 'can-wrong';
    reader.read(true);
    return nextPatient([reader], who, { maxAgeSeconds, isTaken });
  }
  if (reader.result !== 'ready') return tell(reader.result, [reader], who);
  if (isTaken) reader.visit.had.add(who);
  return isTaken ? reader.card.person : 'not taken';
}
