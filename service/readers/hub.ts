import { randomBytes } from 'node:crypto';
import type { KvkRules } from '../core/model/options.js';
import type { Transport } from '../core/model/reader.js';
import { type Fault, ProblemError } from '../core/problems/fault.js';
import { errorOrigin, type Log } from '../support/log.js';
import { withDeadline } from '../support/time.js';
import { type Clock, type Instant, steadyClock, type TimeSource } from '../support/clock.js';
import type { Driver, DriverWarning, Slot, SlotLink } from './driver.js';
import type { ReaderEvent } from './slots/card-read.js';
import { CardReads } from './slots/card-reads.js';
import { ReaderController } from './slots/controller.js';
import type { HostEvent, ReaderHost } from './slots/host.js';
import { type Timing, USUAL_TIMING } from './slots/timing.js';
import { Stays } from './stays/stays.js';
import { Trace } from './trace.js';

/** With the second that the drivers may take, this keeps a stop within three. */
const FINISH_MS = 1600;
const PULSE_MS = 1000;
/** So long without a pulse means that the computer slept, or that this process stood still. */
const SLEEP_MS = 5000;

export interface HubOptions {
  kvkRules: KvkRules;
  retentionSeconds: number;
  log: Log;
  timing?: Partial<Timing>;
  time?: TimeSource;
}

export interface DriverState {
  id: string;
  transport: Transport;
  state: 'starting' | 'up' | 'down';
  restarts: number;
  lastFault?: { at: string; fault: Fault };
  warnings?: readonly DriverWarning[];
}

/** Also tells that a driver changed, which can end a wait although no reader did. */
export type HubEvent = HostEvent | { type: 'driver.changed'; driver: DriverState };

/** One of the events that clients get. */
export const isReaderEvent = (event: HubEvent): event is ReaderEvent => /^(reader|card)\./.test(event.type);

/** All readers of all drivers, their cards, and the events about them. */
export class Hub {
  readonly instanceId = randomBytes(8).toString('hex');
  readonly stays: Stays;
  readonly cardReads: CardReads;
  readonly trace: Trace;
  readonly #drivers = new Map<Driver, { status: DriverState; links: Set<SlotLink> }>();
  readonly #readers = new Map<string, ReaderController>();
  readonly #listeners = new Set<(event: HubEvent) => void>();
  readonly #host: ReaderHost;
  readonly #clock: Clock;
  readonly #pulse = setInterval(() => this.check(), PULSE_MS).unref();
  #awakeAt: number;

