/** Plays one random history at the desk, and holds the reader layer to the receptionist's notes after every step. */
import { seededChoices } from '../support/seeded.js';
import { CANS, Desk, RETENTION_MS } from './desk.js';
import { BLINK_MS, nextPatient } from './receptionist.js';

const RECIPIENTS = [
  { tokenId: 'one' },
  { tokenId: 'one' },
  { tokenId: 'one', consumer: 'watch' },
  { tokenId: 'two' },
];
const nameOf = ({ tokenId, consumer }) => (consumer ? `${tokenId}/${consumer}` : tokenId);

/** What happens to the cards and the readers. */
export const EVENTS = [
  'insert',
  'pull',
  'swap',
  'sleep',
  'replug',
  'fault',
  'reset',
  'eject',
  'garble',
  'restart',
  'setClockBack',
];
/** Requests that last while something happens. */
export const SCENES = ['twoTabs', 'slowRead', 'muteCard', 'canAttempt', 'onlineCheck', 'pollForPulledCard'];

class History {
  /** The last card that a released client has got from each reader, and passes as `after`. */
  lastCards = new Map();

  constructor(pick) {
    this.desk = new Desk(pick);
    this.pick = (choices) => {
      const choice = pick(choices);
      const { log } = this.desk;
      log[log.length - 1] += ` ${choice?.tokenId ? nameOf(choice) : (choice?.id ?? choice)}`;
      return choice;
    };
  }

  anyCard(reader) {
    return {
      person: this.pick(reader.people),
      nature: this.pick(['good', 'good', 'good', 'damaged', 'contactless']),
    };
  }

  insert(reader, card = this.anyCard(reader)) {
    if (reader.notes.card) this.pull(reader);
    reader.notes.card = card;
    reader.report();
    reader.notes.seesCardArrive();
  }

  pull(reader) {
    reader.notes.card = undefined;
    reader.report();
    reader.notes.seesEmpty();
  }

  swap(reader) {
    const { notes, kind } = reader;
    if (!notes.card) return this.insert(reader);
    notes.card = this.anyCard(reader);
    if (kind === 'doubting') reader.link.doubt();
    else reader.report(kind === 'counting' ? 'swapped' : 'interrupted');
    return kind === 'counting' ? notes.seesSwap() : notes.cannotTellIfSwapped();
  }

  /** While nobody looks, anything may happen. */
  unseen(reader) {
    const act = this.pick(['stays', 'stays', 'pulled', 'put']);
    if (act !== 'stays') reader.notes.card = act === 'put' ? this.anyCard(reader) : undefined;
    return act;
  }

  /** A reader that comes back may call its card absent for a moment, or count an insertion that never was. */
  comeBack(reader, ways = ['truly', 'truly', 'blinking', 'counting']) {
    const { notes } = reader;
    const way = notes.card ? this.pick(ways) : 'truly';
    reader.report({ blinking: 'empty', counting: 'swapped' }[way]);
    notes.regainsSight(way !== 'blinking' && !!notes.card);
    if (way !== 'blinking') return;
    reader.report();
    notes.seesCardArrive();
  }

  sleep() {
    const { desk } = this;
    for (const { notes } of desk.all) notes.losesSight();
    desk.skip(this.pick([6000, 60_000, 8 * 3_600_000]), this.pick([true, false]));
    for (const reader of desk.readers) this.unseen(reader);
    for (const reader of desk.all) this.comeBack(reader);
  }

  replug(reader) {
    const { notes } = reader;
    const wasRead = notes.card && notes.result === 'ready' && notes.card.nature === 'good';
    // A reader that is unplugged may first call its card absent.
    if (this.pick([true, false])) {
      reader.report('empty');
      notes.seesEmpty();
    }
    reader.link.detach();
    notes.losesSight();
    this.desk.pass(this.pick([1000, 130_000]));
    // With its card still in it, a reader may also come back under another name.
    if (this.unseen(reader) === 'stays' && wasRead && this.pick([true, false])) reader.id += '+';
    reader.plug();
    this.comeBack(reader);
  }

  fault(reader) {
    reader.report('offline');
    reader.notes.losesSight();
    this.desk.pass(this.pick([1000, 130_000]));
    this.unseen(reader);
    this.comeBack(reader);
  }

  async reset({ id, notes }) {
    await this.desk.hub.reader(id).reset();
    if (notes.visit) notes.visit.ejected = false;
    notes.read();
  }

  async eject({ id, notes }) {
    // Where the card may be another, it is read again at once, and that is another history.
    if (notes.card && notes.mayBeAnother) return;
    await this.desk.hub.reader(id).eject();
    if (notes.visit) notes.visit.ejected = true;
  }

