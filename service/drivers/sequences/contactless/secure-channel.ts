/** Secure messaging, as a channel around a channel (ICAO Doc 9303-11, 9.8). */
import {
  type Command,
  encodeResponse,
  parseCommand,
  SW,
  WILDCARD_EXTENDED,
  WILDCARD_SHORT,
} from '../../../core/iso7816/apdu.js';
import { uint16, uint16At } from '../../../support/bytes.js';
import type { CardChannel } from '../channel.js';
import { exchange, garbled } from './exchange.js';
import { CLA_SECURE, Session } from './session.js';
import { BLOCK, type SessionKeys } from './suite.js';

/** Tag, length and first byte of the cryptogram, and the objects of status word and MAC. */
const OVERHEAD = 4 + 4 + 10;

/** The data that fits into a protected answer of that length. PACE has shown that two blocks do. */
export function dataWithin(length: number): number {
  return Math.max(Math.floor((length - OVERHEAD) / BLOCK), 2) * BLOCK - 1;
}

/** Wrong length, and missing or wrong objects of secure messaging. */
const REFUSALS_OF_FORM: readonly number[] = [SW.wrongLength, 0x6987, 0x6988];

/** The card has refused a protected read in short form, and has dropped its keys (gemSpec_COS N031.700). */
export class ShortFormRefused extends Error {}

export interface Lengths {
  /** The bytes of an answer that the reader carries. */
  longestAnswer: number;
  /** False departs from gemSpec_COS N033.200, for a reader that may not carry extended lengths. */
  extended: boolean;
}

/** A command with any Le, however small, goes out extended, and one without short (gemSpec_COS N033.100 to N033.400). */
function protect(session: Session, { cla, ins, p1, p2, data, ne }: Command, extended: boolean): Command {
  const header = { cla: cla | CLA_SECURE, ins, p1, p2 };
  const last = ne === undefined ? undefined : ne > WILDCARD_SHORT ? uint16(ne) : Uint8Array.of(ne);
  return {
    ...header,
    data: session.seal({ data, last }, Uint8Array.of(header.cla, ins, p1, p2)),
    ne: last && extended ? WILDCARD_EXTENDED : WILDCARD_SHORT,
  };
}

/** Any failure ends the session, on the card as here, so every later command is refused. */
export function secureChannel(
  line: CardChannel,
  keys: SessionKeys,
  { longestAnswer, extended }: Lengths,
): CardChannel {
  let idle: Session | undefined = new Session(keys);
  return {
    activation: line.activation,
    ...(longestAnswer <= WILDCARD_SHORT && { longestPiece: dataWithin(longestAnswer) }),
    async transmit(apdu) {
      const command = parseCommand(apdu);
      const session = idle;
      idle = undefined;
      if (!session || !command) throw garbled();
      const outer = await exchange(line, protect(session, command, extended));
      const departs = !extended && command.ne !== undefined;
      if (departs && outer.data.length === 0 && REFUSALS_OF_FORM.includes(outer.status))
        throw new ShortFormRefused();
      const answer = session.open(outer.data);
      if (answer?.last?.length !== 2) throw garbled();
      const status = uint16At(answer.last, 0);
      // No MAC covers the outer status word. A card repeats the inner one there, or says 9000.
      if (outer.status !== status && outer.status !== SW.ok) throw garbled();
      idle = session;
      return encodeResponse(status, answer.data);
    },
  };
}
