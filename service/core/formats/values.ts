/** How the formats with fixed fields spell a card's values. */
import type { Card, Insurer } from '../model/card.js';

/** A copy with `change` applied to every text. A text that ends up empty is left out. */
export function withTexts<Value extends object>(value: Value, change: (text: string) => string): Value {
  return JSON.parse(JSON.stringify(value), (_, item: unknown) =>
    typeof item === 'string' ? change(item) || undefined : item,
  ) as Value;
}

export const words = (...parts: readonly (string | undefined)[]): string => parts.filter(Boolean).join(' ');

/** A text is cut at its end. Of a pair, the first part is cut so that the second stays whole. */
export type Cuttable = string | undefined | readonly [cut: string | undefined, kept: string | undefined];

export function cutTo(width: number, value: Cuttable = ''): string {
  const [cut = '', kept] = typeof value === 'string' ? [value] : value;
  const room = kept === undefined ? width : Math.max(0, width - kept.length - 1);
  return words(cut.slice(0, room).trimEnd(), kept).slice(0, width);
}

/** Leaves out the words at the end that do not fit. Only a first word that is too long by itself is cut within. */
export function cutBetweenWords(width: number, text: string): string {
  const end = text.length > width ? text.lastIndexOf(' ', width) : -1;
  return text.slice(0, end > 0 ? end : width).trimEnd();
}

/** Writes a date such as 1964-08 in a pattern such as DD.MM.YY, with 00 for the parts that are unknown. */
export function dateAs(pattern: string, date: string | undefined): string | undefined {
  if (date === undefined) return undefined;
  const [year = '', month = '00', day = '00'] = date.split('-');
  const parts: Record<string, string> = { YYYY: year, YY: year.slice(2), MM: month, DD: day };
  return pattern.replace(/YYYY|YY|MM|DD/g, (part) => parts[part] ?? part);
}

/** KBV_ITA_VGEX_Mapping_KVK: where a card names a billing insurer, that one is billed and printed. */
export function insurerToBill({ insurance }: Card): Insurer {
  return insurance.billingInsurer ?? insurance.insurer ?? {};
}

interface PostalAddress {
  street?: string;
  number?: string;
  postalCode?: string;
  city?: string;
  country?: string;
}

/** For a format with room for one address: the PO box stands in only where there is no street. */
export function singleAddress({ address, postBox }: Card): PostalAddress {
  if (postBox && address?.street === undefined) return { ...postBox, street: 'Postfach' };
  return { ...address, number: address?.houseNumber };
}
