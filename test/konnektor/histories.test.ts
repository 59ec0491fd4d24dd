/** Random days at a desk with a Konnektor, on the real driver and reader layer, in virtual time. */
import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ProblemError } from '../../service/core/problems/fault.js';
import { KonnektorDriver } from '../../service/drivers/konnektor/driver.js';
import { fault } from '../../service/drivers/simulator/konnektor/documents.js';
import {
  SIMULATED_CONTEXT,
  SimulatedKonnektor,
  SLOTS,
} from '../../service/drivers/simulator/konnektor/konnektor.js';
import { REAL_TIMING } from '../../service/drivers/simulator/konnektor/timing.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { HandOver } from '../../service/readers/handover/hand-over.js';
import { Hub } from '../../service/readers/hub.js';
import { SILENT } from '../../service/support/log.js';
import { seededChoices } from '../support/seeded.js';
import { practiceSystemReads } from './practice-system.js';

const HISTORIES = Number(process.env.EGK_TEST_HISTORIES ?? 10_000);
const LOOK_MS = 1000;
/** Only a check is ever refused with this code. */
const CHECK_FAULT = 3040;

const PEOPLE = { Adler: 'A000500015', Brandt: 'K220645122', Conrad: 'M482913576' };
const IMAGES = Object.entries(PEOPLE).map(([familyName, insurantId], index) => ({
  name: familyName,
  image: buildEgk({ person: { familyName, insurantId }, iccsn: `8027688311000000000${index}` }),
}));

const STEPS = ['insert', 'insert', 'pull', 'check', 'check', 'checkById', 'read', 'secondClient', 'fault'];
const FAULTS = ['a list fails', 'an answer is lost', 'a check is refused', 'restart'];

class Day {
  log = [];
  /** What this day has shown, so that the test can tell that its cases really occur. */
  seen = new Set();
  requests = [];
  faults = new Set();
  /** The name on the card that the last list of cards showed. */
  listed;
  lastCard;
  error;

  constructor(seed) {
    this.pick = seededChoices(seed);
    this.log.push(`seed ${seed}`);
    // Half of a real Konnektor's times, since each virtual second costs a GetCards.
    this.simulator = new SimulatedKonnektor({ ...REAL_TIMING, readMs: 2000, checkMs: 3000 });
    this.simulator.onCheck = (card) => this.#checkArrives(card);
    this.wire = { breaks: 0, reset() {}, close() {}, send: (request) => this.#send(request) };
    const readOnInsertion = this.pick([false, false, false, true]);
    this.isShared = !readOnInsertion;
    this.hub = new Hub({ kvkRules: 'gematik', retentionSeconds: 30, log: SILENT });
    this.handOver = new HandOver(this.hub);
    this.hub.add(new KonnektorDriver({ ...SIMULATED_CONTEXT, readOnInsertion }, { wire: this.wire }));
  }

  get card() {
    return this.simulator.terminal().slots.get(SLOTS.patient);
  }

  require(holds, what) {
    if (!holds) this.error ??= new Error(`${this.log.join(', ')}: ${what}`);
  }

  async #send(request) {
    const xml = request.call?.xml ?? '';
    const [isList, isCheck] = [xml.includes('<op:GetCards'), xml.includes('PerformOnlineCheck>true')];
    if (isList && this.faults.delete('a list fails')) {
      this.listed = undefined;
      throw new ProblemError('reader-unavailable');
    }
    const reply = await this.simulator.send(request);
    if (isList) {
      this.listed = this.card?.name;
      for (const open of this.requests) open.meant ??= this.listed;
    }
    if (isCheck && this.faults.delete('an answer is lost')) throw new ProblemError('reader-unavailable');
    return isCheck && this.faults.delete('a check is refused')
      ? { status: 500, text: fault(CHECK_FAULT) }
      : reply;
  }

