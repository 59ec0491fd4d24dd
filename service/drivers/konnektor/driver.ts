/** Makes a reader of each terminal of the workplace, and watches them by asking for the list of cards. */
import { hash } from 'node:crypto';
import type { CardImage } from '../../core/model/image.js';
import type { KonnektorSettings } from '../../core/model/konnektor.js';
import { type Fault, faultOf, ProblemError, withoutMakerText } from '../../core/problems/fault.js';
import { type Driver, type DriverHost, readerId, type SlotLink } from '../../readers/driver.js';
import { errorOrigin } from '../../support/log.js';
import { Queue } from '../../support/queue.js';
import { Backoff, pause } from '../../support/time.js';
import { keysOf, type ListedCard, type Terminal } from './answers.js';
import { type Deadlines, KonnektorClient, USUAL_DEADLINES } from './client.js';
import { NO_TERMINAL } from './faults.js';
import { HttpWire } from './http-wire.js';
import { PracticeCardWatch } from './practice-card.js';
import { type SlotHost, type SlotTiming, TerminalSlot } from './slot.js';
import { type Look, type Patience, TerminalWatch } from './terminal-watch.js';
import { VsdWatch } from './vsd-watch.js';
import type { Wire } from './wire.js';

export interface Timing extends Deadlines, Patience, SlotTiming {
  /** Between looks, and before the first new attempt after a failure. */
  lookMs: number;
  longestRetryMs: number;
  /** Between questions about what seldom changes: the terminals, and an SMC-B that is unlocked. */
  reviewMs: number;
}

const USUAL_TIMING: Timing = {
  ...USUAL_DEADLINES,
  lookMs: 1000,
  longestRetryMs: 15_000,
  reviewMs: 30_000,
  settleMs: 15_000,
  bootMs: 300_000,
  // The practice system hears of an insertion at once, and has begun its own read by then.
  yieldMs: 2000,
  confirmRetryMs: 1000,
};

export interface KonnektorOptions {
  /** In place of the network. */
  wire?: Wire;
  simulated?: boolean;
  timing?: Partial<Timing>;
}

type Contact =
  | { is: 'starting' }
  | { is: 'lost'; fault: Fault }
  | {
      is: 'watching';
      look: Look;
      terminals: readonly Terminal[];
      listedAt: number;
      breaks: number;
    };

interface Attached {
  slot: TerminalSlot;
  link: SlotLink;
  listedAt: number;
}

export class KonnektorDriver implements Driver, SlotHost {
  readonly id: string;
  readonly transport = 'konnektor';
  readonly onDemand: boolean;
  readonly #simulated: boolean;
  readonly #timing: Timing;
  readonly #wire: Wire;
  readonly #client: KonnektorClient;
  readonly #practiceCard: PracticeCardWatch;
  readonly #vsd: VsdWatch;
  readonly #looks = new Queue();
  readonly #stopped = new AbortController();
  /** By the Konnektor's id of the terminal. */
  readonly #attached = new Map<string, Attached>();
  #contact: Contact = { is: 'starting' };
  #hasSlept = false;
  #host?: DriverHost;

