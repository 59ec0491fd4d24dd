/** Reads one slot: once, again after a failure, at intervals, or for an attempt. It hands each result to the presenter. */
import { hasInvalidCertificate, isGoodReceipt } from '../../core/cards/verdict.js';
import type { EgkImage } from '../../core/model/image.js';
import { type Fault, ProblemError } from '../../core/problems/fault.js';
import type { Queue } from '../../support/queue.js';
import { pause } from '../../support/time.js';
import type { ReadContext, ReadOptions, Slot } from '../driver.js';
import type { Stay } from '../stays/stay.js';
import { Attempt, type Presence } from './attempt.js';
import { contradictsStay, type Failure, type Outcome } from './card-read.js';
import type { DeviceWatch } from './device-watch.js';
import type { ReaderHost } from './host.js';
import { type ReaderPresenter, REMOVED } from './presenter.js';
import { checkImage, digestOfOutcome, fingerprintOf, readSlot } from './read-slot.js';
import { retryDelay } from './timing.js';

/** The parts of the reader that the reads work with. */
export interface ReaderParts {
  readonly slot: Slot;
  readonly queue: Queue;
  readonly watch: DeviceWatch;
  readonly presenter: ReaderPresenter;
  presence(): Presence;
  /** It is a mobile terminal that no client has named for a while. */
  isIdle(): boolean;
}

/** A time in which no read is started, since the card is left to another program. With a fault, that has reserved it. */
export interface HoldOff {
  fault?: Fault;
}

export class ReadScheduler {
  /** Aborted whenever what is being read may no longer be what is in the slot. */
  #reading = new AbortController();
  /** How many reads in a row have failed. */
  #failures = 0;
  #attempt?: Attempt;
  #holdOff?: HoldOff;
  #closed = false;

  constructor(
    private readonly parts: ReaderParts,
    private readonly host: ReaderHost,
  ) {}

  /** The one that is running. */
  get attempt(): Attempt | undefined {
    return this.#attempt?.result ? undefined : this.#attempt;
  }

  get holdOff(): HoldOff | undefined {
    return this.#holdOff;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Lets a running read finish, and starts no other. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.parts.queue.drained();
    this.stopReading({ reason: 'service-unavailable' });
  }

  /** Discards any plain read that is under way or due. */
  stopReading(cause: Fault): void {
    this.#reading.abort(ProblemError.from(cause));
    this.#reading = new AbortController();
    this.#holdOff = undefined;
    this.#failures = 0;
  }

