import type { CardImage } from '../../core/model/image.js';
import type { Reader } from '../../core/model/reader.js';
import { hasReason, ProblemError } from '../../core/problems/fault.js';
import { type ReadContext, RECORD_GONE, type ReadResult } from '../../readers/driver.js';
import { untilAborted } from '../../support/time.js';
import { ApduSlot } from '../sequences/apdu-slot.js';
import { type LineCosts, serialCosts } from '../sequences/habits.js';
import { type Finding, findingOf, findingOfFailure } from './finding.js';
import type { TerminalLink } from './link.js';
import type { Work } from './session.js';
import type { Terminal } from './terminal.js';

/** What a slot needs of its driver, which outlasts every session. */
export interface SlotOwner {
  readonly id: string;
  readonly name: string;
  readonly link: TerminalLink;
  kind(): Reader['kind'];
  /** Runs `task` alone on the line. */
  inTurn<T>(signal: AbortSignal, task: (terminal: Terminal) => Promise<T>): Promise<T>;
  /** No look comes between the turns of `work`, since it might take a second, or push the card out. */
  undisturbed<T>(work: () => Promise<T>): Promise<T>;
  /** An access has come through. */
  worked(): void;
}

export class TerminalSlot extends ApduSlot {
  readonly id: string;
  readonly name: string;
  override readonly lineCosts: LineCosts | undefined;
  #isReading = false;

  constructor(
    private readonly owner: SlotOwner,
    private readonly number: number,
  ) {
    super();
    this.lineCosts = owner.link.baud === undefined ? undefined : serialCosts(owner.link.baud);
    this.id = number === 1 ? owner.id : `${owner.id}-slot${number}`;
    this.name = number === 1 ? owner.name : `${owner.name}, Slot ${number}`;
  }

  get kind(): Reader['kind'] {
    return this.owner.kind();
  }

  access<T>(work: Work<T>, signal: AbortSignal): Promise<T> {
    return this.owner.inTurn(signal, async (terminal) => {
      const abortable: Work<T> = (card) => {
        signal.throwIfAborted();
        return untilAborted(work(card), signal);
      };
      const result = await terminal.access(this.number, abortable, this.#isReading);
      this.owner.worked();
      return result;
    });
  }

  override read(context: ReadContext): Promise<ReadResult> {
    const vouch = (finding: Finding): Promise<void> =>
      this.owner.inTurn(context.signal, (terminal) => terminal.vouch(this.number, finding));
    // A VK module that has lost its selection in mid-read looks like a terminal without one, and that verdict is final.
    const readAgain = async (error: unknown): Promise<ReadResult> => {
      if (!hasReason(error, 'memory-card-unsupported')) throw error;
      await this.restart(context.signal);
      return super.read(context);
    };
    // Vouching may push the card out, so it comes after every look at the card.
    return this.owner.undisturbed(async () => {
      this.#isReading = true;
      const taken = await super
        .read(context)
        .catch(readAgain)
        .finally(() => (this.#isReading = false))
        .catch(async (error: unknown) => {
          const finding = findingOfFailure(error);
          if (finding) await vouch(finding);
          throw error;
        });
      await vouch(findingOf(taken));
      return taken;
    });
  }

  protected override restart(signal: AbortSignal): Promise<void> {
    return this.owner.inTurn(signal, async (terminal) => terminal.restart?.(this.number));
  }

  override erase(image: CardImage, stillOffered: () => boolean, context: ReadContext): Promise<void> {
    return this.owner.undisturbed(async () => {
      const { cannotErase } = this.owner.link;
      if (cannotErase) throw ProblemError.from(cannotErase);
      await this.owner.inTurn(
        context.signal,
        (terminal) => terminal.prepareErasure?.() ?? Promise.reject(ProblemError.from(RECORD_GONE)),
      );
      return super.erase(image, stillOffered, context);
    });
  }

  eject(signal: AbortSignal): Promise<void> {
    return this.owner.inTurn(signal, (terminal) => terminal.eject(this.number));
  }

  reset(signal: AbortSignal): Promise<void> {
    return this.owner.inTurn(signal, (terminal) => terminal.reset(this.number));
  }
}
