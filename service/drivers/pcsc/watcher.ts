import { faultOf, type Fault } from '../../core/problems/fault.js';
import type { Driver, DriverHost, SlotLink } from '../../readers/driver.js';
import { errorOrigin } from '../../support/log.js';
import { Backoff, pause } from '../../support/time.js';
import { STATE, type ReaderSight } from './binding.js';
import { problemOf, translated } from './errors.js';
import { NativeError } from './native-error.js';
import { Occupancy } from './occupancy.js';
import { PLATFORMS } from './platforms.js';
import { idFor, isIgnored } from './reader-ids.js';
import type { Remote } from './remote.js';
import { PcscSlot, type Surroundings } from './slot.js';

/** Plugging a reader ends a wait or two for nothing. More in a row show a library that does not wait at all. */
const MOST_FUTILE_LOOKS = 3;

interface Attached {
  id: string;
  link: SlotLink;
  occupancy: Occupancy;
}

/** Follows the readers and their cards, and starts afresh whenever the service fails. */
export class Watcher implements Driver {
  readonly id = 'pcsc';
  readonly transport = 'pcsc';
  readonly #attached = new Map<string, Attached>();
  readonly #stopping = new AbortController();
  #context?: bigint;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly ignoreReaders: readonly string[],
  ) {}

  start(host: DriverHost): void {
    void this.#run(host);
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    const context = this.#context;
    this.#context = undefined;
    await this.surroundings.pool.stop(context);
  }

  async #run(host: DriverHost): Promise<void> {
    const { pool, platform, timing } = this.surroundings;
    const { signal } = this.#stopping;
    const backoff = new Backoff(timing.firstRetry, timing.longestRetry);
    while (!signal.aborted) {
      let remote: Remote | undefined;
      try {
        remote = await pool.take(this);
        await this.#watch(remote, host, backoff);
      } catch (error) {
        if (signal.aborted) return;
        if (!(error instanceof NativeError)) host.log.error(errorOrigin(error), 'watching PC/SC failed');
        this.#context = undefined;
        if (remote) void pool.giveBack(remote, 'leave');
        this.#goDown(host, faultOf(translated(error, platform)));
        await pause(backoff.next(), signal);
      }
    }
  }

  async #watch(remote: Remote, host: DriverHost, backoff: Backoff): Promise<void> {
    const { pool, timing } = this.surroundings;
    const { signal } = this.#stopping;
    const deadline = timing.watch + timing.call;
    this.#context = await remote.call(timing.call, 'open');
    let before: string | undefined;
    let futile = 0;
    for (let lookedAt = Date.now(); ;) {
      const readers = await remote.call(deadline, 'watch', timing.watch);
      signal.throwIfAborted();
      const elapsed = Date.now() - lookedAt;
      lookedAt += elapsed;
      const hadReaders = this.#attached.size > 0;
      this.#update(host, readers);
      host.up();
      if (this.#attached.size > 0 && (!hadReaders || before === undefined)) pool.prepare();
      if (before !== undefined) backoff.reset();
      const now = JSON.stringify(readers);
      futile = now === before && elapsed < timing.idleLook ? futile + 1 : 0;
      if (futile > MOST_FUTILE_LOOKS) await pause(timing.idleLook, signal);
      before = now;
    }
  }

  #update(host: DriverHost, readers: readonly ReaderSight[]): void {
    const wanted = readers
      .filter(({ name, state }) => !(state & STATE.unknown) && !isIgnored(name, this.ignoreReaders))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    // Detaching comes first, so that a reader which is back under another index finds its id free.
    for (const [name, { link, occupancy }] of this.#attached) {
      if (wanted.some((reader) => reader.name === name)) continue;
      // The next reader of that name is not this slot's.
      occupancy.lose();
      link.detach();
      this.#attached.delete(name);
    }
    for (const reader of wanted) {
      const { link, occupancy } = this.#attached.get(reader.name) ?? this.#attach(host, reader.name);
      for (const observation of occupancy.see(reader)) link.report(observation);
    }
  }

  #attach(host: DriverHost, name: string): Attached {
    const { platform } = this.surroundings;
    const taken = new Set([...this.#attached.values()].map((other) => other.id));
    const id = idFor(name, PLATFORMS[platform], taken);
    const occupancy = new Occupancy(this.#unavailable());
    const link = host.attach(new PcscSlot(id, name, occupancy, this.surroundings));
    const attached = { id, link, occupancy };
    this.#attached.set(name, attached);
    return attached;
  }

  #goDown(host: DriverHost, fault: Fault): void {
    for (const { link, occupancy } of this.#attached.values()) link.report(occupancy.lose(fault));
    host.down(fault);
  }

  #unavailable(): Fault {
    const error = new NativeError('SCARD_E_READER_UNAVAILABLE', 'SCARD_STATE_UNAVAILABLE');
    return problemOf(error, this.surroundings.platform).fault;
  }
}
