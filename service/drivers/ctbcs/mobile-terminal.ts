import { faultOf } from '../../core/problems/fault.js';
import { requireUnlocked } from '../sequences/mobile.js';
import type { Finding } from './finding.js';
import type { Session, Work } from './session.js';
import type { Sensor, Terminal } from './terminal.js';

const SLOT = 1;

/** How a record is kept active after its transfer, in case it is acknowledged at once. */
export interface Hold {
  /** Too short for anybody to have begun typing the PIN, even if doubled by a late timer. 0 holds no record. */
  ms: number;
  /** Runs the task alone on the line, when that time is over. */
  afterwards(task: () => Promise<void>): void;
}

/**
 * A mobile terminal offers its oldest record as if it were a card in its only slot (eGK guide 3.2). It may have locked
 * itself at any time, and then somebody may be typing the PIN. So RESET CT and EJECT ICC, which drive its display and
 * beeper, are sent only just after it has let a record be read.
 */
export class MobileTerminal implements Terminal {
  readonly slotCount = 1;
  /** Four looks a minute, of at most three commands. */
  readonly intervalsPerLook = 80;
  /** As the last command found it. `shut` is locked or empty, which some terminals do not tell apart. */
  #state: 'open' | 'shut' = 'open';
  /** When a record was read whose EJECT ICC is still to come. */
  #held: { at: number } | undefined;

  constructor(
    private readonly session: Session,
    private readonly sensor: Sensor,
    private readonly hold: Hold,
  ) {}

  /** Finds a card in a terminal that was switched to stationary, which no client would think of asking for. */
  async look(): Promise<void> {
    if (this.#state === 'shut') {
      await this.#requireOpenAndMobile().catch(() => this.session.ended.throwIfAborted());
    }
    this.sensor(SLOT, 'unsensed');
  }

  async access<T>(_slot: number, work: Work<T>, isTransfer = false): Promise<T> {
    await this.#release();
    try {
      const result = await this.#lend(work);
      if (isTransfer && this.hold.ms > 0) this.#beginHold();
      return result;
    } finally {
      if (this.#state === 'open' && !this.#held) await this.session.release(SLOT);
    }
  }

  /** Tags 91 to 93 prove the kind of terminal. Without them only RESET CT does (eGK guide 3.1). */
  async vouch(_slot: number, finding: Finding): Promise<void> {
    if (finding.is !== 'record' && this.#state === 'open') await this.reset();
  }

  /** So that ERASE BINARY never reaches a stationary terminal's card, whatever its bytes. */
  prepareErasure(): Promise<void> {
    return this.#endHold() ? this.reset() : this.#requireOpenAndMobile();
  }

  async eject(): Promise<void> {
    this.#endHold();
    if (this.#state === 'open') await this.session.eject(SLOT);
  }

  async reset(): Promise<void> {
    this.#endHold();
    await this.session.reset();
  }

  /**
   * Puts EJECT ICC off. If the record is acknowledged at once, RESET CT takes its place, and the transfer itself has
   * shown that the terminal is open. That saves four commands.
   */
  #beginHold(): void {
    const held = (this.#held = { at: Date.now() });
    this.hold.afterwards(async () => (this.#held === held ? this.#release() : undefined));
  }

  /** Gives true if a record was held that has only just been read. The date counts a sleep of the computer. */
  #endHold(): boolean {
    const held = this.#held;
    this.#held = undefined;
    return !!held && Math.abs(Date.now() - held.at) < 2 * this.hold.ms;
  }

  async #release(): Promise<void> {
    if (this.#endHold()) await this.session.release(SLOT);
  }

  async #requireOpenAndMobile(): Promise<void> {
    await this.#lend(requireUnlocked);
    await this.session.reset();
  }

  async #lend<T>(work: Work<T>): Promise<T> {
    this.#state = 'shut';
    const activation = await this.session.activate(SLOT);
    try {
      const result = await this.session.lend(SLOT, activation, work);
      this.#state = 'open';
      return result;
    } catch (error) {
      // Work that was given up has failed at no step, and tells nothing of the lock.
      const { reason, step } = faultOf(error);
      if (step !== undefined && reason !== 'terminal-locked') this.#state = 'open';
      throw error;
    }
  }
}
