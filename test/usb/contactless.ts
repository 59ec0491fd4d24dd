/** What stands between the gateway and a contactless card in the field. */
import { fromHex } from '../../service/support/bytes.js';

const isExtended = (apdu) => apdu.length > 5 && apdu[4] === 0;

/** The card refuses a protected read unless it is extended with the Le 0000, and drops its keys (gemSpec_COS N033.200). */
export const insisting = (card) => ({
  ...card,
  answer(apdu) {
    const isProtectedRead = apdu[0] === 0x0c && [0xb0, 0xb2].includes(apdu[1]);
    if (!isProtectedRead || (isExtended(apdu) && apdu.at(-2) === 0 && apdu.at(-1) === 0))
      return card.answer(apdu);
    card.reset();
    return fromHex('6988');
  },
});

/** An ACR122U has no extended lengths, and reports a failed exchange as a success without bytes. */
export const throughAcr122u = (card) => ({
  ...card,
  answer: (apdu) => (isExtended(apdu) ? new Uint8Array() : card.answer(apdu)),
});
