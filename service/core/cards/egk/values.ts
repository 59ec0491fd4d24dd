/** How an element's text becomes a value. Undefined means invalid, and null that the card says "unknown". */
import { fullDate, partialDate, UNKNOWN_DATE } from '../dates.js';

const FLAGS = new Map(Object.entries({ 0: false, 1: true, false: false, true: true }));

/** The schemas type most codes as integers, so 4, 04 and +4 are the same. Code lists grow and are not checked. */
function code(text: string, digits: number): string | undefined {
  const isCode = /^\+?\d+$/.test(text) && Number(text) < 10 ** digits;
  return isCode ? String(Number(text)).padStart(digits, '0') : undefined;
}

export const VALUE_KINDS = {
  // Control characters and invisible marks alone are no name, and every format but JSON would drop them.
  text: (text) => (/[^\p{Cc}\p{Cf}\p{Z}]/u.test(text) ? text : undefined),
  letter: (text) => (/^[A-Za-z]$/.test(text) ? text.toUpperCase() : undefined),
  digit: (text) => code(text, 1),
  twoDigits: (text) => code(text, 2),
  digits: (text) => /^\+?(\d{1,9})$/.exec(text)?.[1],
  number: (text) => (/^\+?(?:\d{1,9}(?:\.\d*)?|\.\d+)$/.test(text) ? Number(text) : undefined),
  flag: (text) => FLAGS.get(text),
  date: fullDate,
  birthDate: (text) => (text === UNKNOWN_DATE ? null : partialDate(text)),
} as const satisfies Record<string, (text: string) => string | number | boolean | null | undefined>;

export type ValueKind = keyof typeof VALUE_KINDS;
