/** Bytes written as hex: plain, or as the rows of a dump with offsets and a column of text. */
import { fromHex } from '../../../support/bytes.js';
import type { Refusal } from '../refusals.js';

const FIRST_OFFSET = /^\s*(?:0x)?(?:00:\s|0{3,16}h?:|0{4,16}h?\s+[0-9a-f]{2}\b)/i;
const OFFSET = /^(?:0x)?([0-9a-f]{2,16})h?(?::|\s|$)/i;
const LABEL = /^(?:[<>]|[^:=]{1,40}(?::\s|=))/;

/** EF.StatusVD, the shortest file that is looked for. */
const MIN_BLOCK_BYTES = 25;
/** A dump leaves out equal rows only where a file is filled up, and no card's file is this long. */
const MAX_REPEATED_OFFSET = 4096;
const MAX_ROW_CHARACTERS = 300;
const MAX_BLOCKS = 500;

/** The digits of text that is nothing but hex, with any of the usual separators. */
export function hexDigits(text: string): string | undefined {
  if (FIRST_OFFSET.test(text)) return undefined;
  const bare = text.replace(/\b0x([0-9a-f]\b)?/gi, (_, single?: string) => (single ? `0${single}` : ''));
  if (/[^0-9a-f\s,:;-]/i.test(bare)) return undefined;
  const groups = bare.match(/[0-9a-f]+/gi);
  // Where no byte has a leading zero, a single digit is a byte. Elsewhere it is half of a broken one.
  const unpadded = groups?.every((group) => group.length === 1 || (group.length === 2 && group[0] !== '0'));
  return groups?.map((group) => (unpadded ? group.padStart(2, '0') : group)).join('');
}

interface Row {
  line: string;
  offset?: string;
  /** The bytes if the row has no column of text, and if it has one. A short row may fit both. */
  plain?: Uint8Array;
  beforeText?: Uint8Array;
}

const letters = (text: string): string => text.replace(/[^0-9a-z]/gi, '');

/** The column of text may look like hex. It begins where the rest of the row spells the bytes before it. */
function bytesBeforeText(row: string): Uint8Array | undefined {
  if (row.length > MAX_ROW_CHARACTERS) return undefined;
  const all = letters(row);
  let hex = '';
  let spelled = '';
  for (const [, group = ''] of row.matchAll(/((?:[0-9a-f]{2})+)(?:[\s-]+|$)/giy)) {
    hex += group;
    spelled += letters(Buffer.from(group, 'hex').toString('latin1'));
    if (hex.length + spelled.length === all.length && all.endsWith(spelled)) return fromHex(hex);
  }
  return undefined;
}

function rowOf(line: string, prefix: RegExp): Row | undefined {
  const [before = '', offset] = prefix.exec(line) ?? [];
  const data = line.slice(before.length).trim();
  if (offset && data === '') return { line, offset, plain: new Uint8Array() };
  const digits = /^[0-9a-f\s-]+$/i.test(data) ? data.replace(/[\s-]/g, '') : '';
  const plain = digits && digits.length % 2 === 0 ? fromHex(digits) : undefined;
  const beforeText = bytesBeforeText(data);
  return plain || beforeText ? { line, offset, plain, beforeText } : undefined;
}

/** Undefined where the offsets, read in this radix, do not count the bytes. */
function joined(rows: readonly Row[], radix: number): Uint8Array | undefined {
  const hasText = rows.some((row) => row.beforeText && !row.plain);
  const parts: Uint8Array[] = [];
  let length = 0;
  for (const [index, row] of rows.entries()) {
    const bytes = (hasText && row.beforeText) || row.plain;
    if (!bytes) continue;
    const offset = row.offset === undefined ? length : parseInt(row.offset, radix);
    const repeated = rows[index - 1]?.line === '*' && offset <= MAX_REPEATED_OFFSET && parts.at(-1);
    if (repeated && repeated.length > 0 && offset > length)
      parts.push(Buffer.alloc(offset - length, repeated));
    else if (length !== offset) return undefined;
    parts.push(bytes);
    length = offset + bytes.length;
  }
  return Buffer.concat(parts);
}

/** Each run of rows in a text, such as a tool's output, and the lines that may be something else. */
export function hexBlocks(
  text: string,
  refuse: Refusal,
  minBytes = MIN_BLOCK_BYTES,
): { blocks: Uint8Array[]; rest: string } {
  const blocks: Uint8Array[] = [];
  const rest: string[] = [];
  let rows: Row[] = [];
  const close = (): void => {
    if (rows.length === 0) return;
    const bytes = joined(rows, 16) ?? joined(rows, 8) ?? joined(rows, 10);
    if (!bytes) {
      throw refuse(
        'Die Offsets des Hex-Abzugs passen nicht zu seinen Bytes. Fehlt eine Zeile?',
        'The offsets of the hex dump do not fit its bytes. Is a line missing?',
      );
    }
    if (bytes.length >= minBytes) blocks.push(bytes);
    if (blocks.length > MAX_BLOCKS) {
      throw refuse('Der Text enthält viel mehr als eine Karte.', 'The text holds far more than one card.');
    }
    // A line without blanks may as well be one of base64.
    for (const { line } of rows) if (!/[\s:]/.test(line)) rest.push(line);
    rows = [];
  };
  for (const line of text.split(/[\r\n]+/).map((untrimmed) => untrimmed.trim())) {
    if (line === '') continue;
    const isFirst = FIRST_OFFSET.test(line);
    const continues = !isFirst && rows[0]?.offset !== undefined && (line === '*' || OFFSET.test(line));
    if (isFirst || (!continues && (LABEL.test(line) || rows[0]?.offset !== undefined))) close();
    const row = continues && line === '*' ? { line } : rowOf(line, isFirst || continues ? OFFSET : LABEL);
    if (row) rows.push(row);
    else {
      close();
      rest.push(line);
    }
  }
  close();
  return { blocks, rest: rest.join('\n') };
}
