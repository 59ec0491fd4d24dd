/** Makes a Driver of a link to a CT-BCS terminal: its slots, the polling, and a new start after every fault. */
import type { Reader, Transport } from '../../core/model/reader.js';
import { faultOf, ProblemError, type Fault } from '../../core/problems/fault.js';
import type { Driver, DriverHost, SlotLink } from '../../readers/driver.js';
import { errorOrigin } from '../../support/log.js';
import { Queue } from '../../support/queue.js';
import { Backoff, pause, untilAborted } from '../../support/time.js';
import { FirstGenerationTerminal } from './first-generation-terminal.js';
import type { TerminalLink } from './link.js';
import { MobileTerminal } from './mobile-terminal.js';
import { Session } from './session.js';
import { type SlotOwner, TerminalSlot } from './slot.js';
import { StatusTerminal } from './status-terminal.js';
import type { Sensor, Terminal } from './terminal.js';

export interface Pace {
  pollMs: number;
  firstRetryMs: number;
  longestRetryMs: number;
  /** How long a command may go on after its caller has given up. Cancelling it costs a RESET CT. */
  cancelMs: number;
  /** How long a mobile record stays active after its transfer, in case it is acknowledged at once. */
  holdMs?: number;
}

export interface TerminalOptions {
  /** Of the driver and of its first slot. */
  id: string;
  name: string;
  transport: Transport;
  link: TerminalLink;
  pace?: Pace | undefined;
}

const PACE: Pace = { pollMs: 200, firstRetryMs: 50, longestRetryMs: 3000, cancelMs: 3000 };

const HOLD_MS = 500;

/** A card that upsets the link at every read must not be retried at full speed, so one good look is not enough. */
const LOOKS_UNTIL_STABLE = 5;

/** A terminal or library that fails on GET STATUS so often in a row, instead of refusing it, does not have it. */
const MOST_STATUS_FAULTS = 3;

export function createTerminalDriver(options: TerminalOptions): Driver {
  return new TerminalDriver(options);
}

class TerminalDriver implements Driver {
  readonly id: string;
  readonly transport: Transport;
  readonly #pace: Pace;
  readonly #backoff: Backoff;
  /** Holds the line for one look or one whole access. */
  readonly #queue = new Queue();
  readonly #stop = new AbortController();
  readonly #slots: SlotLink[] = [];
  #kind: Reader['kind'] = 'stationary';
  #session: Session | undefined;
  #terminal: Terminal | undefined;
  #fault: Fault = { reason: 'reader-unavailable' };
  #statusFaults = 0;
  #undisturbed = 0;
  #stopped: Promise<void> | undefined;

  constructor(private readonly options: TerminalOptions) {
    this.id = options.id;
    this.transport = options.transport;
    this.#pace = options.pace ?? PACE;
    this.#backoff = new Backoff(this.#pace.firstRetryMs, this.#pace.longestRetryMs);
  }

  start(host: DriverHost): void {
    this.#showSlots(host, 1);
    void this.#supervise(host);
  }

  stop(): Promise<void> {
    const problem = new ProblemError('reader-unavailable');
    this.#session?.end(problem);
    this.#stop.abort(problem);
    return (this.#stopped ??= this.options.link.close());
  }

  async #supervise(host: DriverHost): Promise<void> {
    const { signal } = this.#stop;
    while (!signal.aborted) {
      try {
        await this.#serve(host);
      } catch (error) {
        if (!(error instanceof ProblemError)) host.log.error(errorOrigin(error), 'terminal driver failed');
        this.#fault = faultOf(error);
      }
      this.#terminal = undefined;
      this.#session?.end(ProblemError.from(this.#fault));
      // The access that met the fault is to fail with it, before its reader goes offline.
      await pause(0, signal);
      if (signal.aborted) return;
      for (const link of this.#slots) link.report({ state: 'offline', fault: this.#fault });
      host.down(this.#fault);
      await pause(this.#backoff.next(), signal);
    }
  }

  /** Ends only by throwing the fault that ended the session. */
  async #serve(host: DriverHost): Promise<never> {
    const { link } = this.options;
    const session = (this.#session = new Session(link));
    await this.#queue.run(() => link.open(session.ended, (problem) => session.end(problem)));
    const terminal = await this.#recognise(session);
    this.#showSlots(host, terminal.slotCount);
    this.#terminal = terminal;
    for (let looks = 1; ; looks++) {
      await this.#queue.run(async () => (looks === 1 || this.#undisturbed === 0) && terminal.look());
      if (looks === 1) host.up();
      if (looks === LOOKS_UNTIL_STABLE) this.#backoff.reset();
      await pause(this.#pace.pollMs * terminal.intervalsPerLook, session.ended);
      session.ended.throwIfAborted();
    }
  }

  async #recognise(session: Session): Promise<Terminal> {
    const sensor: Sensor = (number, seen) => {
      const slot = this.#slots[number - 1];
      if (!slot || session.ended.aborted) return;
      slot.report({ state: seen === 'perhaps-swapped' ? 'present' : seen });
      if (seen === 'perhaps-swapped') slot.doubt();
    };
    this.#kind = await session.reset();
    if (this.#kind === 'mobile') {
      const ms = this.#pace.holdMs ?? HOLD_MS;
      return new MobileTerminal(session, sensor, {
        ms,
        afterwards: (task) => void pause(ms, session.ended).then(() => this.#queue.run(task)),
      });
    }
    const terminal =
      this.#statusFaults++ < MOST_STATUS_FAULTS ? await StatusTerminal.recognise(session, sensor) : undefined;
    this.#statusFaults = 0;
    return terminal ?? new FirstGenerationTerminal(session, sensor);
  }

  #showSlots(host: DriverHost, count: number): void {
    for (const link of this.#slots.splice(count)) link.detach();
    const owner: SlotOwner = {
      ...this.options,
      kind: () => this.#kind,
      inTurn: (signal, task) => this.#inTurn(signal, task),
      undisturbed: (work) => {
        this.#undisturbed++;
        return work().finally(() => this.#undisturbed--);
      },
      worked: () => {
        if (!this.#session?.ended.aborted) this.#backoff.reset();
      },
    };
    while (this.#slots.length < count)
      this.#slots.push(host.attach(new TerminalSlot(owner, this.#slots.length + 1)));
  }

  /** A caller who gives up is let go at once, while the command on the line gets time to end. */
  #inTurn<T>(signal: AbortSignal, task: (terminal: Terminal) => Promise<T>): Promise<T> {
    const [session, terminal] = [this.#session, this.#terminal];
    if (!session || !terminal) return Promise.reject(ProblemError.from(this.#fault));
    const turn = this.#queue.run(async () => {
      signal.throwIfAborted();
      session.ended.throwIfAborted();
      let timer: NodeJS.Timeout | undefined;
      const cancel = (): void => {
        timer = setTimeout(() => session.end(new ProblemError('reader-timeout')), this.#pace.cancelMs);
      };
      signal.addEventListener('abort', cancel);
      try {
        return await task(terminal);
      } finally {
        signal.removeEventListener('abort', cancel);
        clearTimeout(timer);
      }
    });
    return untilAborted(turn, signal);
  }
}
