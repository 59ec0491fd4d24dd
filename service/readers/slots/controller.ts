import type { Transport } from '../../core/model/reader.js';
import { type Fault, ProblemError } from '../../core/problems/fault.js';
import { Queue } from '../../support/queue.js';
import { type Observation, type ReadOptions, RECORD_GONE, type Slot } from '../driver.js';
import type { Arrival, Stay } from '../stays/stay.js';
import type { Attempt, Presence } from './attempt.js';
import { Attention } from './attention.js';
import type { CardRead, ReaderView } from './card-read.js';
import { DeviceWatch } from './device-watch.js';
import type { ReaderHost } from './host.js';
import { ReaderPresenter, REMOVED } from './presenter.js';
import { type HoldOff, ReadScheduler } from './read-scheduler.js';
import { withinDeadline } from './read-slot.js';

/** The card or mobile record in a reader at one moment, with all that a request needs to judge it. */
export interface PresentCard extends Pick<CardRead, 'stay' | 'owner'> {
  reader: ReaderView;
  presence: Presence;
  /** Absent until a card that is read on demand has been read. */
  read?: CardRead;
  /** Only while no read has shown that this is still the stay's card: the arrival that another card would have. */
  arrivalIfAnother?: Arrival;
  /** A plain read is under way, or the device has yet to confirm the card. Both have a deadline. */
  pending: boolean;
  attempt?: Attempt;
  holdOff?: HoldOff;
}

const SILENT: Fault = {
  reason: 'reader-timeout',
  detail: {
    de: 'Das Gerät bestätigt nicht mehr, dass die Karte steckt.',
    en: 'The device no longer confirms that the card is there.',
  },
};

/** One reader. It turns what the driver reports, and what clients command, into reads and into what the reader shows. */
export class ReaderController {
  readonly #queue = new Queue();
  readonly #watch: DeviceWatch;
  readonly #presenter: ReaderPresenter;
  readonly #reads: ReadScheduler;
  readonly #attention: Attention;
  #presence: Presence;

