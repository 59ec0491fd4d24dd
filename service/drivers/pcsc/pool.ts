import { setImmediate } from 'node:timers/promises';
import { pause } from '../../support/time.js';
import type { Disposition } from './binding.js';
import type { StartHost } from './hosts.js';
import { NativeError } from './native-error.js';
import { Remote } from './remote.js';
import type { Timing } from './timing.js';

/** A second try shows whether a fresh context gets through. More would only queue up behind the first two. */
const MOST_BLOCKED_FOR_ONE_OWNER = 2;
/** For readers that block and are replugged again and again, each time as a new owner. */
const MOST_BLOCKED = 20;

/**
 * Lends hosts to their owners: the watcher and the slots. Each read has a host to itself, because pcsc-lite
 * makes all threads wait once two of them use one context.
 */
export class Pool {
  /** Every host that has not ended, and who has it. */
  readonly #owners = new Map<Remote, object | undefined>();
  readonly #closing = new WeakMap<object, Promise<void>>();
  #trimming?: NodeJS.Timeout;
  #stopped = false;

  constructor(
    private readonly start: StartHost,
    private readonly timing: Timing,
  ) {}

  /** Rejects at once, with the failure of the last blocked call, while too many calls are still blocked. */
  async take(owner: object): Promise<Remote> {
    await this.#closing.get(owner);
    if (this.#stopped) throw new NativeError('SCARD_E_CANCELLED', 'stop');
    const blocked = [...this.#owners.keys()].filter(({ failure }) => failure?.code === 'late');
    const own = blocked.filter((remote) => this.#owners.get(remote) === owner);
    const lastFailure = own.at(-1)?.failure;
    if (lastFailure && own.length >= MOST_BLOCKED_FOR_ONE_OWNER) throw lastFailure;
    if (blocked.length >= MOST_BLOCKED) throw new NativeError('too-many-blocked', String(blocked.length));
    const remote = this.#spares()[0] ?? this.#add();
    this.#owners.set(remote, owner);
    return remote;
  }

  /** Never rejects. The owner need not wait for it: its next `take` does. */
  giveBack(remote: Remote, disposition: Disposition): Promise<void> {
    const owner = this.#owners.get(remote);
    // A turn later, so that the card is announced before the host and the PC/SC service want the processor.
    const closed = setImmediate()
      .then(() => remote.call(this.timing.call, 'close', disposition))
      .then(
        () => this.#keep(remote),
        () => remote.end(),
      );
    if (owner) this.#closing.set(owner, closed);
    return closed;
  }

  /** Starts a host ahead of the first card, which then does not wait for one. */
  prepare(): void {
    if (!this.#stopped && this.#spares().length === 0) this.#add();
  }

  /** `cancel` is the context of a running wait, which only another thread can end. */
  async stop(cancel?: bigint): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#trimming);
    if (cancel !== undefined) {
      const helper = this.#spares()[0] ?? this.#add();
      helper.call(this.timing.stop, 'cancel', cancel).catch(() => undefined);
    }
    const remotes = [...this.#owners.keys()];
    for (const remote of remotes) remote.end();
    const allEnded = new AbortController();
    void Promise.all(remotes.map(({ ended }) => ended)).then(() => allEnded.abort());
    await pause(this.timing.stop, allEnded.signal);
  }

  #spares(): Remote[] {
    return [...this.#owners].flatMap(([remote, owner]) => (owner || remote.failure ? [] : [remote]));
  }

  #add(): Remote {
    const remote = new Remote(this.start);
    this.#owners.set(remote, undefined);
    void remote.ended.then(() => this.#owners.delete(remote));
    return remote;
  }

  #keep(remote: Remote): void {
    if (remote.failure) return;
    this.#owners.set(remote, undefined);
    // A lone read always gets the first spare, so it does not keep the others alive.
    if (remote === this.#spares()[0] && this.#trimming) return;
    clearTimeout(this.#trimming);
    this.#trimming = setTimeout(() => {
      this.#trimming = undefined;
      for (const spare of this.#spares().slice(1)) spare.end();
    }, this.timing.spare);
  }
}
