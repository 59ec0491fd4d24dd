import type { Entry } from './entry.js';

/** What can go wrong with a reader, or with getting at the card in it. */
export const READER_PROBLEMS = {
  'card-removed': {
    status: 409,
    code: 4008,
    retryable: true,
    de: [
      'Die Karte wurde entfernt',
      'Karte wurde gezogen',
      'Karte neu stecken und stecken lassen, bis sie gelesen ist.',
    ],
    en: [
      'The card was removed',
      'Card was removed',
      'Insert the card again and leave it in until it has been read.',
    ],
  },
  'no-card': {
    status: 404,
    code: 4202,
    retryable: true,
    de: ['Es steckt keine Karte', 'Bitte Karte stecken', 'Die Karte in das Lesegerät stecken.'],
    en: ['No card is present', 'Please insert a card', 'Insert the card into the reader.'],
  },
  'card-forgotten': {
    status: 409,
    de: [
      'Die Karte steckt schon länger und kann vergessen worden sein',
      'Karte vergessen?',
      'Die Karte ziehen und nachsehen, wem sie gehört. Dann die Karte der Person am Empfang stecken.',
    ],
    en: [
      'The card has been in for a while and may have been forgotten',
      'Card forgotten?',
      'Pull the card and see whose it is. Then insert the card of the person at the desk.',
    ],
  },
  'card-already-read': {
    status: 409,
    de: [
      'Diese Karte wurde schon eingelesen',
      'Karte schon eingelesen',
      'Die Karte ziehen und die nächste stecken. Wird dieselbe Karte noch einmal gebraucht, sie neu stecken.',
    ],
    en: [
      'This card has been read already',
      'Card already read',
      'Pull the card and insert the next one. If the same card is needed again, insert it again.',
    ],
  },
  'card-unknown': {
    status: 404,
    code: 4101,
    de: ['Diese Karten-ID ist unbekannt oder abgelaufen', 'Karte unbekannt', 'Die Karte neu lesen.'],
    en: ['This card id is unknown or has expired', 'Card unknown', 'Read the card again.'],
  },
  'several-cards': {
    status: 409,
    retryable: true,
    de: [
      'Es stecken mehrere Karten',
      'Mehrere Karten gesteckt',
      'Ein Lesegerät auswählen oder die anderen Karten ziehen.',
    ],
    en: ['Several cards are present', 'Several cards present', 'Name a reader, or remove the other cards.'],
  },
  'reader-unknown': {
    status: 404,
    code: 4007,
    de: [
      'Dieses Lesegerät ist unbekannt',
      'Lesegerät unbekannt',
      'Prüfen, ob das Lesegerät angeschlossen ist, und eine ID aus /v1/readers verwenden.',
    ],
    en: [
      'This reader is unknown',
      'Reader unknown',
      'Check that the reader is connected, and use an id from /v1/readers.',
    ],
  },
  'reader-busy': {
    status: 409,
    code: 4093,
    retryable: true,
    entitlement: 'unproven',
    de: [
      'Ein anderes Programm belegt die Karte',
      'Lesegerät belegt',
      'Das andere Programm beenden. Die Karte wird dann von selbst gelesen.',
    ],
    en: [
      'Another program holds the card',
      'Reader in use',
      'Close the other program. The card is then read by itself.',
    ],
  },
  'reader-unavailable': {
    status: 503,
    code: 4222,
    retryable: true,
    entitlement: 'unproven',
    de: [
      'Das Lesegerät ist nicht verfügbar',
      'Lesegerät nicht bereit',
      'Kabel und Stromversorgung prüfen. „egk-gateway doctor“ nennt die Ursache.',
    ],
    en: [
      'The reader is not available',
      'Reader not available',
      'Check its cable and power. "egk-gateway doctor" names the cause.',
    ],
  },
  'reader-timeout': {
    status: 504,
    code: 4094,
    retryable: true,
    entitlement: 'unproven',
    de: [
      'Das Lesegerät antwortet nicht rechtzeitig',
      'Lesegerät antwortet nicht',
      'Karte neu stecken. Hilft das nicht, Kabel prüfen und das Lesegerät aus- und wieder einstecken.',
    ],
    en: [
      'The reader does not answer in time',
      'Reader does not answer',
      'Insert the card again. If that does not help, check the cable, then unplug the reader and plug it back in.',
    ],
  },
  'reader-fault': {
    status: 502,
    code: 4044,
    retryable: true,
    entitlement: 'unproven',
    de: [
      'Die Übertragung vom Lesegerät ist gestört',
      'Fehler am Lesegerät',
      'Karte neu stecken. Bei Wiederholung Kabel und Treiber des Lesegeräts prüfen.',
    ],
    en: [
      'Communication with the reader failed',
      'Reader fault',
      "Insert the card again. If it recurs, check the reader's cable and driver.",
    ],
  },
  'terminal-locked': {
    status: 423,
    retryable: true,
    de: [
      'Das mobile Kartenterminal ist gesperrt',
      'PIN am Terminal eingeben',
      'Die PIN am Terminal eingeben.',
    ],
    en: ['The mobile terminal is locked', 'Enter PIN on terminal', 'Enter the PIN on the terminal.'],
  },
  'erase-failed': {
    status: 502,
    de: [
      'Das Löschen des Datensatzes wurde nicht bestätigt',
      'Löschen nicht bestätigt',
      'Erneut lesen und mit dem Datensatz fortfahren, der dann angeboten wird.',
    ],
    en: [
      'The erasure of the record was not confirmed',
      'Erasure not confirmed',
      'Read again and go on with the record that is offered then.',
    ],
  },
  'not-a-mobile-record': {
    status: 409,
    de: [
      'Dies ist kein Datensatz eines mobilen Kartenterminals',
      'Kein mobiler Datensatz',
      'Eine gesteckte Karte braucht keine Quittung.',
    ],
    en: [
      'This is not a record of a mobile terminal',
      'Not a mobile record',
      'An inserted card needs no acknowledgement.',
    ],
  },
  'discard-required': {
    status: 409,
    de: [
      'Der Datensatz ist unlesbar und wird nur auf ausdrücklichen Wunsch gelöscht',
      'Datensatz unlesbar',
      'Die Rohdaten sichern und den Datensatz dann verwerfen (discard).',
    ],
    en: [
      'The record is unreadable and is erased only on explicit request',
      'Record unreadable',
      'Save its raw bytes, then acknowledge it with discard.',
    ],
  },
  'record-not-transferred': {
    status: 409,
    de: [
      'Der Datensatz wurde nicht übertragen und wird deshalb nicht gelöscht',
      'Datensatz nicht übertragen',
      'Die Verbindung zum Terminal prüfen und erneut lesen.',
    ],
    en: [
      'The record was not transferred, so it is not erased',
      'Record not transferred',
      'Check the connection to the terminal and read again.',
    ],
  },
  'konnektor-refused': {
    status: 502,
    entitlement: 'unproven',
    de: [
      'Der Konnektor hat den Aufruf abgelehnt',
      'Konnektor lehnt ab',
      'Den Fehlercode dem Betreuer des Konnektors nennen.',
    ],
    en: [
      'The Konnektor refused the call',
      'Konnektor refuses',
      'Give the error code to whoever looks after the Konnektor.',
    ],
  },
} as const satisfies Record<string, Entry>;
