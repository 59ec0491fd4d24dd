import { peekAt } from '../../core/cards/decode.js';
import type { CardImage } from '../../core/model/image.js';
import type { Reader } from '../../core/model/reader.js';
import { type Fault, ProblemError } from '../../core/problems/fault.js';
import type { ReadContext, Slot, ReadResult } from '../../readers/driver.js';
import { digestOf } from '../../support/digest.js';
import type { CardChannel } from './channel.js';
import { isLineFailure, LongReadFailed } from './egk-files.js';
import { eraseIfSame } from './erase.js';
import { Habits, type LineCosts } from './habits.js';
import { readRecord } from './mobile.js';
import { takeCard } from './read-card.js';
import { blamesCard, isSound } from './soundness.js';
import { traced } from './traced.js';

/** Enough to come down to the smallest pieces. */
const MOST_LOOKS = 4;

const DIFFERENT_BYTES: Fault = {
  reason: 'reader-fault',
  detail: {
    de: 'Das Lesegerät liefert von dieser Karte jedes Mal andere Daten.',
    en: 'The reader gives other bytes of this card each time.',
  },
};

/** What one reading of a card has brought. */
type Finding = ({ is: 'sound' | 'damaged' } & ReadResult) | { is: 'refused'; fault: Fault };

/** Joins a driver that speaks APDUs to the sequences, so that the reader layer gets images. */
export abstract class ApduSlot implements Slot {
  abstract readonly id: string;
  abstract readonly name: string;
  abstract readonly kind: Reader['kind'];
  /** Reads are sized by these, where they are known. A slot on a serial line gives `serialCosts(baud)`. */
  readonly lineCosts?: LineCosts;
  #habits?: Habits;
  /** Of the last read of a mobile record. */
  #recordDigest?: string;

  /**
   * Activates the card, runs `work` and releases the card on every path. A fault while releasing does not
   * replace the result.
   *
   * Rejects with `no-card` for an empty slot and `terminal-locked` for a locked mobile terminal, and with the
   * signal's reason when that aborts. Once the card has left or was reset, the channel refuses all further
   * commands: it never reaches another card. A stationary slot may begin `work` again after a reset by
   * another program; a mobile slot runs it once at most.
   */
  abstract access<T>(work: (card: CardChannel) => Promise<T>, signal: AbortSignal): Promise<T>;
  abstract eject(signal: AbortSignal): Promise<void>;
  abstract reset(signal: AbortSignal): Promise<void>;

  /** Starts the card afresh between two looks at it. The card must stay in the contacts. */
  protected restart(signal: AbortSignal): Promise<void> {
    return this.reset(signal);
  }

  read(context: ReadContext): Promise<ReadResult> {
    if (this.kind === 'mobile') return this.#readStored(context);
    const habits = (this.#habits ??= new Habits(this.lineCosts));
    return this.#readInserted(context, habits).catch((error: unknown) => {
      // A terminal's session ends with its failure, so there the trial goes on in the next read.
      if (!isLineFailure(error)) habits.distrust();
      throw error;
    });
  }

  erase(image: CardImage, stillOffered: () => boolean, context: ReadContext): Promise<void> {
    return eraseIfSame(
      (work) => this.access((card) => work(traced(card, context)), context.signal),
      image,
      stillOffered,
    );
  }

  /** A record that fails its checks can be discarded, so it has to come the same twice in a row. */
  async #readStored(context: ReadContext): Promise<ReadResult> {
    for (let looks = 0; looks < MOST_LOOKS; looks++) {
      const taken = await this.access((card) => readRecord(traced(card, context)), context.signal);
      const before = this.#recordDigest;
      this.#recordDigest = digestOf(taken);
      if (before === this.#recordDigest || !(taken.damage ?? peekAt(taken.image).fault)) return taken;
    }
    throw ProblemError.from(DIFFERENT_BYTES);
  }

  /** Holds nothing against a card that it has not found twice in a row, with a restart in between. */
  async #readInserted(context: ReadContext, habits: Habits): Promise<ReadResult> {
    let finding = await this.#look(context, habits);
    for (let looks = 1; finding.is !== 'sound'; looks++) {
      if (looks === MOST_LOOKS) {
        habits.conclude(false);
        throw ProblemError.from(DIFFERENT_BYTES);
      }
      // A reader may garble every long answer in the same way.
      if (finding.is === 'damaged' && finding.image.type === 'egk') habits.shorten(Infinity, looks > 1);
      const before = finding;
      await this.restart(context.signal);
      finding = await this.#look(context, habits);
      if (digestOf(finding) === digestOf(before)) break;
    }
    habits.conclude(finding.is === 'sound' && finding.image.type === 'egk');
    if (finding.is === 'refused') throw ProblemError.from(finding.fault);
    const { image, contactless } = finding;
    return { image, ...(contactless && { contactless }) };
  }

  /** Reads the card, and begins again for as long as a failure leaves smaller pieces to try. */
  async #look(context: ReadContext, habits: Habits): Promise<Finding> {
    let failedOn: string | undefined;
    const read = (card: CardChannel): Promise<ReadResult> =>
      takeCard(traced(card, context), habits, { can: context.can }).finally(() => {
        // Not every device shows a swap that a reset covers.
        if (failedOn && failedOn !== habits.card) throw new ProblemError('card-removed');
      });
    for (let attempts = 1; ; attempts++) {
      try {
        const taken = await this.access(read, context.signal);
        return { is: isSound(taken.image) ? 'sound' : 'damaged', ...taken };
      } catch (error) {
        if (blamesCard(error)) return { is: 'refused', fault: error.fault };
        if (!(error instanceof LongReadFailed) || attempts === MOST_LOOKS) throw error;
      }
      failedOn = habits.card;
      await this.restart(context.signal);
    }
  }
}
