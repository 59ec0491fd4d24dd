/** Command and response APDUs of ISO/IEC 7816-4. */
import { ProblemError } from '../problems/fault.js';
import { concat, uint16, uint16At } from '../../support/bytes.js';

export const SW = {
  ok: 0x9000,
  corruptData: 0x6281,
  endOfFile: 0x6282,
  fileDeactivated: 0x6283,
  memoryFailure: 0x6501,
  wrongLength: 0x6700,
  notAllowed: 0x6900,
  wrongFileType: 0x6981,
  securityNotSatisfied: 0x6982,
  noCurrentFile: 0x6986,
  wrongParameters: 0x6a00,
  fileNotFound: 0x6a82,
  recordNotFound: 0x6a83,
  wrongOffset: 0x6b00,
  wrongInstruction: 0x6d00,
  wrongClass: 0x6e00,
} as const;

export const INS = {
  eraseBinary: 0x0e,
  generalAuthenticate: 0x86,
  select: 0xa4,
  readBinary: 0xb0,
  readRecord: 0xb2,
  getResponse: 0xc0,
} as const;

export const WILDCARD_SHORT = 256;
export const WILDCARD_EXTENDED = 65536;

export interface Command {
  cla: number;
  ins: number;
  p1: number;
  p2: number;
  /** At most 255 bytes. */
  data?: Uint8Array;
  /** Expected length of the answer. Above 256 the command is sent in extended form. */
  ne?: number;
}

export interface Response {
  data: Uint8Array;
  status: number;
}

export function encodeCommand({ cla, ins, p1, p2, data, ne }: Command): Uint8Array {
  const extended = ne !== undefined && ne > WILDCARD_SHORT;
  const lengthField = (length: number): Uint8Array => (extended ? uint16(length) : Uint8Array.of(length));
  const parts: Uint8Array[] = [Uint8Array.of(cla, ins, p1, p2, ...(extended ? [0] : []))];
  if (data) parts.push(lengthField(data.length), data);
  if (ne !== undefined) parts.push(lengthField(ne));
  return concat(...parts);
}

/** Gives undefined where the length fields do not fit the bytes. */
export function parseCommand(apdu: Uint8Array): Command | undefined {
  if (apdu.length < 4) return undefined;
  const [cla = 0, ins = 0, p1 = 0, p2 = 0, first = 0] = apdu;
  const header = { cla, ins, p1, p2 };
  if (apdu.length === 4) return header;
  if (apdu.length === 5) return { ...header, ne: first || WILDCARD_SHORT };
  if (first === 0) {
    const ne = uint16At(apdu, apdu.length - 2) || WILDCARD_EXTENDED;
    if (apdu.length === 7) return { ...header, ne };
    const data = apdu.subarray(7, -2);
    return data.length > 0 && data.length === uint16At(apdu, 5) ? { ...header, data, ne } : undefined;
  }
  const data = apdu.subarray(5, 5 + first);
  if (apdu.length === 5 + first) return { ...header, data };
  return apdu.length === 6 + first ? { ...header, data, ne: apdu.at(-1) || WILDCARD_SHORT } : undefined;
}

export function encodeResponse(status: number, data: Uint8Array = new Uint8Array()): Uint8Array {
  return concat(data, uint16(status));
}

export function parseResponse(apdu: Uint8Array): Response {
  if (apdu.length < 2) {
    throw new ProblemError('reader-fault', {
      detail: { de: 'Die Antwort enthält kein Statuswort.', en: 'The answer has no status word.' },
    });
  }
  return { data: apdu.subarray(0, -2), status: uint16At(apdu, apdu.length - 2) };
}

/**
 * Data comes only with 9000, 61xx or 62xx. Some CT-API libraries cut a long answer and call it a success, so that its
 * last two data bytes stand where the status word should be.
 */
export function isCutShort({ data, status }: Response): boolean {
  return data.length > 0 && status !== SW.ok && status >> 8 !== 0x61 && status >> 8 !== 0x62;
}

/** SELECT by application id. P2 is 0C (no answer data) for an eGK and 00 for a KVK. */
export function select(aid: Uint8Array, p2 = 0x0c): Command {
  return { cla: 0, ins: INS.select, p1: 0x04, p2, data: aid };
}

/** READ BINARY from the current file. */
export function readBinary(offset: number, ne: number): Command {
  return { cla: 0, ins: INS.readBinary, p1: offset >> 8, p2: offset & 0xff, ne };
}

/** READ BINARY from the start of the file with that short id, which becomes the current file. */
export function readBinaryByShortId(shortId: number, ne: number): Command {
  return { cla: 0, ins: INS.readBinary, p1: 0x80 | shortId, p2: 0, ne };
}

export function readRecord(shortId: number, record: number): Command {
  return { cla: 0, ins: INS.readRecord, p1: record, p2: (shortId << 3) | 0x04, ne: WILDCARD_SHORT };
}

export function getResponse(ne: number): Command {
  return { cla: 0, ins: INS.getResponse, p1: 0, p2: 0, ne };
}

export const ERASE_BINARY: Command = { cla: 0, ins: INS.eraseBinary, p1: 0, p2: 0 };
