import { fromHex } from '../../service/support/bytes.js';

/** A processor card that has one status word for SELECT, and one for all else. */
export const answering = (toSelect, otherwise = toSelect) => ({
  atr: fromHex('3B 80 01 81'),
  reset() {},
  answer: (command) => fromHex(command[1] === 0xa4 ? toSelect : otherwise),
});

/** With a YubiKey 5's ATR, as pcsc-tools' list has it. */
export const SECURITY_KEY = {
  ...answering('9000'),
  atr: fromHex('3B FD 13 00 00 81 31 FE 15 80 73 C0 21 C0 57 59 75 62 69 4B 65 79 40'),
};

/** A MIFARE Classic, as PC/SC part 3 shows it. It knows no APDUs, so its reader answers for it. */
export const doorBadge = (answer) => ({
  atr: fromHex('3B 8F 80 01 80 4F 0C A0 00 00 03 06 03 00 01 00 00 00 00 6A'),
  reset() {},
  answer: () => answer,
});
