/**
 * A card's id is a UUID that begins with this run of the service and with the card's stay. So the service can tell
 * which stay any id belongs to, without remembering the ids that it has given out.
 */
import { randomUUID } from 'node:crypto';

const RUN_LENGTH = 8;
const STAY_ID_LENGTH = 18;

/** `run` is eight hex digits that no other run has. The number 0 is for mobile records, which have no stay. */
export function stayIdFor(run: string, number: number): string {
  const digits = (number % 2 ** 28).toString(16).padStart(7, '0');
  return `${run}-${digits.slice(0, 4)}-4${digits.slice(4)}`;
}

export const newCardId = (stayId: string): string => stayId + randomUUID().slice(STAY_ID_LENGTH);

export const stayIdOf = (cardId: string): string => cardId.slice(0, STAY_ID_LENGTH);

export const runOf = (id: string): string => id.slice(0, RUN_LENGTH);

/** Databases and Delphi give a UUID back in capitals, in braces or without hyphens. Any other text is left as it is. */
export function normalizeCardId(text: string): string {
  const digits = text
    .trim()
    .toLowerCase()
    .replace(/^\{|\}$|-/g, '');
  return /^[\da-f]{32}$/.test(digits) ? digits.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : text;
}
