import type { Reader, Transport } from '../core/model/reader.js';
import { type Fault, ProblemError } from '../core/problems/fault.js';
import { Queue } from '../support/queue.js';
import { pause } from '../support/time.js';
import { Attention } from './attention.js';
import type { Instant } from './clock.js';
import { Counter, type CounterHost, REMOVED } from './counter.js';
import { type ReadContext, RECORD_GONE, type Observation, type Slot, type ReadOptions } from './driver.js';
import type { Insertion, Outcome, ReaderView } from './insertion.js';
import { bytesOf, lookOf, readSlot, type Surroundings, withinDeadline } from './operations.js';
import { type Pace, retryDelay } from './pace.js';
import { contradicts, type Offer } from './stay.js';
import type { Trace } from './trace.js';

export interface MachineHost extends Surroundings, CounterHost {
  pace: Pace;
  trace: Trace;
  now(): Instant;
}

/** What is known of the device. What clients see of it is the counter's. */
type Device =
  /** Its driver has not yet said what is in the slot. */
  | { is: 'starting' }
  /** The computer has slept, and the driver has said nothing since. */
  | { is: 'waking'; since: number }
  | { is: 'offline'; fault: Fault }
  | { is: 'empty' }
  | { is: 'present' | 'unsensed'; confirmedAt: number };

const SILENT: Fault = {
  reason: 'reader-timeout',
  detail: {
    de: 'Das Gerät bestätigt nicht mehr, dass die Karte steckt.',
    en: 'The device no longer confirms that the card is there.',
  },
};

/** The state machine of one reader: when its slot is read, and what becomes of the result. */
export class ReaderMachine {
  readonly #queue = new Queue();
  readonly #counter: Counter;
  readonly #attention: Attention;
  #device: Device = { is: 'starting' };
  #kind: Reader['kind'];
  /** Aborted whenever what is being read may no longer be what is in the slot. */
  #watching = new AbortController();
  #closed = false;

  constructor(
    private readonly slot: Slot,
    transport: Transport,
    private readonly host: MachineHost,
  ) {
    this.#kind = slot.kind;
    this.#counter = new Counter(() => ({ id: slot.id, name: slot.name, transport, kind: this.#kind }), host);
    this.#attention = new Attention(host.now, host.pace.attentionMs);
  }

  get view(): ReaderView {
    return this.#counter.view;
  }

  get insertion(): Insertion | undefined {
    return this.#counter.insertion;
  }

  /** The insertion, or the card that waits to be read. */
  get offer(): Offer | undefined {
    return this.#counter.shown.name === 'waiting'
      ? { stay: this.host.stays.in(this.slot.id) }
      : this.insertion;
  }

  get starting(): boolean {
    return this.#device.is === 'starting';
  }

  get checksOnline(): boolean {
    return this.slot.checksOnline ?? false;
  }

  report(sight: Observation): void {
    const before: Device = this.#kind === this.slot.kind ? this.#device : { is: 'starting' };
    if (before.is === 'starting') this.#saw('blind');
    this.#kind = this.slot.kind;
    const confirmedAt = this.host.now().ms;
    switch (sight.state) {
      case 'offline':
        if (before.is === 'offline' && JSON.stringify(before.fault) === JSON.stringify(sight.fault)) return;
        this.#saw('blind');
        return this.#become({ is: 'offline', fault: sight.fault });
      case 'empty':
        if (before.is === 'empty') return;
        this.#saw('empty');
        return this.#become({ is: 'empty' });
      case 'unsensed':
        if (before.is === 'unsensed') return;
        if (before.is !== 'present') return this.#become({ is: 'unsensed', confirmedAt });
        // Only after a read does a terminal show that it cannot sense a removal. The insertion lasts while its bytes do.
        this.#device = { ...before, is: 'unsensed' };
        return this.#watch();
      default: {
        const known = before.is === 'present' && this.#counter.shown.name !== 'silent';
        if (known && sight.state === 'present') return this.#confirm();
        const arrived = this.#saw(sight.state === 'swapped' ? 'swapped' : 'present');
        return this.#become({ is: 'present', confirmedAt }, arrived);
      }
    }
  }