  constructor({ kvkRules, retentionSeconds, log, timing: given, time }: HubOptions) {
    this.#clock = steadyClock(time);
    this.#awakeAt = this.#clock().ms;
    const timing = { ...USUAL_TIMING, ...given };
    this.stays = new Stays(this.instanceId.slice(0, 8), timing.blinkMs);
    this.cardReads = new CardReads(retentionSeconds * 1000);
    this.trace = new Trace(log);
    this.#host = {
      kvkRules,
      log,
      trace: this.trace,
      stays: this.stays,
      cardReads: this.cardReads,
      now: () => this.now(),
      timing,
      publish: (event) => this.#publish(event),
    };
  }

  get drivers(): DriverState[] {
    return [...this.#drivers.values()].map(({ status }) => status);
  }

  get readers(): ReaderController[] {
    return [...this.#readers.values()];
  }

  findReader(id: string): ReaderController | undefined {
    return this.#readers.get(id);
  }

  reader(id: string): ReaderController {
    const reader = this.#readers.get(id);
    if (!reader) throw new ProblemError('reader-unknown');
    return reader;
  }

  /** Whoever asks first after a sleep makes all readers withdraw their cards. */
  now(): Instant {
    const now = this.#clock();
    const lastAwakeMs = this.#awakeAt;
    this.#awakeAt = now.ms;
    if (now.ms - lastAwakeMs > SLEEP_MS) {
      for (const reader of this.#readers.values()) reader.wake(lastAwakeMs);
      for (const driver of this.#drivers.keys()) driver.wake?.();
    }
    return now;
  }

  /** Withdraws unconfirmed cards and drops expired ones. A request calls this first, since it may come before a timer. */
  check(): void {
    const { ms } = this.now();
    for (const reader of this.#readers.values()) reader.check(ms);
    this.cardReads.expire(ms);
  }

  /** Has all waiting requests choose again. */
  recheck(): void {
    this.#publish({ type: 'recheck' });
  }

  /** Gives the function that ends the subscription. */
  subscribe(listener: (event: HubEvent) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  add(driver: Driver): void {
    const status: DriverState = {
      id: driver.id,
      transport: driver.transport,
      state: 'starting',
      restarts: 0,
    };
    const links = new Set<SlotLink>();
    this.#drivers.set(driver, { status, links });
    const up = (): void => {
      if (status.state === 'up') return;
      if (status.state === 'down') status.restarts++;
      status.state = 'up';
      this.#publish({ type: 'driver.changed', driver: status });
    };
    const down = (fault: Fault): void => {
      if (status.state === 'down' && JSON.stringify(fault) === JSON.stringify(status.lastFault?.fault))
        return;
      status.state = 'down';
      status.lastFault = { at: new Date().toISOString(), fault };
      this.#publish({ type: 'driver.changed', driver: status });
    };
    const warn = (warnings: readonly DriverWarning[]): void => void (status.warnings = warnings);
    const { log } = this.#host;
    try {
      driver.start({ log, up, down, warn, attach: (slot) => this.#attach(slot, driver, links) });
    } catch (error) {
      log.error({ driver: driver.id, ...errorOrigin(error) }, 'driver did not start');
      down({ reason: 'internal-error' });
    }
  }

  /** Detaches the driver's readers and stops it. Their stays go on. */
  async remove(driverId: string): Promise<void> {
    for (const [driver, { links }] of this.#drivers) {
      if (driver.id !== driverId) continue;
      this.#drivers.delete(driver);
      for (const link of links) link.detach();
      await driver.stop();
    }
  }

  /** Lets running reads and erasures finish, for a while, and starts no others. */
  async finish(): Promise<void> {
    const finished = Promise.all(this.readers.map((reader) => reader.close()));
    await withDeadline(finished, FINISH_MS, () => new ProblemError('reader-timeout')).catch(() =>
      this.#host.log.warn({}, 'a reader did not finish before the stop'),
    );
  }

  async stop(): Promise<void> {
    clearInterval(this.#pulse);
    await Promise.all([...this.#drivers.keys()].map((driver) => driver.stop()));
    this.cardReads.expire(Infinity);
  }

  #attach(slot: Slot, driver: Driver, links: Set<SlotLink>): SlotLink {
    const { id } = slot;
    const taken = this.#readers.has(id);
    if (taken) this.#host.log.error({ readerId: id }, 'two readers have the same id; the second is not used');
    if (taken || !this.#drivers.has(driver))
      return { report: () => undefined, doubt: () => undefined, detach: () => undefined };

    // A reader that comes after its driver's start has been plugged in, and may blink like one that was replugged.
    if (this.#drivers.get(driver)?.status.state !== 'starting') this.stays.gap(id, this.now().ms);
    const reader = new ReaderController(slot, driver.transport, this.#host);
    const link: SlotLink = {
      report: (observation) => {
        // What was seen after a sleep must not pass for an unbroken watch.
        this.now();
        if (links.has(link)) reader.report(observation);
      },
      doubt: () => (links.has(link) ? reader.doubt() : undefined),
      detach: () => {
        if (!links.delete(link)) return;
        reader.detach();
        this.#readers.delete(id);
        this.#publish({ type: 'reader.detached', reader: reader.view });
      },
    };
    links.add(link);
    this.#readers.set(id, reader);
    this.#publish({ type: 'reader.attached', reader: reader.view });
    return link;
  }

  #publish(event: HubEvent): void {
    for (const listener of this.#listeners) {
      try {
        listener(event);
      } catch (error) {
        this.#host.log.error(errorOrigin(error), 'an event listener broke');
      }
    }
  }
}
