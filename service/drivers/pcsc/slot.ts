import type { CardChannel } from '../sequences/channel.js';
import { INS } from '../../core/iso7816/apdu.js';
import { hasReason, ProblemError } from '../../core/problems/fault.js';
import type { ReadContext, ReadResult } from '../../readers/driver.js';
import { ApduSlot } from '../sequences/apdu-slot.js';
import { isMemoryCard } from '../sequences/atr.js';
import { CARD_COSTS, isLongRead } from '../sequences/habits.js';
import { pause, untilAborted } from '../../support/time.js';
import { eventCount, STATE, type Disposition } from './binding.js';
import { Channel, type Call } from './channel.js';
import { translated } from './errors.js';
import { isForeign, LEFT_ALONE } from './foreign.js';
import type { Occupancy } from './occupancy.js';
import { hasCode, NativeError, type Code } from './native-error.js';
import type { PlatformName } from './platforms.js';
import type { Pool } from './pool.js';
import type { Timing } from './timing.js';

const TRIES_WHILE_HELD = 5;
const TRIES_AFTER_RESET = 3;

/** How a connection fails to a card that was mute or without power once, or that the driver has no T=0 or T=1 for. */
const NO_PROTOCOL: readonly Code[] = [
  'SCARD_E_PROTO_MISMATCH',
  'SCARD_E_CARD_UNSUPPORTED',
  'SCARD_W_UNSUPPORTED_CARD',
  'SCARD_W_UNRESPONSIVE_CARD',
  'SCARD_W_UNPOWERED_CARD',
  'SCARD_E_NO_SMARTCARD',
];

export interface Surroundings {
  pool: Pool;
  platform: PlatformName;
  timing: Timing;
  tryAllCards: boolean;
}

export class PcscSlot extends ApduSlot {
  readonly kind = 'stationary';
  readonly watched = true;
  override readonly lineCosts = CARD_COSTS;
  /** The event count of the card whose last read failed on the line. */
  #troubled?: number;
  /** Until then, whoever holds the card may be a call of ours that was given up. */
  #ownHoldUntil = 0;

  constructor(
    readonly id: string,
    readonly name: string,
    private readonly occupancy: Occupancy,
    private readonly surroundings: Surroundings,
  ) {
    super();
  }