  /** A good card reads garbled, or a damaged one well, without having moved. */
  garble(reader) {
    const { card, visit } = reader.notes;
    if (!card || card.nature === 'contactless' || (visit.person ?? card.person) !== card.person)
      return undefined;
    card.nature = card.nature === 'good' ? 'damaged' : 'good';
    return this.reset(reader);
  }

  async restart() {
    await this.desk.stop();
    for (const reader of this.desk.readers) this.unseen(reader);
    for (const last of this.lastCards.values()) last.isFromEarlierRun = true;
    this.desk.start();
  }

  setClockBack() {
    this.desk.clock.wall -= 3_600_000;
  }

  /** Leaves the reader empty for so long that the next card is a new patient, whatever came before. */
  clear(reader) {
    this.pull(reader);
    this.desk.pass(2 * BLINK_MS);
  }

  async arrive(reader, nature = 'good') {
    const card = { person: this.pick(reader.people), nature };
    this.insert(reader, card);
    await this.desk.settle();
    return card;
  }

  /** Holds the reader's reads until the returned function is called. */
  holdReads(reader) {
    let open;
    reader.gate = new Promise((resolve) => (open = resolve));
    return (result) => ((reader.gate = undefined), open(result), this.desk.settle());
  }

  async twoTabs(reader) {
    const { desk } = this;
    this.clear(reader);
    const tab = (tokenId, waitedSeconds = 0) =>
      desk.send({ readerId: reader.id, recipient: { tokenId } }, { seconds: 600, waitedSeconds });
    const fate = this.pick(['stays', 'is closed']);
    const [older, other, newest, continued] = [tab('one'), tab('two'), tab('one'), tab('one', 240)];
    if (fate === 'is closed') newest.leave();
    const { person } = await this.arrive(reader);
    const answers = [newest, older, continued, other].map(({ answer }) => answer);
    const expected = fate === 'stays' ? [person, 'none yet'] : ['not taken', person];
    desk.require('what the newest, an older, the oldest and another token get', answers, [
      ...expected,
      'none yet',
      person,
    ]);
    for (const sent of [older, continued]) sent.leave();
    reader.notes.visit.had.add('one').add('two');
  }

  async slowRead(reader) {
    const { desk } = this;
    this.clear(reader);
    const finish = this.holdReads(reader);
    const { person } = await this.arrive(reader);
    const sent = await desk.ask({ readerId: reader.id, maxAgeSeconds: 2 });
    desk.pass(3000);
    await finish();
    desk.require('a card that grew too old during its read', sent.answer, person);
  }

  async muteCard(reader) {
    this.clear(reader);
    await this.arrive(reader, 'mute');
    const { answer } = await this.desk.ask({ readerId: reader.id }, { seconds: 600 });
    this.desk.require('a mute card that was seen to arrive', answer, 'card-mute');
    this.clear(reader);
  }

  async canAttempt(reader) {
    const { desk } = this;
    this.clear(reader);
    await this.arrive(reader, 'contactless');
    const finish = this.holdReads(reader);
    const sent = await desk.ask({ readerId: reader.id, can: CANS.right }, { seconds: 600 });
    await this.arrive(reader, 'contactless');
    desk.require('a CAN whose card has left', sent.answer, 'card-removed');
    await finish();
  }

  async onlineCheck() {
    const { desk } = this;
    const [, reader] = desk.readers;
    const { notes } = reader;
    this.clear(reader);
    const card = await this.arrive(reader);
    this.requirePrinted();
    const request = { readerId: reader.id, onlineCheck: true };
    for (let round = 0, isChecked = false; round < 3; round++) {
      reader.checked = [];
      const finish = this.holdReads(reader);
      const sent = [await desk.ask(request), await desk.ask(request)];
      const answers = () => sent.map(({ answer, card }) => card?.onlineCheck?.result ?? answer);
      desk.require(
        'a plain read during the check',
        (await desk.ask({ readerId: reader.id })).answer,
        card.person,
      );
      if (isChecked) {
        await finish();
        return desk.require('a check after a good receipt', [...answers(), reader.checked.length], [2, 2, 0]);
      }
      const meanwhile = this.pick(['nothing', 'nothing', 'gap', 'next card']);
      if (meanwhile === 'next card') {
        await this.arrive(reader);
        desk.require('a check whose card has left', answers(), ['card-removed', 'card-removed']);
        await finish(2);
        return desk.require(
          'the checked cards',
          [reader.checked.length, reader.checked[0] === card],
          [1, true],
        );
      }
      if (meanwhile === 'gap') {
        reader.report('offline');
        notes.losesSight();
        this.comeBack(reader, ['truly']);
      }
      const result = this.pick([2, 3, 'reader-timeout', 'egk-blocked']);
      await finish(result);
      desk.require(
        'what two requests get, and how many checks ran',
        [...answers(), reader.checked.length],
        [result, result, 1],
      );
      if (result === 'egk-blocked') {
        // After a gap, only the read that follows shows which card the verdict was about.
        if (meanwhile === 'gap') return this.clear(reader);
        notes.visit.check = 'blocked';
        return notes.read();
      }
      isChecked = result === 2;
      if (this.pick([true, false])) await this.reset(reader).then(desk.settle);
    }
  }