  holdOffFor(ms: number, fault?: Fault): void {
    const holdOff = (this.#holdOff = { fault });
    void pause(ms, this.#reading.signal).then(() => {
      if (this.#holdOff !== holdOff) return;
      this.#holdOff = undefined;
      this.host.publish({ type: 'recheck' });
    });
  }

  /** Reads now, in place of any plain read that is under way, and again for as long as another read is due. */
  startReading(): void {
    const { slot, queue, presenter } = this.parts;
    // Each try on demand is started by a request, and still waits longer than the last one.
    let failures = slot.onDemand ? this.#failures : 0;
    this.stopReading(REMOVED);
    const { signal } = this.#reading;
    void (async (): Promise<void> => {
      while (!signal.aborted) {
        const outcome = await queue.run(() => this.#readOnce(signal, failures === 0));
        if (!outcome || signal.aborted) return;
        this.#failures = failures = outcome.state === 'failed' ? failures + 1 : 0;
        const delay = this.#delayAfter(outcome, failures);
        if (delay === undefined) return;
        await pause(delay, signal);
        if (slot.onDemand && !signal.aborted) return presenter.show({ name: 'waiting' });
      }
    })();
  }

  /** Whatever is on offer stays so while the attempt runs. */
  startAttempt(options: ReadOptions): Attempt {
    const attempt = (this.#attempt = new Attempt(options));
    void this.parts.queue
      .run(() => this.#makeAttempt(attempt))
      .finally(() => {
        // It holds the CAN.
        if (this.#attempt === attempt) this.#attempt = undefined;
      });
    return attempt;
  }

  contextFor(signal: AbortSignal, options?: ReadOptions): ReadContext {
    const note: ReadContext['note'] = (entry) => {
      if (!entry.failure && !signal.aborted) this.parts.watch.confirm();
      this.host.trace.add({ readerId: this.parts.slot.id, ...entry });
    };
    return { ...options, signal, note };
  }

  #delayAfter(outcome: Outcome, failures: number): number | undefined {
    const { timing } = this.host;
    const { watch, isIdle } = this.parts;
    if (watch.device.is === 'present') return retryDelay(timing, outcome, failures);
    if (isIdle()) return timing.idleMs;
    return watch.kind === 'mobile' && outcome.image ? timing.recordMs : timing.lookMs;
  }

  /** Gives undefined where the result no longer counts. */
  async #read(
    signal: AbortSignal,
    options?: ReadOptions,
  ): Promise<{ outcome: Outcome; seconds: number } | undefined> {
    const startMs = this.host.now().ms;
    if (signal.aborted || this.#closed) return undefined;
    const outcome = await readSlot(this.parts.slot, this.contextFor(signal, options), this.host);
    // Asking the time also notices a sleep, which aborts this read.
    const seconds = (this.host.now().ms - startMs) / 1000;
    if (signal.aborted) return undefined;
    const isGone =
      this.parts.watch.device.is !== 'unsensed' &&
      outcome.state === 'failed' &&
      outcome.fault.reason === 'no-card';
    return { outcome: isGone ? { state: 'failed', fault: REMOVED } : outcome, seconds };
  }

  /** Gives undefined where no further read is due. */
  async #readOnce(signal: AbortSignal, isFirstTry: boolean): Promise<Outcome | undefined> {
    const { slot, watch, presenter } = this.parts;
    const { outcome, seconds } = (await this.#read(signal)) ?? {};
    if (!outcome) return undefined;
    watch.confirm();
    const failure = outcome.state === 'failed' ? outcome : undefined;
    if (failure?.reserved && slot.onDemand) return void this.#giveWay(failure);

    const reason = watch.device.is === 'unsensed' && failure?.fault.reason;
    if (failure && (reason === 'no-card' || reason === 'terminal-locked')) {
      watch.observe('empty');
      presenter.show(reason === 'no-card' ? { name: 'empty' } : { name: 'locked', fault: failure.fault });
    } else if (isFirstTry && this.#mayBeLeaving(outcome)) presenter.show({ name: 'looking' });
    else this.#present(outcome, seconds);
    return outcome;
  }

  /** A card that was read before and fails now is most likely being pulled. The next try tells. */
  #mayBeLeaving(outcome: Outcome): boolean {
    const { slot, watch } = this.parts;
    if (slot.onDemand || watch.kind === 'mobile') return false;
    return (
      !!this.host.stays.in(slot.id)?.fingerprint && retryDelay(this.host.timing, outcome, 1) !== undefined
    );
  }

  /** Another program has reserved the card. That is no news for the desk, so the card just goes on waiting. */
  #giveWay({ fault }: Failure): void {
    this.holdOffFor(this.host.timing.retryMs, { ...fault, readerId: this.parts.slot.id });
    this.#waitAgain();
  }

  #waitAgain(): void {
    const { slot, watch, presenter } = this.parts;
    if (slot.onDemand && watch.device.is === 'present' && presenter.shown.name === 'looking')
      presenter.show({ name: 'waiting' });
  }

  async #makeAttempt(attempt: Attempt): Promise<void> {
    const { watch, presenter } = this.parts;
    const { outcome, seconds = 0 } = (await this.#read(attempt.signal, attempt.options)) ?? {};
    if (!outcome) attempt.cancel({ reason: 'service-unavailable' });
    // The computer fell asleep after the slot had confirmed the card.
    else if (outcome.state === 'ready' && watch.device.is !== 'present') attempt.cancel(REMOVED);
    else if (outcome.state === 'ready') {
      this.stopReading(REMOVED);
      watch.confirm();
      this.#present(outcome, seconds, attempt.options.onlineCheck);
      attempt.finish({ state: 'ready', presence: this.parts.presence() });
    } else if (outcome.reserved) {
      attempt.finish(outcome);
      this.#giveWay(outcome);
    } else {
      if (this.#concernsEveryone(outcome, attempt.options)) {
        this.stopReading(REMOVED);
        this.#present(outcome, seconds, attempt.options.onlineCheck);
      } else
        this.host.publish({ type: 'attempt.failed', reader: presenter.view, fault: outcome.fault, seconds });
      attempt.finish({ state: 'failed', fault: presenter.aboutCard(outcome.fault) });
      this.#waitAgain();
    }
    this.host.publish({ type: 'recheck' });
  }

  /**
   * A failed check leaves the card as it was read before, unless it shows the card to be blocked. A card that needs a
   * CAN was never read, so there the reader shows whatever another try would not change.
   */
  #concernsEveryone(failure: Failure, { onlineCheck }: ReadOptions): boolean {
    if (this.parts.watch.device.is !== 'present') return false;
    return onlineCheck
      ? failure.fault.reason === 'egk-blocked'
      : retryDelay(this.host.timing, failure, 1) === undefined;
  }

  /** A read keeps its outcome, so a result that differs from the one on offer is announced under a new id. */
  #present(found: Outcome, seconds: number | undefined, isCheck = false): void {
    const { slot, watch, presenter } = this.parts;
    const { stays } = this.host;
    // A blocked card's bytes are not in question, so that verdict leaves the stay's fingerprint alone.
    const fingerprint = isCheck && found.state === 'failed' ? undefined : fingerprintOf(found, slot);
    const stay = watch.kind === 'mobile' ? undefined : stays.identify(slot.id, fingerprint, this.host.now());
    let outcome = found;
    if (stay && isCheck) {
      outcome = this.#withEarlierCheck(stay, found);
      this.#rememberCheck(stay, outcome);
    } else if (stay) outcome = this.#withLastCheck(stay, found);

    const current = presenter.read;
    if (current?.outcome && digestOfOutcome(current.outcome) === digestOfOutcome(outcome)) return;
    if (stay?.ejected && !contradictsStay({ stay, fingerprint })) return presenter.show({ name: 'ejected' });
    const read = current && !current.outcome && current.stay === stay ? current : presenter.announceRead();
    presenter.settle(Object.assign(read, { fingerprint, seconds }), outcome);
  }