  /** A retry resets the card, and the first one is made at once. */
  override async read(context: ReadContext): Promise<ReadResult> {
    for (let retried = false; ; retried = true) {
      const events = eventCount(this.occupancy.state);
      try {
        if (this.#troubled === events) await this.reset(context.signal);
        this.#troubled = undefined;
        return await super.read(context);
      } catch (error) {
        const quick = hasReason(error, 'reader-fault', 'egk-unreadable', 'kvk-unreadable');
        if (quick || hasReason(error, 'reader-timeout', 'card-removed')) this.#troubled = events;
        // A request's CAN is tried once.
        if (!quick || retried || context.can !== undefined) throw error;
      }
    }
  }

  access<T>(work: (card: CardChannel) => Promise<T>, signal: AbortSignal): Promise<T> {
    return this.#withCard('leave', signal, async (card) => {
      const result = untilAborted(work(card), signal);
      // A change of card overrules a failure of the work, which it would explain. A call that hangs leaves nobody to ask.
      const hangs = await result.then(
        () => false,
        (error: unknown) => hasReason(error, 'reader-timeout'),
      );
      if (!hangs) await card.confirm();
      return result;
    });
  }

  eject(signal: AbortSignal): Promise<void> {
    // A reader without a motor ignores the first, and one with a motor has no card left for the second.
    return this.#dispose(['eject', 'unpower'], signal);
  }

  reset(signal: AbortSignal): Promise<void> {
    return this.#dispose(['reset'], signal);
  }

  async #dispose(dispositions: readonly Disposition[], signal: AbortSignal): Promise<void> {
    const events = eventCount(this.occupancy.state);
    try {
      for (const disposition of dispositions) {
        if (events === eventCount(this.occupancy.state))
          await this.#withCard(disposition, signal, async () => {});
      }
    } catch (error) {
      if (!hasReason(error, 'no-card', 'card-removed', 'card-mute', 'card-unsupported')) throw error;
    }
  }

  async #withCard<T>(
    disposition: Disposition,
    signal: AbortSignal,
    use: (card: Channel) => Promise<T>,
  ): Promise<T> {
    const { platform, timing, tryAllCards } = this.surroundings;
    signal.throwIfAborted();
    const state = this.occupancy.requireCard();
    if (!tryAllCards && isForeign(this.name, this.occupancy.atr)) throw ProblemError.from(LEFT_ALONE);
    for (let held = 0, resets = 0; ;) {
      try {
        return await this.#attempt(state, disposition, signal, use);
      } catch (error) {
        signal.throwIfAborted();
        if (hasCode(error, 'SCARD_W_RESET_CARD') && ++resets < TRIES_AFTER_RESET) continue;
        if (performance.now() > this.#ownHoldUntil) held++;
        if (!hasCode(error, 'SCARD_E_SHARING_VIOLATION') || held >= TRIES_WHILE_HELD) {
          throw translated(this.#explained(error), platform);
        }
        await pause(timing.sharing, signal);
      }
    }
  }

  async #attempt<T>(
    state: number,
    disposition: Disposition,
    signal: AbortSignal,
    use: (card: Channel) => Promise<T>,
  ): Promise<T> {
    const { pool, platform, timing } = this.surroundings;
    const taking = pool.take(this);
    const remote = await untilAborted(taking, signal).catch((error: unknown) => {
      taking.then((unused) => pool.giveBack(unused, 'leave')).catch(() => undefined);
      throw error;
    });
    const call: Call = (method, ...args) => {
      signal.throwIfAborted();
      const [command] = args;
      // A card computes for a step of PACE, which may take longer than any read.
      const long =
        command instanceof Uint8Array && isLongRead(command) && command[1] !== INS.generalAuthenticate;
      return untilAborted(remote.call(long ? timing.longRead : timing.call, method, ...args), signal);
    };
    let card: Channel | undefined;
    try {
      await this.#connect(call, state);
      card = new Channel(await call('begin'), call, platform);
      return await use(card);
    } finally {
      card?.close();
      if (remote.failure?.subject === 'transmit') this.#ownHoldUntil = performance.now() + timing.call;
      // Only a card that is surely the wanted one is reset or ejected. A read does not wait for the release.
      const released = pool.giveBack(remote, card ? disposition : 'leave');
      if (disposition !== 'leave') await untilAborted(released, signal);
    }
  }

  async #connect(call: Call, state: number): Promise<void> {
    const target = { reader: this.name, events: eventCount(state), raw: false };
    try {
      await call('connect', target);
    } catch (error) {
      if (!hasCode(error, ...NO_PROTOCOL)) throw error;
      // REINER SCT's driver takes a memory card only as RAW. pcsc-lite grants RAW for any card, and then keeps it.
      const afresh =
        !isMemoryCard(this.occupancy.atr) || hasCode(error, 'SCARD_W_UNPOWERED_CARD', 'SCARD_E_NO_SMARTCARD');
      await call('connect', { ...target, raw: !afresh, afresh }).catch((second: unknown) => {
        throw hasCode(second, 'other') ? error : second;
      });
    }
  }

  /** Adds what the reader's state says about a failure. */
  #explained(error: unknown): unknown {
    const { state } = this.occupancy;
    if (!hasCode(error, 'late', 'other', 'SCARD_E_NOT_TRANSACTED')) return error;
    if (error.code !== 'late') {
      return state & STATE.mute ? new NativeError('SCARD_W_UNRESPONSIVE_CARD', error.subject) : error;
    }
    // These two calls wait, without limit, for another program's transaction to end.
    const held =
      error.subject === 'begin' || (error.subject === 'connect' && state & (STATE.inUse | STATE.exclusive));
    return held ? new NativeError('SCARD_E_SHARING_VIOLATION', error.subject) : error;
  }
}