  doubt(): void {
    if (this.#device.is === 'present' && !this.slot.onDemand) this.#watch();
  }

  /** Nobody has watched the slot for a while. */
  wake(): void {
    const device = this.#device;
    this.#saw('blind');
    if (device.is === 'unsensed') this.#become(device);
    else if (device.is === 'present' || device.is === 'empty')
      this.#become({ is: 'waking', since: this.host.now().ms });
  }

  /** Withdraws a card that its device has not confirmed in time. A read that is under way may still bring it back. */
  check(now: Instant): void {
    const device = this.#device;
    const isLate = (since: number): boolean => now.ms - since > this.host.pace.confirmMs;
    const offered = this.view.state === 'ready' || this.view.state === 'waiting';
    const unconfirmed =
      'confirmedAt' in device && offered && !this.slot.watched && isLate(device.confirmedAt);
    if (device.is === 'waking' ? !isLate(device.since) : !unconfirmed || this.#kind === 'mobile') return;
    this.#saw('blind');
    this.#counter.show({ name: 'silent', fault: SILENT });
  }

  /** Reads the waiting card, or the present one anew, with what a request brought. */
  ask(wishes: ReadOptions): void {
    const { shown } = this.#counter;
    this.#counter.show({ name: 'looking' });
    this.#watch(wishes, shown.name === 'waiting' ? shown.failures : 0);
  }

  /** A client names this reader, until `release`. A mobile terminal that was left in peace is looked at afresh. */
  attend(): { fresh?: Promise<void>; release(): void } {
    const wasIdle = this.#isIdle();
    const release = this.#attention.hold();
    if (!wasIdle) return { release };
    this.#watch();
    return { fresh: this.#queue.drained(), release };
  }

  eject(): Promise<void> {
    return this.#command(
      (signal) => this.slot.eject(signal),
      () => {
        const stay = this.host.stays.in(this.slot.id);
        // A record cannot leave, so an ejected mobile terminal would look empty for ever.
        if (this.#kind === 'mobile') return this.#become(this.#device);
        if (!stay) return;
        stay.ejected = true;
        // A card in doubt has yet to be compared, since it may be the next patient's.
        if (this.host.stays.isInDoubt(stay)) return this.#become(this.#device);
        if (this.#device.is === 'present') this.#abortWatch(REMOVED);
        this.#counter.show({ name: 'ejected' });
      },
    );
  }

  reset(): Promise<void> {
    return this.#command(
      (signal) => this.slot.reset(signal),
      () => {
        const stay = this.host.stays.in(this.slot.id);
        if (stay) stay.ejected = false;
        this.#become(this.#device);
      },
    );
  }

  /** Erases the mobile record if it is still the one offered. Resolves only after the terminal has confirmed. */
  erase(record: Insertion): Promise<void> {
    const offered = (): boolean => this.insertion === record;
    return this.#queue.run(async () => {
      const image = record.outcome?.image;
      const erase = this.slot.erase?.bind(this.slot);
      if (this.#closed) throw new ProblemError('service-unavailable');
      if (!offered() || !image || !erase) throw ProblemError.from(RECORD_GONE);
      try {
        await withinDeadline((signal) => erase(image, offered, this.#order(signal)));
      } finally {
        // However it went, whatever remains is offered under a new id, even if it has the same bytes.
        if (offered()) this.#become(this.#device);
      }
    });
  }

  /** Lets a running read or erasure finish, and starts no other. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#queue.drained();
    this.#watching.abort(new ProblemError('service-unavailable'));
  }

  #command(act: (signal: AbortSignal) => Promise<void>, then: () => void): Promise<void> {
    const meant = this.host.stays.in(this.slot.id);
    // A card that came after the request is the next patient's, and is left alone.
    const isMeant = (): boolean => this.host.stays.in(this.slot.id) === meant;
    return this.#queue.run(async () => {
      const { state, fault } = this.view;
      if (this.#closed) throw new ProblemError('service-unavailable');
      if (state === 'offline' && fault) throw ProblemError.from(fault);
      if (!isMeant()) return;
      await withinDeadline(act);
      if (isMeant()) then();
    });
  }

  /** Mobile records have no stay: each is offered until it is acknowledged. */
  #saw(seen: 'empty' | 'present' | 'swapped' | 'blind'): boolean {
    return this.#kind === 'stationary' && this.host.stays.saw(this.slot.id, seen, this.host.now());
  }

  #confirm(): void {
    if ('confirmedAt' in this.#device) this.#device.confirmedAt = this.host.now().ms;
  }

  #isIdle(): boolean {
    return this.#kind === 'mobile' && this.#device.is === 'unsensed' && !this.#attention.lasts;
  }

  #order(signal: AbortSignal, wishes?: ReadOptions): ReadContext {
    const note: ReadContext['note'] = (entry) => {
      if (!entry.failure && !signal.aborted) this.#confirm();
      this.host.trace.add({ readerId: this.slot.id, ...entry });
    };
    return { ...wishes, signal, note };
  }

  #abortWatch(cause: Fault): void {
    this.#watching.abort(ProblemError.from(cause));
    this.#watching = new AbortController();
  }