  /** A check that could not be made does not refute an earlier one that found the certificate invalid. */
  #withEarlierCheck({ onlineCheck: earlier }: Stay, outcome: Outcome): Outcome {
    if (earlier?.state !== 'receipt' || outcome.state === 'failed' || outcome.image.type !== 'egk')
      return outcome;
    const wasInvalid = hasInvalidCertificate(earlier.card) || earlier.image.certificateInvalid;
    const isConclusive = isGoodReceipt(outcome.card.onlineCheck) || hasInvalidCertificate(outcome.card);
    return wasInvalid && !isConclusive
      ? this.#judge({ ...outcome.image, certificateInvalid: true })
      : outcome;
  }

  #rememberCheck(stay: Stay, outcome: Outcome): void {
    if (outcome.state === 'failed') stay.onlineCheck = { state: 'blocked', fault: outcome.fault };
    else if (outcome.image.type === 'egk' && outcome.image.receipt)
      stay.onlineCheck = { state: 'receipt', card: outcome.card, image: outcome.image };
  }

  /** For a plain read, which does not bring the receipt again. */
  #withLastCheck({ onlineCheck }: Stay, outcome: Outcome): Outcome {
    if (!onlineCheck || outcome.state === 'failed' || outcome.image.type !== 'egk') return outcome;
    if (onlineCheck.state === 'blocked') return { state: 'failed', fault: onlineCheck.fault };
    const { receipt, certificateInvalid } = onlineCheck.image;
    return this.#judge({ ...outcome.image, receipt, certificateInvalid });
  }

  #judge(image: EgkImage): Outcome {
    return checkImage({ image }, this.parts.slot, this.host);
  }
}
