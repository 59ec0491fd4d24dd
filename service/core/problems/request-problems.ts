import type { Entry } from './entry.js';

/** What can be wrong with a request, or with the service that takes it. */
export const REQUEST_PROBLEMS = {
  'format-unavailable': {
    status: 422,
    code: 4209,
    de: [
      'Dieses Format gibt es für diese Karte nicht',
      'Format nicht verfügbar',
      'Ein anderes Format anfordern, etwa json.',
    ],
    en: [
      'This format is not available for this card',
      'Format not available',
      'Ask for another format, such as json.',
    ],
  },
  'request-invalid': {
    status: 400,
    code: 4000,
    de: [
      'Die Anfrage ist fehlerhaft',
      'Anfrage fehlerhaft',
      'Die Anfrage berichtigen; „detail“ nennt die Ursache.',
    ],
    en: ['The request is invalid', 'Invalid request', 'Correct the request; "detail" names the cause.'],
  },
  unauthorized: {
    status: 401,
    de: [
      'Das Token fehlt oder ist ungültig',
      'Nicht angemeldet',
      'Das Token des Programms als „Authorization: Bearer“ senden oder die Anwendung koppeln.',
    ],
    en: [
      'The token is missing or invalid',
      'Not authorised',
      'Send the program\'s token as "Authorization: Bearer", or pair the application.',
    ],
  },
  forbidden: {
    status: 403,
    de: [
      'Der Zugriff ist nicht erlaubt',
      'Zugriff verweigert',
      'Die Anwendung mit den nötigen Rechten koppeln oder Origin und Host in der Konfiguration erlauben.',
    ],
    en: [
      'Access is not permitted',
      'Access denied',
      'Pair the application with the rights it needs, or allow its origin and host in the configuration.',
    ],
  },
  'too-large': {
    status: 413,
    de: ['Die Anfrage ist zu groß', 'Anfrage zu groß', 'Nur die Daten einer einzelnen Karte senden.'],
    en: ['The request is too large', 'Request too large', 'Send the data of one card only.'],
  },
  'headers-too-large': {
    status: 431,
    de: [
      'Die Header der Anfrage sind zu groß',
      'Header zu groß',
      'Kürzere Header senden, oder im Browser die Cookies für diese Adresse löschen.',
    ],
    en: [
      'The headers of the request are too large',
      'Headers too large',
      "Send shorter headers, or delete the browser's cookies for this address.",
    ],
  },
  'request-timeout': {
    status: 408,
    retryable: true,
    de: [
      'Die Anfrage kam nicht rechtzeitig vollständig an',
      'Anfrage unvollständig',
      'Die Anfrage in einem Stück senden, und Content-Length prüfen.',
    ],
    en: [
      'The request did not arrive whole in time',
      'Request incomplete',
      'Send the request in one go, and check its Content-Length.',
    ],
  },
  'too-many-requests': {
    status: 429,
    retryable: true,
    de: [
      'Zu viele Anfragen',
      'Zu viele Anfragen',
      'Kurz warten und nicht mehr benötigte Verbindungen schließen.',
    ],
    en: [
      'Too many requests',
      'Too many requests',
      'Wait a moment, and close connections that are no longer needed.',
    ],
  },
  'route-unknown': {
    status: 404,
    de: [
      'Diese Adresse gibt es nicht',
      'Adresse unbekannt',
      'Pfad und Methode mit /openapi.json vergleichen.',
    ],
    en: ['There is no such route', 'Route unknown', 'Compare the path and method with /openapi.json.'],
  },
  'pairing-pending': {
    status: 409,
    retryable: true,
    de: [
      'Die Kopplung ist noch nicht bestätigt',
      'Kopplung bestätigen',
      'Den Code in der Konsole oder mit „egk-gateway pair“ bestätigen.',
    ],
    en: [
      'The pairing has not been approved yet',
      'Approve the pairing',
      'Approve the code in the console or with "egk-gateway pair".',
    ],
  },
  'pairing-unknown': {
    status: 404,
    de: [
      'Die Kopplung ist unbekannt, abgelehnt oder abgelaufen',
      'Kopplung unbekannt',
      'Die Kopplung neu anfragen.',
    ],
    en: ['The pairing is unknown, was declined or has expired', 'Pairing unknown', 'Ask for pairing again.'],
  },
  'printer-unavailable': {
    status: 503,
    retryable: true,
    de: [
      'Der Drucker ist nicht verfügbar',
      'Drucker nicht bereit',
      'Drucker, Papier und die Einstellung printer.path prüfen.',
    ],
    en: [
      'The printer is not available',
      'Printer not available',
      'Check the printer, its paper and the setting printer.path.',
    ],
  },
  'not-saved': {
    status: 507,
    retryable: true,
    de: [
      'Die Änderung konnte nicht gespeichert werden',
      'Nicht gespeichert',
      'Platz auf dem Datenträger schaffen, die Rechte am Zustandsordner prüfen und die Änderung wiederholen.',
    ],
    en: [
      'The change could not be saved',
      'Not saved',
      'Free some disk space, check the rights to the state folder, and repeat the change.',
    ],
  },
  'service-unavailable': {
    status: 503,
    retryable: true,
    de: [
      'egk-gateway läuft nicht',
      'Dienst läuft nicht',
      'Den Dienst starten oder warten, bis er neu gestartet ist.',
    ],
    en: [
      'egk-gateway is not running',
      'Service not running',
      'Start the service, or wait until it has restarted.',
    ],
  },
  'internal-error': {
    status: 500,
    de: [
      'Interner Fehler in egk-gateway',
      'Interner Fehler',
      'Das Protokoll des Dienstes prüfen und den Fehler melden.',
    ],
    en: [
      'Internal error in egk-gateway',
      'Internal error',
      "Look at the service's log and report the fault.",
    ],
  },
} as const satisfies Record<string, Entry>;
