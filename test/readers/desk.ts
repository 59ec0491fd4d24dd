/** A desk with two readers on the real reader layer, whose hands and clock a history moves. */
import { setImmediate } from 'node:timers/promises';
import { encodeTemplate } from '../../service/core/cards/kvk/template.js';
import { ProblemError } from '../../service/core/problems/fault.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { KVK_DEFAULTS } from '../../service/drivers/simulator/samples/build-kvk.js';
import { buildReceipt } from '../../service/drivers/simulator/samples/build-receipt.js';
import { Printer } from '../../service/printing/printer.js';
import { HandOver } from '../../service/readers/handover/hand-over.js';
import { Hub } from '../../service/readers/hub.js';
import { toHex } from '../../service/support/bytes.js';
import { SILENT } from '../../service/support/log.js';
import { ReaderNotes } from './receptionist.js';

const kvk = (familyName) => ({
  type: 'kvk',
  template: toHex(encodeTemplate({ ...KVK_DEFAULTS, familyName })),
});
const egk = (familyName, insurantId) => buildEgk({ person: { familyName, insurantId } });

const IMAGES = {
  Albers: kvk('Albers'),
  Brandt: kvk('Brandt'),
  Conrad: egk('Conrad', 'A000500015'),
  Dorn: egk('Dorn', 'K220645122'),
};
const DAMAGED = { type: 'kvk', template: IMAGES.Albers.template.replace(/..$/, 'ff') };
const RECEIPTS = Object.fromEntries([2, 3].map((result) => [result, buildReceipt({ result })]));

export const CANS = { right: '123123', wrong: '999999' };
export const RETENTION_MS = 30_000;
const PULSE_MS = 4000;

/** One reader: its driver's side, and the receptionist's notes on it. */
class Reader {
  /** While this is set, a read waits for it. It gives the result of an online check. */
  gate;
  /** The cards that an online check was made on. */
  checked = [];

  constructor(desk, id, people, checksOnline) {
    Object.assign(this, { desk, id, people, checksOnline, notes: new ReaderNotes(desk.clock) });
    /** How it shows a swap between two looks: by its count, as a card without power, or not at all. */
    this.kind = desk.pick(['counting', 'counting', 'interrupting', 'doubting']);
  }

  plug() {
    const { id, checksOnline } = this;
    const idle = async () => {};
    const slot = { id, name: id, kind: 'stationary', watched: true, deadlineMs: 3_600_000, checksOnline };
    this.link = this.desk.host.attach({
      ...slot,
      read: (context) => this.#read(context),
      eject: idle,
      reset: idle,
    });
  }

  report(state = this.notes.card ? 'present' : 'empty') {
    this.link.report({ state, ...(state === 'offline' && { fault: { reason: 'reader-fault' } }) });
  }

  async #read({ can, onlineCheck }) {
    const { card } = this.notes;
    if (!card) throw new ProblemError('no-card');
    if (onlineCheck) this.checked.push(card);
    const result = await this.gate;
    if (card.nature === 'mute') throw new ProblemError('card-mute');
    if (card.nature === 'contactless' && can !== CANS.right)
      throw new ProblemError(can ? 'can-wrong' : 'can-required');
    if (onlineCheck && !RECEIPTS[result]) throw new ProblemError(result);
    const image = card.nature === 'damaged' ? DAMAGED : IMAGES[card.person];
    return { image: onlineCheck ? { ...image, receipt: RECEIPTS[result] } : image };
  }
}

export class Desk {
  log = [];
  printed = [];
  /** `now` is the true time. The computer's two clocks may stand still or be set back. */
  clock = { now: 0, wall: 0, monotonic: 0 };

  constructor(pick) {
    this.pick = pick;
    this.readers = [
      new Reader(this, 'left', ['Albers', 'Brandt'], false),
      new Reader(this, 'right', ['Conrad', 'Dorn'], true),
    ];
    this.samSlot = pick([true, false, false]) && new Reader(this, 'sam', [], false);
    if (this.samSlot) this.samSlot.notes.card = { nature: 'mute' };
  }

  get all() {
    return this.samSlot ? [...this.readers, this.samSlot] : this.readers;
  }

  start() {
    const { clock } = this;
    this.hub = new Hub({
      kvkRules: 'gematik',
      retentionSeconds: RETENTION_MS / 1000,
      log: SILENT,
      time: { wall: () => clock.wall, monotonic: () => clock.monotonic },
      timing: { retryMs: 3_600_000, longestRetryMs: 3_600_000 },
    });
    this.handOver = new HandOver(this.hub);
    const printer = new Printer({ format: 'form-text' }, {});
    printer.print = async ({ card }) => void this.printed.push(card.person.familyName);
    printer.printOnInsertion(this.hub, this.handOver, SILENT);
    const start = (host) => {
      this.host = host;
      for (const reader of this.all) {
        reader.plug();
        reader.report();
        reader.notes.serviceStarts();
      }
      host.up();
    };
    this.hub.add({ id: 'desk', transport: 'serial', start, stop: async () => {} });
  }

  async stop() {
    await this.hub.finish();
    await this.hub.stop();
  }

  /** Time passes while the service runs. */
  pass(ms) {
    for (let left = ms; left > 0; left -= PULSE_MS) {
      for (const key of Object.keys(this.clock)) this.clock[key] += Math.min(left, PULSE_MS);
      this.hub.check();
    }
  }

  /** Time passes unnoticed. In a laptop's sleep the monotonic clock stands still, and in a stall it does not. */
  skip(ms, isSleep) {
    for (const key of isSleep ? ['now', 'wall'] : Object.keys(this.clock)) this.clock[key] += ms;
  }

  /**
   * Sends a read. `answer` becomes the family name or the problem, and `card` the card. `fate` may be that the answer
   * cannot be rendered, or that the requester leaves while it is.
   */
  send(request, { seconds = 0, waitedSeconds = undefined, fate = 'taken' } = {}) {
    const requester = new AbortController();
    const notTaken = new Error('not taken');
    const sent = { answer: 'none yet', leave: () => requester.abort(notTaken) };
    const render = async ({ card }) => {
      await undefined;
      if (fate === 'unrenderable') throw notTaken;
      if (fate === 'left') sent.leave();
      return card;
    };
    this.handOver.read(request, { seconds, waitedSeconds, signal: requester.signal }, render).then(
      (card) => Object.assign(sent, { card, answer: card.person.familyName }),
      ({ fault, message }) =>
        (sent.answer = fault ? fault.reason + (fault.timedOut ? ', after waiting' : '') : message),
    );
    return sent;
  }

  async ask(request, options = undefined) {
    const sent = this.send(request, options);
    await this.settle();
    return sent;
  }

  poll(request, after = undefined) {
    const wait = { seconds: 0, signal: new AbortController().signal };
    return this.handOver.poll({ onlyLooks: true, ...request }, after, wait, async (answer) => answer);
  }

  settle() {
    return setImmediate();
  }

  require(what, actual, expected) {
    if (String(actual) === String(expected)) return;
    const kinds = this.all.map(({ kind, people }) => (people.length > 0 ? kind : 'a SAM slot')).join(', ');
    throw new Error(`With ${kinds}:\n  ${this.log.join('\n  ')}\n${what} is "${actual}", not "${expected}"`);
  }
}