  async pollForPulledCard(reader) {
    const { desk } = this;
    this.clear(reader);
    const request = { readerId: reader.id, maxAgeSeconds: 10 };
    const { cursor } = await desk.poll(request);
    const { person } = await this.arrive(reader);
    this.requirePrinted();
    const [inMs, outMs] = [this.pick([8000, 12_000]), this.pick([20_000, 40_000])];
    desk.pass(inMs);
    this.clear(reader);
    if (this.pick(['awake', 'asleep']) === 'awake') desk.pass(outMs - 2 * BLINK_MS);
    else {
      for (const { notes } of desk.all) notes.losesSight();
      desk.skip(outMs - 2 * BLINK_MS, true);
      for (const one of desk.all) this.comeBack(one);
    }
    const { card, gap } = await desk.poll(request, cursor);
    const expected =
      outMs > RETENTION_MS ? [undefined, true] : [inMs < 10_000 ? person : undefined, undefined];
    desk.require('the pulled card and the gap', [card?.person.familyName, gap], expected);
  }

  async askForNext() {
    const { desk } = this;
    const recipient = this.pick(RECIPIENTS);
    const named = this.pick([undefined, undefined, ...desk.readers]);
    const maxAgeSeconds = this.pick([undefined, undefined, 10]);
    const way = this.pick([
      'taken',
      'taken',
      'taken',
      'right',
      'right',
      'wrong',
      'unrenderable',
      'left',
      'poll',
    ]);
    const can = way in CANS ? way : undefined;
    const request = { recipient, readerId: named?.id, maxAgeSeconds, can: CANS[can] };
    const expected = nextPatient(
      (named ? [named] : desk.readers).map(({ notes }) => notes),
      nameOf(recipient),
      {
        maxAgeSeconds,
        can,
        hasSamSlot: desk.samSlot && !named,
        isTaken: way !== 'unrenderable' && way !== 'left',
      },
    );
    if (way !== 'poll')
      return desk.require('the next patient', (await desk.ask(request, { fate: way })).answer, expected);
    const { card, fault } = await desk.poll(request);
    desk.require('the poll', card?.person.familyName ?? fault?.reason ?? 'no-card', expected.split(',')[0]);
  }

  /** A client that was written before `next` passes the id of its last card. */
  async askWithAfter(reader) {
    const { notes } = reader;
    if (notes.state !== 'ready') return;
    const last = this.lastCards.get(reader);
    const { answer, card } = await this.desk.ask({ readerId: reader.id, after: last?.id });
    const isPassedOver = last?.isFromEarlierRun ? !notes.visit.seen : notes.visit.had.has(last?.id);
    this.desk.require(
      'the card after the last',
      answer,
      isPassedOver ? 'no-card, after waiting' : notes.card.person,
    );
    if (!card) return;
    notes.visit.had.add(card.id);
    this.lastCards.set(reader, { id: card.id });
  }

  requirePrinted() {
    const { desk } = this;
    desk.require(
      'what was printed',
      desk.printed.splice(0).sort(),
      desk.readers.flatMap(({ notes }) => notes.printsNow()).sort(),
    );
  }

  async step(name) {
    const { desk } = this;
    desk.log.push(name);
    await this[name](this.pick(desk.readers));
    await desk.settle();
    for (const { id, notes } of desk.readers) {
      const { state, presentSince } = desk.hub.reader(id).view;
      desk.require(`the state of ${id}`, state, notes.state);
      desk.require(`whether ${id} has a presentSince`, !!presentSince, !!notes.visit?.seen);
    }
    this.requirePrinted();
  }
}

const STEPS = [...EVENTS, ...EVENTS, 'insert', 'insert', 'insert', 'swap', 'sleep', 'scene', 'scene'];

/** Throws where the reader layer and the model differ. Gives the steps. */
export async function playHistory(seed, length) {
  const pick = seededChoices(seed);
  const history = new History(pick);
  const { desk } = history;
  const steps = [];
  desk.log.push(`seed ${seed}`);
  desk.start();
  await desk.settle();
  for (let count = 0; count < length; count++) {
    desk.log.push('wait');
    desk.pass(history.pick([150, 150, 2000, 4000, 6000, 70_000]));
    const step = pick(STEPS);
    steps.push(step === 'scene' ? pick(SCENES) : step);
    await history.step(steps.at(-1));
    for (let asks = pick([0, 1, 1, 2]); asks > 0; asks--)
      await history.step(pick(['askForNext', 'askForNext', 'askForNext', 'askWithAfter']));
  }
  await desk.stop();
  return steps;
}
