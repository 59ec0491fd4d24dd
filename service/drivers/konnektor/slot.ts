import { peekAt } from '../../core/cards/decode.js';
import type { CardImage } from '../../core/model/image.js';
import { faultOf, ProblemError } from '../../core/problems/fault.js';
import { CardReserved, type ReadContext, type ReadResult, type Slot } from '../../readers/driver.js';
import { pause, untilAborted } from '../../support/time.js';
import type { ListedCard } from './answers.js';
import { nonsense, NOT_RECOGNISED, TWO_CARDS } from './faults.js';
import type { TerminalWatch } from './terminal-watch.js';

export interface SlotTiming {
  readMs: number;
  listMs: number;
  /** For how long a card that is newly listed is left to the practice system. */
  yieldMs: number;
  /** Between the looks that try to confirm a checked card. */
  confirmRetryMs: number;
}

export interface SlotHost {
  readonly onDemand: boolean;
  fetch(card: ListedCard, online: boolean, signal: AbortSignal): Promise<CardImage>;
  /** The cards as a look shows them that begins after this call. All readers have been told by then. */
  look(): Promise<readonly ListedCard[]>;
}

/** Another program has reserved the card, so the Konnektor has sent it nothing. */
const CARD_RESERVED = 4093;
/** The terminal is busy. That can also happen in the middle of a call, so only a plain read is tried again. */
const TERMINAL_BUSY = [4039, 4060];

/** One failed look must not cost a check, least of all one that has already written to the card. */
const LOOKS_AROUND_CHECK = 10;

const isDamaged = (image: CardImage): boolean =>
  ['vsd-corrupt', 'kvk-inconsistent'].includes(peekAt(image).fault?.reason ?? '');

const contentOf = (image: CardImage): string => JSON.stringify({ ...image, receipt: undefined });

/** A terminal behind a Konnektor. The practice system uses it too, so nothing is sent but reads. */
export class TerminalSlot implements Slot {
  readonly kind = 'stationary';
  readonly checksOnline = true;
  readonly deadlineMs: number;
  readonly slowConfirmationMs: number;
  readonly yieldMs: number;

  constructor(
    readonly id: string,
    public name: string,
    readonly watch: TerminalWatch,
    private readonly host: SlotHost,
    private readonly timing: SlotTiming,
  ) {
    this.deadlineMs = timing.readMs + timing.listMs;
    this.slowConfirmationMs = timing.listMs;
    this.yieldMs = timing.yieldMs;
  }

  /** The desk is told at once of a card that the Konnektor does not recognise, since that takes no call. */
  get onDemand(): boolean {
    return this.host.onDemand && this.watch.held[0]?.type !== 'UNKNOWN';
  }

  async read({ onlineCheck = false, signal }: ReadContext): Promise<ReadResult> {
    const [card, another] = this.watch.held;
    if (!card) throw new ProblemError('no-card');
    if (card.type === 'UNKNOWN') throw ProblemError.from(NOT_RECOGNISED);
    if (another) throw ProblemError.from(TWO_CARDS);
    const online = onlineCheck && card.type === 'EGK';
    // An online check writes, so its handle must not have gone to another card since the last look.
    const looks = online ? LOOKS_AROUND_CHECK : 1;
    if (online) await this.#requireStillThere(card, signal, looks);
    const image = await this.#fetch(card, online, signal).catch(async (error: unknown) => {
      // A failure, too, is told only of the card that is in the slot.
      await this.#requireStillThere(card, signal, looks);
      throw error;
    });
    await this.#requireStillThere(card, signal, looks);
    if (this.watch.held.length > 1) throw ProblemError.from(TWO_CARDS);
    return { image };
  }

  async eject(): Promise<void> {}

  async reset(): Promise<void> {}

  /** A card is blamed only for damage that arrives the same twice. */
  async #fetch(card: ListedCard, online: boolean, signal: AbortSignal): Promise<CardImage> {
    const image = await untilAborted(this.host.fetch(card, online, signal), signal).catch(
      (error: unknown) => {
        const fault = faultOf(error);
        const isReserved =
          fault.code === CARD_RESERVED || (!online && TERMINAL_BUSY.includes(fault.code ?? 0));
        throw isReserved ? new CardReserved(fault.reason, fault) : error;
      },
    );
    if (!isDamaged(image) || contentOf(await this.host.fetch(card, false, signal)) === contentOf(image))
      return image;
    throw ProblemError.from(
      nonsense('Die Kartendaten kamen verändert an.', "The card's data arrived garbled."),
    );
  }

  async #requireStillThere(card: ListedCard, signal: AbortSignal, looks: number): Promise<void> {
    signal.throwIfAborted();
    let cards: readonly ListedCard[];
    try {
      cards = await untilAborted(this.host.look(), signal);
    } catch (error) {
      if (looks <= 1) throw error;
      await pause(this.timing.confirmRetryMs, signal);
      return this.#requireStillThere(card, signal, looks - 1);
    }
    signal.throwIfAborted();
    if (!cards.some(({ key }) => key === card.key)) throw new ProblemError('card-removed');
  }
}
