import type { Finding } from './finding.js';
import type { Work } from './session.js';

/** How one family of terminals is worked. It gets one call at a time. Slots count from 1. */
export interface Terminal {
  readonly slotCount: number;
  /** How many polling intervals lie between two looks. */
  readonly intervalsPerLook: number;
  /** Finds out what the slots hold, and tells the sensor. */
  look(): Promise<void>;
  /**
   * A card that fails in it is told of by the rejection, and not to the sensor, so that no read follows at once.
   * `isTransfer`: the work is a read, which an erasure may follow.
   */
  access<T>(slot: number, work: Work<T>, isTransfer?: boolean): Promise<T>;
  /** Rejects where what a read has found came from another kind of terminal, or from a card on its way out. */
  vouch(slot: number, finding: Finding): Promise<void>;
  /** Makes sure that the next access reaches a stored record. */
  prepareErasure?(): Promise<void>;
  /** Starts the card afresh for another look at it, and never pushes it out. */
  restart?(slot: number): Promise<void>;
  eject(slot: number): Promise<void>;
  reset(slot: number): Promise<void>;
}

/** Where a terminal tells what it has seen, at every look. `perhaps-swapped`: only a read can tell which card it is. */
export type Sensor = (
  slot: number,
  seen: 'empty' | 'present' | 'interrupted' | 'perhaps-swapped' | 'unsensed',
) => void;
