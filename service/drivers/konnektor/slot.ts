import { peekAt } from '../../core/cards/decode.js';
import type { CardImage } from '../../core/model/image.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { ReadContext, Slot, ReadResult } from '../../readers/driver.js';
import { untilAborted } from '../../support/time.js';
import type { ListedCard } from './answers.js';
import { nonsense, TWO_CARDS } from './faults.js';
import type { TerminalWatch } from './terminal-watch.js';

export interface SlotHost {
  readonly onDemand: boolean;
  fetch(card: ListedCard, online: boolean, signal: AbortSignal): Promise<CardImage>;
  /** The cards as a look shows them that begins after this call. All readers have been told by then. */
  look(): Promise<readonly ListedCard[]>;
}

const isDamaged = (image: CardImage): boolean =>
  ['vsd-corrupt', 'kvk-inconsistent'].includes(peekAt(image).fault?.reason ?? '');

const contentOf = (image: CardImage): string => JSON.stringify({ ...image, receipt: undefined });

/** A terminal behind a Konnektor. The practice system uses it too, so nothing is sent but reads. */
export class TerminalSlot implements Slot {
  readonly kind = 'stationary';
  readonly checksOnline = true;
  readonly deadlineMs = 30_000;
  readonly onDemand: boolean;

  constructor(
    readonly id: string,
    public name: string,
    readonly watch: TerminalWatch,
    private readonly host: SlotHost,
  ) {
    this.onDemand = host.onDemand;
  }

  async read({ onlineCheck = false, signal }: ReadContext): Promise<ReadResult> {
    const [card, another] = this.watch.held;
    if (!card) throw new ProblemError('no-card');
    if (another) throw ProblemError.from(TWO_CARDS);
    // An online check writes, so its handle must not have gone to another card since the last look.
    if (onlineCheck) await this.#requireStillThere(card, signal);
    try {
      return { image: await this.#fetch(card, onlineCheck, signal) };
    } finally {
      // A failure, too, is told only of the card that is in the slot.
      await this.#requireStillThere(card, signal);
    }
  }

  async eject(): Promise<void> {}

  async reset(): Promise<void> {}

  /** A card is blamed only for damage that arrives the same twice. */
  async #fetch(card: ListedCard, online: boolean, signal: AbortSignal): Promise<CardImage> {
    const image = await this.host.fetch(card, online, signal);
    if (!isDamaged(image) || contentOf(await this.host.fetch(card, false, signal)) === contentOf(image))
      return image;
    throw ProblemError.from(
      nonsense('Die Kartendaten kamen verändert an.', "The card's data arrived garbled."),
    );
  }

  async #requireStillThere(card: ListedCard, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const cards = await untilAborted(this.host.look(), signal);
    signal.throwIfAborted();
    if (!cards.some(({ key }) => key === card.key)) throw new ProblemError('card-removed');
  }
}
