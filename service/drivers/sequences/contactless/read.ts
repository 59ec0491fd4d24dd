/** Reads an eGK, be it inserted or laid on the reader. Over NFC it refuses EF.GDO until PACE has run. */
import { randomUUID } from 'node:crypto';
import { readBinaryByShortId, WILDCARD_SHORT } from '../../../core/iso7816/apdu.js';
import { hasReason, ProblemError } from '../../../core/problems/fault.js';
import type { ReadResult } from '../../../readers/driver.js';
import { toHex } from '../../../support/bytes.js';
import type { CardChannel } from '../channel.js';
import { readEgk, requireChoosyCard } from '../egk.js';
import { send, succeeded } from '../exchange.js';
import type { Habits } from '../habits.js';

export const EF_CARD_ACCESS = 0x1c;
/** The PACEInfo of an eGK: ECDH with generic mapping and AES-128, version 2, on brainpoolP256r1. */
export const PACE_INFO = '3012060a04007f0007020204020202010202010d';

/** What PC/SC part 3 makes of an ISO 14443-4 card with historical bytes. An Android phone has none. */
const CONTACTLESS_CARD = /^3b8[1-9a-f]8001/;

const showsContactlessAtr = ({ activation }: CardChannel): boolean =>
  activation.by === 'reader' && CONTACTLESS_CARD.test(toHex(activation.atr));

async function withoutPace(channel: CardChannel): Promise<ProblemError> {
  await requireChoosyCard(channel);
  return new ProblemError('egk-unreadable', {
    detail: {
      de: 'Die Karte hält ihre Daten zurück und bietet kein bekanntes Verfahren für die Zugangsnummer (PACE) an.',
      en: 'The card withholds its data and offers no known protocol for the access number (PACE).',
    },
    remedy: { de: 'Die Karte in das Lesegerät stecken.', en: 'Insert the card into the reader.' },
  });
}

/** Nobody is to be asked for the CAN of a card that has none. The ATR only saves the command that makes sure. */
async function offersPace(channel: CardChannel): Promise<boolean> {
  if (showsContactlessAtr(channel)) return true;
  const response = await send(
    channel,
    'READ EF.CardAccess',
    readBinaryByShortId(EF_CARD_ACCESS, WILDCARD_SHORT),
  );
  return succeeded(response) && toHex(response.data).includes(PACE_INFO);
}

/** The reader layer brings a CAN only to a card that has just asked for one, so then PACE comes first. */
export async function readEgkWith(channel: CardChannel, habits: Habits, can?: string): Promise<ReadResult> {
  const secured = async (): Promise<ReadResult | undefined> => {
    if (can === undefined) return undefined;
    const { readSecurely } = await import('./secure-read.js');
    const image = await readSecurely(channel, habits, can);
    return image && { image, contactless: true };
  };
  // The cryptographic libraries load while the card answers its first commands. A failure shows when they are needed.
  if (showsContactlessAtr(channel)) import('./secure-read.js').catch(() => undefined);
  const first = await secured();
  if (first) return first;
  try {
    return { image: await readEgk(channel, habits) };
  } catch (error) {
    if (!hasReason(error, 'can-required')) throw error;
    if (can === undefined && (await offersPace(channel))) {
      // The card shows no serial number yet. What was being tried on the last one is not to hold for it.
      habits.meet(randomUUID());
      throw error;
    }
    // Another program may have left the card in a state in which it refuses PACE. SELECT has ended that.
    const second = await secured();
    if (second) return second;
    throw await withoutPace(channel);
  }
}
