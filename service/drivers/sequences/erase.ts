import type { CardImage } from '../../core/model/image.js';
import { hasReason, ProblemError } from '../../core/problems/fault.js';
import { RECORD_GONE } from '../../readers/driver.js';
import type { CardChannel } from './channel.js';
import { eraseRecord, lostErasure, readRecord } from './mobile.js';

/** Reads the record again, compares it and erases it, all within one access. Resolves only if that is confirmed. */
export async function eraseIfSame(
  access: (work: (card: CardChannel) => Promise<void>) => Promise<void>,
  image: CardImage,
  stillOffered: () => boolean,
): Promise<void> {
  let sent = false;
  let confirmed = false;
  try {
    await access(async (channel) => {
      const same = JSON.stringify((await readRecord(channel)).image) === JSON.stringify(image);
      // The next record may be equal to the byte, so ERASE BINARY is never sent twice, whatever a driver does.
      if (sent || !stillOffered() || !same) throw ProblemError.from(RECORD_GONE);
      sent = true;
      await eraseRecord(channel);
      confirmed = true;
    });
  } catch (error) {
    // A confirmed erasure stands, whatever went wrong afterwards.
    if (!confirmed)
      throw sent && !hasReason(error, 'erase-failed', 'terminal-locked') ? lostErasure() : error;
  }
}