  constructor(
    private readonly slot: Slot,
    transport: Transport,
    private readonly host: ReaderHost,
  ) {
    const watch = (this.#watch = new DeviceWatch(slot, host));
    const presenter = (this.#presenter = new ReaderPresenter(
      () => ({
        id: slot.id,
        name: slot.name,
        transport,
        kind: watch.kind,
        deadlineSeconds: slot.deadlineMs / 1000,
      }),
      host,
    ));
    this.#reads = new ReadScheduler(
      {
        slot,
        watch,
        presenter,
        queue: this.#queue,
        presence: () => this.#presence,
        isIdle: () => this.#isIdle(),
      },
      host,
    );
    this.#attention = new Attention(host.now, host.timing.attentionMs);
    this.#presence = { readerId: slot.id };
  }

  get view(): ReaderView {
    return this.#presenter.view;
  }

  /** The read that is on offer. */
  get read(): CardRead | undefined {
    return this.#presenter.read;
  }

  get starting(): boolean {
    return this.#watch.device.is === 'starting';
  }

  get checksOnline(): boolean {
    return this.slot.checksOnline ?? false;
  }

  /** Of the card that the device shows, also while that is still being identified. */
  get presence(): Presence | undefined {
    return this.#watch.device.is === 'present' ? this.#presence : undefined;
  }

  /** Undefined where the reader offers nothing, or is still finding out what it holds. */
  presentCard(nowMs: number): PresentCard | undefined {
    const { read, shown, view } = this.#presenter;
    const { attempt, holdOff } = this.#reads;
    const isReadOnDemand =
      shown.name === 'looking' && !!this.slot.onDemand && this.#watch.device.is === 'present';
    const stay = read ? read.stay : shown.name === 'waiting' || isReadOnDemand ? this.#stay() : undefined;
    const owner = read?.owner ?? stay;
    if (!owner) return undefined;
    const isGood = read?.outcome?.state === 'ready';
    const isBeingRead = read ? !read.outcome : isReadOnDemand && !attempt;
    return {
      reader: view,
      presence: this.#presence,
      stay,
      owner,
      read,
      arrivalIfAnother: stay && !isGood ? this.host.stays.arrivalIfAnother(this.slot.id) : undefined,
      pending: isBeingRead || (isGood && this.#watch.isUnconfirmed(nowMs)),
      attempt,
      holdOff,
    };
  }

  report(observation: Observation): void {
    const change = this.#watch.report(observation);
    if (change === 'none') return;
    if (change === 'confirmed') return this.host.publish({ type: 'recheck' });
    if (change === 'no-longer-sensed') return this.#reads.startReading();
    // After a gap the driver reports the card again. Whether that still is the checked one is for the slot to tell.
    const hasLeft = ['empty', 'swapped', 'different-card'].includes(observation.state);
    this.#endPresence('fault' in observation ? observation.fault : REMOVED, hasLeft);
    this.#startOver(change === 'arrival');
    const { onDemand, yieldMs } = this.slot;
    if (this.#watch.device.is === 'present' && onDemand && yieldMs) this.#reads.holdOffFor(yieldMs);
  }

  /** The device cannot show whether the card was swapped. It stays on offer while it is read and compared. */
  doubt(): void {
    if (this.#watch.device.is !== 'present' || this.slot.onDemand) return;
    this.#watch.observe('doubt');
    this.#reads.startReading();
  }

  /** The computer has slept since then. */
  wake(sinceMs: number): void {
    if (!this.#watch.interrupt(sinceMs)) return;
    this.#endPresence(REMOVED, false);
    this.#startOver();
  }

  /** The driver has given the reader up, and reports on it no more. */
  detach(): void {
    const { state, fault } = this.view;
    const cause: Fault = state === 'offline' && fault ? fault : { reason: 'reader-unavailable' };
    this.report({ state: 'offline', fault: cause });
    this.#endPresence(cause, true);
  }

  /** Withdraws a card that its device has not confirmed in time. A read that is under way may still bring it back. */
  check(nowMs: number): void {
    const { state } = this.view;
    if (!this.#watch.hasGoneSilent(nowMs, state === 'ready' || state === 'waiting')) return;
    this.#endPresence(SILENT, false);
    this.#presenter.show({ name: 'offline', fault: SILENT });
  }

  /** Reads the card that is waiting. */
  startRead(): void {
    this.#presenter.show({ name: 'looking' });
    this.#reads.startReading();
  }

  /** Gives the attempt that is running, which must be the same one, or starts it. */
  joinAttempt(options: ReadOptions): Attempt {
    const attempt = this.#reads.attempt ?? this.#reads.startAttempt(options);
    if (this.#presenter.shown.name === 'waiting') this.#presenter.show({ name: 'looking' });
    return attempt;
  }

  /** A client names this reader, until `release`. A mobile terminal that was left in peace is looked at afresh. */
  attend(): { fresh?: Promise<void>; release(): void } {
    const wasIdle = this.#isIdle();
    const release = this.#attention.hold();
    if (!wasIdle) return { release };
    this.#reads.startReading();
    return { fresh: this.#queue.drained(), release };
  }

  eject(): Promise<void> {
    return this.#command(
      (signal) => this.slot.eject(signal),
      () => {
        // A record cannot leave, so an ejected mobile terminal would look empty for ever.
        if (this.#watch.kind === 'mobile') return this.#startOver();
        const stay = this.#stay();
        if (!stay) return;
        stay.ejected = true;
        this.#endPresence(REMOVED, true);
        // A card that has yet to be compared may be the next patient's.
        if (this.host.stays.arrivalIfAnother(this.slot.id) && !this.read?.fingerprint?.good)
          return this.#startOver();
        if (this.#watch.device.is === 'present') this.#reads.stopReading(REMOVED);
        this.#presenter.show({ name: 'ejected' });
      },
    );
  }

  reset(): Promise<void> {
    return this.#command(
      (signal) => this.slot.reset(signal),
      () => {
        const stay = this.#stay();
        if (stay) stay.ejected = false;
        this.#startOver();
      },
    );
  }

  /** Erases the mobile record if it is still the one offered. Resolves only after the terminal has confirmed. */
  erase(record: CardRead, revoked?: AbortSignal): Promise<void> {
    const isOffered = (): boolean => this.read === record;
    const mayErase = (): boolean => isOffered() && !revoked?.aborted;
    return this.#queue.run(async () => {
      const image = record.outcome?.image;
      const erase = this.slot.erase?.bind(this.slot);
      if (this.#reads.closed) throw new ProblemError('service-unavailable');
      if (!mayErase() || !image || !erase) throw ProblemError.from(RECORD_GONE);
      try {
        await withinDeadline(this.slot, (signal) => erase(image, mayErase, this.#reads.contextFor(signal)));
      } finally {
        // However it went, whatever remains is offered under a new id, even if it has the same bytes.
        if (isOffered()) this.#startOver();
      }
    });
  }

  /** Lets a running read or erasure finish, and starts no other. */
  close(): Promise<void> {
    return this.#reads.close();
  }

  #stay(): Stay | undefined {
    return this.host.stays.in(this.slot.id);
  }

  #isIdle(): boolean {
    return this.#watch.kind === 'mobile' && this.#watch.device.is === 'unsensed' && !this.#attention.lasts;
  }

  #command(act: (signal: AbortSignal) => Promise<void>, then: () => void): Promise<void> {
    const meant = this.#stay();
    // A card that came after the request is the next patient's, and is left alone.
    const isMeant = (): boolean => this.#stay() === meant;
    return this.#queue.run(async () => {
      const { state, fault } = this.view;
      if (this.#reads.closed) throw new ProblemError('service-unavailable');
      if (state === 'offline' && fault) throw ProblemError.from(fault);
      if (!isMeant()) return;
      await withinDeadline(this.slot, act);
      if (isMeant()) then();
    });
  }

  /** A running online check may have written to the card, so only the card's leaving makes us give up on its result. */
  #endPresence(cause: Fault, hasLeft: boolean): void {
    const fault = { ...cause, readerId: this.slot.id };
    this.#presence.endedBy = fault;
    this.#presence = { readerId: this.slot.id };
    const { attempt } = this.#reads;
    if (attempt && (hasLeft || !attempt.options.onlineCheck)) attempt.cancel(fault);
  }

  /** Withdraws what is on offer, and begins anew. Only a card that was seen to arrive is announced before it is read. */
  #startOver(arrived = false): void {
    const { device } = this.#watch;
    const presenter = this.#presenter;
    this.#reads.stopReading('fault' in device ? device.fault : REMOVED);
    // Where no card was known, there is nothing that a client could miss.
    if (device.is === 'empty' || (device.is === 'undetermined' && !this.#stay()))
      return presenter.show({ name: 'empty' });
    if ('fault' in device) return presenter.show({ name: 'offline', fault: device.fault });
    if (device.is === 'starting' || device.is === 'resuming') return presenter.show({ name: 'looking' });
    if (this.slot.onDemand) return presenter.show({ name: 'waiting' });
    if (arrived) presenter.announceRead();
    else presenter.show({ name: 'looking' });
    this.#reads.startReading();
  }
}