  constructor(settings: KonnektorSettings, { wire, simulated = false, timing }: KonnektorOptions = {}) {
    this.id = simulated ? readerId('simulator', 'konnektor') : 'konnektor';
    this.#simulated = simulated;
    this.onDemand = !settings.readOnInsertion;
    const { readTimeoutSeconds, yieldSeconds } = settings;
    this.#timing = {
      ...USUAL_TIMING,
      ...(readTimeoutSeconds !== undefined && { readMs: 1000 * readTimeoutSeconds }),
      ...(yieldSeconds !== undefined && { yieldMs: 1000 * yieldSeconds }),
      ...timing,
    };
    this.#wire = wire ?? new HttpWire({ url: '', ...settings });
    this.#client = new KonnektorClient(this.#wire, settings, this.#timing);
    const changed = (): void => this.#tellState();
    this.#practiceCard = new PracticeCardWatch(this.#client, settings.practiceCard, this.#timing, changed);
    this.#vsd = new VsdWatch(this.#client, this.#timing, changed);
  }

  start(host: DriverHost): void {
    this.#host = host;
    void this.#watch();
  }

  wake(): void {
    this.#hasSlept = true;
  }

  async stop(): Promise<void> {
    this.#stopped.abort(new ProblemError('service-unavailable'));
    this.#wire.close();
  }

  look(): Promise<readonly ListedCard[]> {
    return this.#looks.run(async () => {
      try {
        return await this.#lookNow();
      } catch (error) {
        if (!this.#stopped.signal.aborted) this.#lose(error);
        throw error;
      }
    });
  }

  async fetch({ type, handle }: ListedCard, online: boolean, signal: AbortSignal): Promise<CardImage> {
    if (type === 'KVK') return this.#client.readKvk(handle, signal);
    const read = (smcb: string): Promise<CardImage> =>
      this.#vsd.observe(this.#client.readVsd(handle, smcb, online, signal));
    return this.#practiceCard.use(read, signal);
  }

  async #watch(): Promise<void> {
    const { signal } = this.#stopped;
    const { lookMs, longestRetryMs } = this.#timing;
    const backoff = new Backoff(lookMs, longestRetryMs);
    while (!signal.aborted) {
      const answered = await this.look().catch(() => undefined);
      if (answered) backoff.reset();
      await pause(answered ? lookMs : backoff.next(), signal);
    }
  }

  async #lookNow(): Promise<readonly ListedCard[]> {
    const { signal } = this.#stopped;
    const { reviewMs } = this.#timing;
    const last = this.#contact.is === 'watching' ? this.#contact : undefined;
    const anew = !last || last.look.afterBreak || this.#vsd.isDue;
    if (anew) await this.#client.loadDirectory(signal);
    const cards = await this.#client.cards(signal);
    // The terminals come second: one that is connected after its card has vanished was not merely away.
    const unchanged =
      last &&
      keysOf(cards) === keysOf(last.look.cards) &&
      performance.now() - last.listedAt < reviewMs &&
      last.terminals.length > 0 &&
      [...this.#attached.keys()].every((id) => last.terminals.some((one) => one.id === id && one.connected));
    const terminals = unchanged ? last.terminals : await this.#client.terminals(signal);
    signal.throwIfAborted();

    const [ms, breaks] = [performance.now(), this.#wire.breaks];
    const afterBreak = last ? breaks !== last.breaks || this.#hasSlept : this.#contact.is === 'lost';
    this.#hasSlept = false;
    const look = { ms, cards, afterBreak };
    this.#contact = {
      is: 'watching',
      look,
      breaks,
      terminals,
      listedAt: unchanged ? last.listedAt : ms,
    };
    this.#practiceCard.see(cards, afterBreak, signal);
    if (anew) void this.#vsd.test(signal);
    // A terminal that joins later may have cards that the Konnektor has yet to find.
    for (const terminal of terminals)
      if (!this.#attached.has(terminal.id)) this.#attach(terminal, terminals, last && ms);
    this.#report(look, terminals);
    this.#tellState();
    return cards;
  }

  #report(look: Look, terminals: readonly Terminal[]): void {
    for (const [id, attached] of this.#attached) {
      const { slot, link } = attached;
      const terminal = terminals.find((one) => one.id === id);
      if (terminal) [slot.name, attached.listedAt] = [terminal.name, look.ms];
      for (const observation of slot.watch.see(look, terminal?.connected ?? false)) link.report(observation);
      // A Konnektor that is starting may not list it yet.
      if (look.ms - attached.listedAt < this.#timing.bootMs) continue;
      link.detach();
      this.#attached.delete(id);
    }
  }

  #attach({ id, name }: Terminal, terminals: readonly Terminal[], joinedAt?: number): void {
    const idOf = (...parts: string[]): string =>
      this.#simulated ? readerId('simulator', 'konnektor', ...parts) : readerId('konnektor', ...parts);
    const ambiguous = terminals.some((other) => other.id !== id && idOf(other.id) === idOf(id));
    const ownId = ambiguous ? idOf(id, hash('sha256', id).slice(0, 6)) : idOf(id);
    const slot = new TerminalSlot(
      ownId,
      name,
      new TerminalWatch(id, this.#timing, joinedAt),
      this,
      this.#timing,
    );
    if (this.#host) this.#attached.set(id, { slot, link: this.#host.attach(slot), listedAt: 0 });
  }

  #lose(error: unknown): void {
    if (!(error instanceof ProblemError)) this.#host?.log.error(errorOrigin(error), 'a look broke');
    const fault = faultOf(error);
    this.#contact = { is: 'lost', fault };
    for (const { link } of this.#attached.values()) link.report({ state: 'offline', fault });
    this.#wire.reset();
    this.#tellState();
  }

  /** While no eGK can be read the driver is down, but its readers stay: cards are still seen, and a KVK can be read. */
  #tellState(): void {
    const contact = this.#contact;
    if (contact.is === 'starting' || this.#stopped.signal.aborted) return;
    if (contact.is === 'lost') return this.#host?.down(withoutMakerText(contact.fault));
    if (contact.terminals.length === 0) return this.#host?.down(NO_TERMINAL);
    const [smcb, vsd] = [this.#practiceCard.known, this.#vsd.known];
    if (smcb) this.#host?.warn(smcb.warning ? [smcb.warning] : []);
    if (!smcb || !vsd) return;
    const fault = vsd.fault ?? smcb.fault;
    if (fault) this.#host?.down(fault);
    else this.#host?.up();
  }
}
