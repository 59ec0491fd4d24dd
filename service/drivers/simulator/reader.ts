import type { CardChannel } from '../sequences/channel.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { Driver, DriverHost, Observation, SlotLink } from '../../readers/driver.js';
import { ApduSlot } from '../sequences/apdu-slot.js';
import { untilAborted } from '../../support/time.js';
import type { VirtualCard } from './card.js';

/** Ways for a card to misbehave. Each hook may throw a ProblemError, take its time, or act on the reader. */
export interface Interference {
  beforeAccess?(): void | Promise<void>;
  /** `index` counts the commands of this insertion from 0. */
  beforeCommand?(index: number): void | Promise<void>;
}

interface Inserted {
  card: VirtualCard;
  interference: Interference;
  commands: number;
}

/** An ordinary driver with one slot, whose cards are virtual. */
export class SimulatedReader extends ApduSlot implements Driver {
  readonly transport = 'simulator';
  readonly kind = 'stationary';
  readonly watched = true;
  #link?: SlotLink;
  #inserted?: Inserted;
  #plugged = true;

  constructor(
    readonly id = 'simulator',
    readonly name = 'Simulator',
  ) {
    super();
  }

  start(host: DriverHost): void {
    this.#link = host.attach(this);
    this.wake();
    host.up();
  }

  wake(): void {
    const offline: Observation = { state: 'offline', fault: { reason: 'reader-unavailable' } };
    this.#link?.report(this.#plugged ? { state: this.#inserted ? 'present' : 'empty' } : offline);
  }

  async stop(): Promise<void> {
    this.#link = undefined;
  }

  /** Replaces any card that is there. */
  insert(card: VirtualCard, interference: Interference = {}): void {
    if (!this.#plugged) this.remove();
    const state = this.#inserted ? 'swapped' : 'present';
    this.#inserted = { card, interference, commands: 0 };
    this.#link?.report({ state });
  }

  /** Also plugs the reader back in. */
  remove(): void {
    this.#inserted = undefined;
    this.#plugged = true;
    this.wake();
  }

  unplug(): void {
    this.#inserted = undefined;
    this.#plugged = false;
    this.wake();
  }

  async access<T>(work: (card: CardChannel) => Promise<T>, signal: AbortSignal): Promise<T> {
    const inserted = this.#inserted;
    if (!inserted) throw new ProblemError('no-card');
    await untilAborted(Promise.resolve(inserted.interference.beforeAccess?.()), signal);
    inserted.card.reset();
    let open = true;
    const transmit = async (command: Uint8Array): Promise<Uint8Array> => {
      await untilAborted(Promise.resolve(inserted.interference.beforeCommand?.(inserted.commands++)), signal);
      if (!open || this.#inserted !== inserted) throw new ProblemError('card-removed');
      return inserted.card.answer(command);
    };
    try {
      return await work({ activation: { by: 'reader', atr: inserted.card.atr }, transmit });
    } finally {
      open = false;
    }
  }

  eject(): Promise<void> {
    return this.reset();
  }

  async reset(): Promise<void> {
    this.#inserted?.card.reset();
  }
}
