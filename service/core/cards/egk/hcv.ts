/** The hash check value that goes with a receipt to the patient's record or prescriptions (gemSpec_Krypt, A_27352). */
import { hash } from 'node:crypto';

/** Each character stands at the position of its byte. */
const ISO_8859_15 = new TextDecoder('iso-8859-15').decode(
  Uint8Array.from({ length: 256 }, (_, byte) => byte),
);

/** Undefined without a start of cover, and for a street that ISO 8859-15 cannot spell. */
export function hcvOf(start: string | undefined, street = ''): string | undefined {
  if (!start) return undefined;
  const bytes = [...start.replaceAll('-', ''), ...street].map((character) => ISO_8859_15.indexOf(character));
  if (bytes.includes(-1)) return undefined;
  const digest = hash('sha256', Buffer.from(bytes), 'buffer');
  digest.writeUInt8(digest.readUInt8() & 0x7f);
  return digest.toString('hex', 0, 5);
}