  /** The two promises: some request has meant this card, and has had no check yet. */
  #checkArrives(card) {
    const asking = this.requests.filter(({ isCheck, isOver }) => isCheck && !isOver);
    const owners = asking.filter(({ meant }) => meant === card.name);
    this.require(owners.length > 0, `${card.name} is checked, but no request meant that card`);
    this.require(
      owners.some(({ hasCheck }) => !hasCheck),
      `${card.name} is checked twice for one request`,
    );
    this.require(!card.hasGoodReceipt, `${card.name} is checked again after a good receipt`);
    for (const owner of owners) owner.hasCheck = true;
    this.seen.add(card.wasChecked ? 'a check for a new request' : 'a check');
    if (owners.length > 1) this.seen.add('a shared check');
    card.wasChecked = true;
  }

  /** A request means the card that the gateway sees when it arrives, or else the first that the gateway sees after. */
  #ask(isCheck, meant, send) {
    const request = { isCheck, meant, leave: new AbortController() };
    this.requests.push(request);
    const wait = { seconds: this.pick([0, 3, 600]), signal: request.leave.signal };
    send(wait, async ({ card }) => card)
      .then(
        (card) => {
          const name = card.person.familyName;
          this.lastCard = { id: card.id, name };
          if (!isCheck) return;
          this.require(name === request.meant, `a request for ${request.meant} gets ${name}`);
          this.require(card.onlineCheck, 'a check gives no receipt');
          if (card.onlineCheck?.result === 2 && this.card?.wasChecked && this.card.name === name)
            this.card.hasGoodReceipt = true;
          this.seen.add(`result ${card.onlineCheck?.result}`);
        },
        (error) => {
          this.require(error.fault || request.leave.signal.aborted, `a request broke with ${error}`);
          this.require(isCheck || error.fault?.code !== CHECK_FAULT, "a plain read gets a check's failure");
          if (request.hasCheck) this.seen.add(`a check that ends with ${error.fault?.reason}`);
        },
      )
      .finally(() => (request.isOver = true));
  }

  /** It also swaps, since the gateway does not look between the two. The practice system may read the new card. */
  async insert() {
    const { name, image } = this.pick(IMAGES.filter((one) => one.name !== this.card?.name));
    const isInSight = this.listed === this.card?.name;
    const card = { type: 'EGK', image, name, onlineResult: this.pick([2, 3]) };
    this.log.push(name);
    this.simulator.put(card);
    if (!this.isShared || !isInSight || this.pick([true, false])) return;
    await this.pass(LOOK_MS);
    void practiceSystemReads(this.simulator).then((result) => {
      this.require(result !== 4093, 'the practice system is locked out of its read at the insertion');
      if (result === 'read' && this.requests.some(({ isOver }) => !isOver)) this.seen.add('giving way');
    });
  }

  pull() {
    this.simulator.remove();
  }

  check() {
    this.#ask(true, this.listed, (wait, render) => this.handOver.read({ onlineCheck: true }, wait, render));
  }

  checkById() {
    const { id, name } = this.lastCard ?? {};
    if (id) this.#ask(true, name, (wait, render) => this.handOver.checkOnline(id, {}, wait, render));
  }

  read() {
    this.#ask(false, undefined, (wait, render) => this.handOver.read({}, wait, render));
  }

  secondClient() {
    void practiceSystemReads(this.simulator);
  }

  fault() {
    const which = this.pick(FAULTS);
    this.log.push(which);
    if (which !== 'restart') return void this.faults.add(which);
    this.wire.breaks++;
    this.simulator.restart();
    this.simulator.connect();
  }

  async pass(ms) {
    for (let left = ms; left > 0; left -= 500) {
      vi.advanceTimersByTime(500);
      await setImmediate();
    }
  }

  async play(length) {
    await setImmediate();
    for (let count = 0; count < length; count++) {
      const step = count === 0 ? 'insert' : this.pick(STEPS);
      const ms = this.pick([0, 0, 1000, 1000, 2500]);
      this.log.push(step);
      await this[step]();
      await setImmediate();
      this.log.push(`${ms} ms`);
      await this.pass(ms);
    }
    for (let seconds = 0; seconds < 6 && this.requests.some(({ isOver }) => !isOver); seconds++)
      await this.pass(1000);
    for (const { leave } of this.requests) leave.abort();
    await this.hub.stop();
    await setImmediate();
    vi.clearAllTimers();
    if (this.error) throw this.error;
  }
}

test(`in ${HISTORIES} seeded histories, no check runs on a card that its request did not mean, and none runs twice`, async () => {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance'],
  });
  onTestFinished(() => void (vi.useRealTimers(), (Error.stackTraceLimit = stackTraceLimit)));

  const seen = new Set();
  for (let seed = 0; seed < HISTORIES; seed++) {
    const day = new Day(seed);
    await day.play(seed % 100 === 0 ? 40 : 6);
    for (const what of day.seen) seen.add(what);
  }
  expect([...seen]).toEqual(
    expect.arrayContaining([
      'a check',
      'a shared check',
      'a check for a new request',
      'result 2',
      'result 3',
      'a check that ends with card-removed',
      'a check that ends with reader-unavailable',
      'a check that ends with konnektor-refused',
      'giving way',
    ]),
  );
}, 900_000);
