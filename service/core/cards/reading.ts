import type { Card } from '../model/card.js';

/** What a card says, before it is judged. */
export interface Reading {
  card: Omit<Card, 'valid' | 'warnings'>;
  /** Paths of the values that were left out because they make no sense. */
  invalidFields: string[];
  /** The data is not a card's, but that of a private insurer's online check-in. */
  isCheckIn?: boolean;
  /** These two are as in the image. */
  viaKonnektor?: boolean;
  certificateInvalid?: boolean;
}

/** Without the keys whose value is undefined or empty: a Card leaves an absent value out. */
export function present<T extends object>(values: T): T {
  return Object.fromEntries(
    Object.entries(values).filter(([, value]) => value !== undefined && value !== ''),
  ) as T;
}
