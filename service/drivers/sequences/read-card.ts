import { hasReason } from '../../core/problems/fault.js';
import type { ReadResult, ReadOptions } from '../../readers/driver.js';
import { isMemoryCard } from './atr.js';
import type { CardChannel } from './channel.js';
import { readEgkWith } from './contactless/read.js';
import type { Habits } from './habits.js';
import { readKvk } from './kvk.js';

/** A terminal that answered 6201 has not told the type, so the applications have to (eGK guide 3.3.2). */
async function takeEitherCard(
  channel: CardChannel,
  habits: Habits,
  { can }: ReadOptions,
): Promise<ReadResult> {
  try {
    return await readEgkWith(channel, habits, can);
  } catch (error) {
    const failsSelect = hasReason(error, 'egk-unreadable') && error.fault.step === 'SELECT root';
    if (!failsSelect && !hasReason(error, 'card-unsupported')) throw error;
    const image = await readKvk(channel, habits).catch((kvkError: unknown) => {
      // A processor card refuses every way and answers 6A82 too, so here that speaks of neither reader nor KVK.
      const isRefusal =
        hasReason(kvkError, 'memory-card-unsupported') ||
        (hasReason(kvkError, 'kvk-inconsistent') && kvkError.fault.statusWord === '6A82') ||
        (failsSelect && hasReason(kvkError, 'kvk-unreadable'));
      throw isRefusal ? error : kvkError;
    });
    return { image };
  }
}

/** Takes the image of the card in a stationary reader. It never writes to a card. */
export async function takeCard(
  channel: CardChannel,
  habits: Habits,
  wishes: ReadOptions,
): Promise<ReadResult> {
  const { activation } = channel;
  if (activation.by === 'terminal' && activation.technology === 'unknown')
    return takeEitherCard(channel, habits, wishes);
  const isMemory =
    activation.by === 'reader' ? isMemoryCard(activation.atr) : activation.technology === 'memory';
  return isMemory ? { image: await readKvk(channel, habits) } : readEgkWith(channel, habits, wishes.can);
}
