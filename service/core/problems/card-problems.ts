import type { Entry } from './entry.js';

/** What can be wrong with a card itself. */
export const CARD_PROBLEMS = {
  'kvk-inconsistent': {
    status: 422,
    code: 3021,
    entitlement: 'unproven',
    de: [
      'KVK Prüfsumme falsch, Daten korrupt',
      'Daten inkonsistent',
      'Kontakte reinigen und die Karte neu stecken. Bleibt der Fehler, muss der Kostenträger die Karte ersetzen.',
    ],
    en: [
      'The KVK fails its checks',
      'Data inconsistent',
      'Clean the contacts and insert the card again. If that does not help, the insurer has to replace the card.',
    ],
  },
  'kvk-unreadable': {
    status: 422,
    code: 3020,
    retryable: true,
    entitlement: 'unproven',
    de: [
      'Die KVK kann nicht gelesen werden',
      'KVK nicht lesbar',
      'Kontakte reinigen und die Karte neu stecken.',
    ],
    en: ['The KVK cannot be read', 'KVK unreadable', 'Clean the contacts and insert the card again.'],
  },
  'memory-card-unsupported': {
    status: 422,
    code: 3020,
    entitlement: 'unproven',
    de: [
      'Dieses Lesegerät kann keine Speicherkarten lesen',
      'Leser kann keine KVK lesen',
      'Für die KVK ein Lesegerät verwenden, das synchrone Speicherkarten unterstützt.',
    ],
    en: [
      'This reader cannot read memory cards',
      'Reader cannot read a KVK',
      'For a KVK, use a reader that supports synchronous memory cards.',
    ],
  },
  'vsd-update-incomplete': {
    status: 422,
    code: 3001,
    entitlement: 'unproven',
    de: [
      'Eine Aktualisierung der Versichertenstammdaten wurde nicht beendet',
      'Aktualisierung offen',
      'Die Karte muss zuerst erfolgreich aktualisiert werden: online in einer Praxis mit Konnektor oder durch die Krankenkasse.',
    ],
    en: [
      "An update of the card's data was not completed",
      'Update incomplete',
      'The card has to be updated first: online at a practice with a Konnektor, or by the insurer.',
    ],
  },
  'vsd-corrupt': {
    status: 422,
    code: 3011,
    entitlement: 'unproven',
    de: [
      'Die Versichertenstammdaten sind beschädigt',
      'Kartendaten beschädigt',
      'Karte neu stecken. Bleibt der Fehler, muss die Krankenkasse die Karte ersetzen.',
    ],
    en: [
      'The data on the card is damaged',
      'Card data damaged',
      'Insert the card again. If that does not help, the insurer has to replace the card.',
    ],
  },
  'vsd-version-unsupported': {
    status: 422,
    code: 3011,
    entitlement: 'unproven',
    de: [
      'Die Versichertenstammdaten dieser Version können nicht verarbeitet werden',
      'Datenversion unbekannt',
      'Bei einer neuen Karte egk-gateway aktualisieren, bei einer alten nach der neuen Karte fragen.',
    ],
    en: [
      'Card data of this version cannot be processed',
      'Data version unsupported',
      'For a new card, update egk-gateway. For an old one, ask for the newer card.',
    ],
  },
  'egk-outdated': {
    status: 422,
    code: 113,
    entitlement: 'invalid',
    de: [
      'Keine gültige Gesundheitskarte',
      'Karte veraltet',
      'Nach einer neueren Karte fragen oder an die Krankenkasse verweisen.',
    ],
    en: [
      'Not a valid health card',
      'Card outdated',
      'Ask for a newer card, or refer the patient to the insurer.',
    ],
  },
  'egk-version-unsupported': {
    status: 422,
    code: 113,
    entitlement: 'unproven',
    de: [
      'Die Version dieser Gesundheitskarte ist unbekannt',
      'Kartenversion unbekannt',
      'egk-gateway aktualisieren. Bis dahin die Daten von Hand erfassen.',
    ],
    en: [
      'The version of this health card is unknown',
      'Card version unknown',
      'Update egk-gateway. Until then, enter the data by hand.',
    ],
  },
  'egk-blocked': {
    status: 422,
    code: 114,
    entitlement: 'invalid',
    de: [
      'Die Gesundheitskarte ist gesperrt',
      'Karte gesperrt',
      'Nach einer neueren Karte fragen oder an die Krankenkasse verweisen.',
    ],
    en: [
      'The health card is blocked',
      'Card blocked',
      'Ask for a newer card, or refer the patient to the insurer.',
    ],
  },
  'egk-unreadable': {
    status: 422,
    code: 111,
    retryable: true,
    entitlement: 'unproven',
    de: [
      'Die Gesundheitskarte kann nicht gelesen werden',
      'eGK nicht lesbar',
      'Kontakte reinigen und die Karte in das Lesegerät stecken.',
    ],
    en: [
      'The health card cannot be read',
      'eGK unreadable',
      'Clean the contacts and insert the card into the reader.',
    ],
  },
  'card-unsupported': {
    status: 422,
    code: 4051,
    de: [
      'Diese Karte ist keine Versichertenkarte',
      'Keine Versichertenkarte',
      'Die Gesundheitskarte oder Krankenversichertenkarte stecken.',
    ],
    en: ['This is not a health insurance card', 'Not a health card', 'Insert the eGK or KVK.'],
  },
  'card-mute': {
    status: 422,
    code: 101,
    retryable: true,
    entitlement: 'unproven',
    de: [
      'Die Karte antwortet nicht',
      'Karte antwortet nicht',
      'Karte richtig herum stecken und die Kontakte reinigen. Eine KVK braucht ein Lesegerät für Speicherkarten.',
    ],
    en: [
      'The card does not answer',
      'Card does not answer',
      'Insert the card the right way round and clean the contacts. A KVK needs a reader for memory cards.',
    ],
  },
  'can-required': {
    status: 422,
    de: [
      'Die Karte liegt kontaktlos auf und braucht ihre Zugangsnummer',
      'Zugangsnummer eingeben',
      'Die sechsstellige Zugangsnummer (CAN) von der Vorderseite der Karte eingeben, oder die Karte stecken.',
    ],
    en: [
      'The card is contactless and needs its access number',
      'Enter the access number',
      'Enter the six-digit access number (CAN) from the front of the card, or insert the card.',
    ],
  },
  'can-wrong': {
    status: 422,
    de: [
      'Die Zugangsnummer passt nicht zu dieser Karte',
      'Zugangsnummer falsch',
      'Die sechs Ziffern oben rechts auf der Karte noch einmal eingeben.',
    ],
    en: [
      'The access number does not fit this card',
      'Wrong access number',
      'Enter the six digits at the top right of the card again.',
    ],
  },
} as const satisfies Record<string, Entry>;