  /** Withdraws what is on offer, and begins anew. Only a card that was seen to arrive is announced before it is read. */
  #become(device: Device, arrived = false): void {
    this.#device = device;
    this.#abortWatch(device.is === 'offline' ? device.fault : REMOVED);
    if (device.is === 'offline') return this.#counter.show({ name: 'offline', fault: device.fault });
    if (device.is === 'empty') return this.#counter.show({ name: 'empty' });
    if (device.is === 'starting' || device.is === 'waking') return this.#counter.show({ name: 'looking' });
    if (this.slot.onDemand) return this.#counter.show({ name: 'waiting', failures: 0 });
    if (arrived) this.#counter.insert();
    else this.#counter.show({ name: 'looking' });
    this.#watch();
  }

  /** Reads now, in place of any read that is under way, and again for as long as another look is due. */
  #watch(wishes?: ReadOptions, failures = 0): void {
    this.#abortWatch(REMOVED);
    const { signal } = this.#watching;
    void (async (): Promise<void> => {
      for (; !signal.aborted; wishes = undefined) {
        const outcome = await this.#queue.run(() => this.#look(this.#order(signal, wishes), failures));
        failures = outcome?.state === 'failed' ? failures + 1 : 0;
        const delay = outcome && this.#delayAfter(outcome, failures);
        if (delay === undefined) return;
        await pause(delay, signal);
        if (this.slot.onDemand && !signal.aborted) return this.#counter.show({ name: 'waiting', failures });
      }
    })();
  }

  #delayAfter(outcome: Outcome, failures: number): number | undefined {
    const { pace } = this.host;
    if (this.#device.is === 'present') return retryDelay(pace, outcome, failures);
    if (this.#isIdle()) return pace.idleMs;
    return this.#kind === 'mobile' && outcome.image ? pace.recordMs : pace.lookMs;
  }

  /** Reads once. Gives undefined where the result no longer counts. */
  async #look(order: ReadContext, failures: number): Promise<Outcome | undefined> {
    if (order.signal.aborted || this.#closed) return undefined;
    const start = this.host.now().ms;
    let outcome = await readSlot(this.slot, order, this.host);
    // Asking the time also notices a sleep, which aborts this look.
    const now = this.host.now();
    if (order.signal.aborted) return undefined;
    this.#confirm();

    const fault = outcome.state === 'failed' ? outcome.fault : undefined;
    if (this.#device.is === 'present') {
      if (fault?.reason === 'no-card') outcome = { state: 'failed', fault: REMOVED };
    } else if (fault?.reason === 'no-card' || fault?.reason === 'terminal-locked') {
      this.#saw('empty');
      this.#counter.show(fault.reason === 'no-card' ? { name: 'empty' } : { name: 'locked', fault });
      return outcome;
    }

    if (failures === 0 && this.#mayBeLeaving(outcome, order)) this.#counter.show({ name: 'looking' });
    else this.#found(outcome, order, now, (now.ms - start) / 1000);
    return outcome;
  }

  /** A card that was read before and fails now is most likely being pulled. The next look tells. */
  #mayBeLeaving(outcome: Outcome, { can, onlineCheck }: ReadOptions): boolean {
    if (can !== undefined || onlineCheck || this.slot.onDemand || this.#kind === 'mobile') return false;
    return !!this.host.stays.in(this.slot.id)?.bytes && retryDelay(this.host.pace, outcome, 1) !== undefined;
  }

  /** An insertion keeps its outcome, so a look that finds something else makes a new one. */
  #found(outcome: Outcome, { onlineCheck }: ReadOptions, now: Instant, seconds: number): void {
    const current = this.insertion;
    if (current?.outcome && lookOf(current.outcome) === lookOf(outcome)) return;
    const bytes = bytesOf(outcome, this.slot);
    const stay = this.#kind === 'mobile' ? undefined : this.host.stays.read(this.slot.id, bytes, now);
    if (stay?.ejected && !contradicts({ stay, bytes })) return this.#counter.show({ name: 'ejected' });

    const insertion = current && !current.outcome ? current : this.#counter.insert();
    this.#counter.settle(Object.assign(insertion, { bytes, seconds, checkedOnline: onlineCheck }), outcome);
  }
}
