/** Reads an eGK behind PACE. Only this file's imports need the cryptographic libraries. */
import { SW, WILDCARD_SHORT } from '../../../core/iso7816/apdu.js';
import type { EgkImage } from '../../../core/model/image.js';
import { type Fault, ProblemError } from '../../../core/problems/fault.js';
import type { CardChannel } from '../channel.js';
import { isLineFailure, LongReadFailed } from '../egk-files.js';
import { readEgk } from '../egk.js';
import { Habits } from '../habits.js';
import { agreeOnKeys, beginPace, STEPS } from './pace.js';
import { secureChannel, ShortFormRefused } from './secure-channel.js';

const NEEDS_EXTENDED_LENGTHS: Fault = {
  reason: 'reader-fault',
  detail: {
    de: 'Diese Karte verlangt kontaktlos erweiterte Längen (extended APDUs), die das Lesegerät nicht überträgt.',
    en: 'Over NFC this card demands extended lengths (extended APDUs), which the reader does not carry.',
  },
  remedy: {
    de: 'Die Karte stecken, oder ein NFC-Lesegerät mit erweiterten Längen verwenden.',
    en: 'Insert the card, or use an NFC reader with extended lengths.',
  },
};

/** The first command of PACE has a short answer, so a failure there can be one of its extended form. */
const failsAtOnce = (error: unknown): boolean =>
  isLineFailure(error) && error.fault.step === STEPS.nonce.name;

/** Gives undefined for a card that refuses to begin, and so has learnt nothing of the CAN. */
export async function readSecurely(
  channel: CardChannel,
  habits: Habits,
  can: string,
): Promise<EgkImage | undefined> {
  const longestAnswer = Math.min(habits.longestPiece, channel.longestPiece ?? Infinity);
  async function read(extended: boolean): Promise<EgkImage | undefined> {
    if ((await beginPace(channel)).status !== SW.ok) return undefined;
    const keys = await agreeOnKeys(channel, Buffer.from(can, 'latin1'), { extended });
    // The reader's habits are about protected answers, so the sequence inside gets its own.
    return readEgk(secureChannel(channel, keys, { longestAnswer, extended }), new Habits(habits.costs));
  }

  // A reader that has failed on a long read may lack extended lengths, or only room for a long answer.
  const extended = longestAnswer > WILDCARD_SHORT;
  try {
    return await read(extended).catch(async (error: unknown) => {
      if (!(error instanceof ShortFormRefused)) throw error;
      return read(true).catch((second: unknown) => {
        throw failsAtOnce(second) ? ProblemError.from(NEEDS_EXTENDED_LENGTHS) : second;
      });
    });
  } catch (error) {
    if (!isLineFailure(error)) throw error;
    // PACE is begun again only before the CAN was put to the test, or after it has passed.
    const mayBeLength = error instanceof LongReadFailed || (extended && failsAtOnce(error));
    if (mayBeLength && habits.shorten(longestAnswer))
      throw new LongReadFailed(error.fault.reason, error.fault);
    throw ProblemError.from(error.fault);
  }
}
