/** What the console and <egk-reader> say to the desk. Problems and warnings bring their own words from the service. */

import type { Card } from './types.js';

/** German, then English. */
export type Words = readonly [de: string, en: string];

export const DESK_TEXTS = {
  valid: ['Karte gültig', 'Card is valid'],
  validWithNote: ['Karte gültig, mit Hinweis', 'Card is valid, with a note'],
  invalid: ['Karte nicht gültig', 'Card is not valid'],
  unproven: ['Karte nicht gelesen', 'Card was not read'],
  nextStep: ['Nächster Schritt', 'Next step'],

  insertCard: ['Bitte Karte stecken', 'Please insert a card'],
  insertCardHint: [
    'Eine eGK oder KVK wird gelesen, sobald sie steckt.',
    'An eGK or a KVK is read as soon as it is in.',
  ],
  reading: ['Karte wird gelesen …', 'Reading the card …'],
  readingHint: ['Bitte stecken lassen.', 'Please leave it in.'],
  pulledEarly: ['Karte zu früh gezogen', 'Card was pulled too early'],
  takeOutCard: ['Bitte Karte entnehmen', 'Please take the card out'],
  handBack: ['Bitte ziehen und zurückgeben.', 'Please pull it and hand it back.'],
  readCard: ['Karte lesen', 'Read the card'],
  tryAgain: ['Erneut versuchen', 'Try again'],
  simulated: ['Testkarte aus dem Simulator', 'Test card from the simulator'],

  can: ['Zugangsnummer (CAN)', 'Access number (CAN)'],
  canPlace: [
    'Die Zugangsnummer steht oben rechts auf der Vorderseite.',
    'The access number is at the top right of the front.',
  ],
  canFormat: ['Die Zugangsnummer hat sechs Ziffern.', 'The access number has six digits.'],

  severalCards: ['Es stecken mehrere Karten', 'Several cards are in'],
  severalCardsHint: [
    'Bitte alle Karten ziehen, die nicht gelesen werden sollen.',
    'Please take out every card that is not to be read.',
  ],
  chooseReader: ['Welches Lesegerät soll gelesen werden?', 'Which reader is to be read?'],
} as const;

/** The name of a card's verdict in `DESK_TEXTS`. */
export function verdictOf({ valid, warnings }: Card): 'valid' | 'validWithNote' | 'invalid' {
  if (!valid) return 'invalid';
  return warnings.length > 0 ? 'validWithNote' : 'valid';
}

/** What a problem's `entitlement` means for the desk. It follows the problem's remedy. */
export const ENTITLEMENT_TEXTS = {
  invalid: ['Das Ersatzverfahren ist nicht zulässig.', 'The Ersatzverfahren is not allowed.'],
  unproven: [
    'Hilft das nicht, darf das Ersatzverfahren angewendet werden.',
    'Failing that, the Ersatzverfahren may be used.',
  ],
} as const;

/** The six digits of a CAN as a person typed it, such as "123 123". Anything else gives undefined. */
export function normaliseCan(typed: string): string | undefined {
  const digits = typed.replace(/[\s.-]/g, '');
  return /^\d{6}$/.test(digits) ? digits : undefined;
}
