/** What can go wrong with a Konnektor, apart from the codes that it reports itself (fault-codes.ts). */
import type { Text } from '../../core/model/options.js';
import type { Reason } from '../../core/problems/catalogue.js';
import type { Fault } from '../../core/problems/fault.js';
import type { DriverWarning } from '../../readers/driver.js';

export type Wording = readonly [de: string, en: string];

const text = ([de, en]: Wording): Text => ({ de, en });

export const fault = (reason: Reason, detail: Wording, remedy?: Wording): Fault => ({
  reason,
  detail: text(detail),
  ...(remedy && { remedy: text(remedy) }),
});

const CHECK_KONNEKTOR: Wording = [
  'Prüfen, ob der Konnektor läuft und im Netz erreichbar ist, und ob konnektor.url stimmt. Ein Neustart dauert einige Minuten.',
  'Check that the Konnektor is running and on the network, and that konnektor.url is right. A restart takes some minutes.',
];

export const TRY_AGAIN: Wording = ['Kurz warten und erneut lesen.', 'Wait a moment and read again.'];

/** `cause` is the system's name for it, such as ECONNREFUSED. */
export const unreachable = (cause: string): Fault =>
  fault(
    'reader-unavailable',
    [`Der Konnektor ist nicht erreichbar (${cause}).`, `The Konnektor cannot be reached (${cause}).`],
    CHECK_KONNEKTOR,
  );

export const NO_ANSWER = fault(
  'reader-timeout',
  ['Der Konnektor antwortet nicht rechtzeitig.', 'The Konnektor does not answer in time.'],
  CHECK_KONNEKTOR,
);

export const nonsense = (de: string, en: string): Fault =>
  fault(
    'reader-fault',
    [`Die Antwort des Konnektors ist unbrauchbar. ${de}`, `The Konnektor's answer is unusable. ${en}`],
    [
      'Erneut versuchen. Bei Wiederholung konnektor.url prüfen und den Betreuer des Konnektors fragen.',
      'Try again. If it recurs, check konnektor.url and ask whoever looks after the Konnektor.',
    ],
  );

export const CERTIFICATE_CHANGED = fault(
  'reader-unavailable',
  [
    'Das Zertifikat des Konnektors passt nicht zu konnektor.fingerprint. Es wurde nichts gesendet.',
    "The Konnektor's certificate does not match konnektor.fingerprint. Nothing was sent.",
  ],
  [
    'Den Betreuer des Konnektors fragen, ob es erneuert wurde. Nur dann das neue mit „egk-gateway konnektor setup“ bestätigen.',
    'Ask whoever looks after the Konnektor whether it was renewed. Only then confirm the new one with "egk-gateway konnektor setup".',
  ],
);

export const untrusted = (cause: string): Fault =>
  fault(
    'reader-unavailable',
    [
      `Dem Zertifikat des Konnektors wird nicht vertraut (${cause}). Es wurde nichts gesendet.`,
      `The Konnektor's certificate is not trusted (${cause}). Nothing was sent.`,
    ],
    [
      'Mit „egk-gateway konnektor setup“ seinen Fingerabdruck bestätigen, oder konnektor.ca prüfen.',
      'Confirm its fingerprint with "egk-gateway konnektor setup", or check konnektor.ca.',
    ],
  );

export const WRONG_LOGIN = fault(
  'konnektor-refused',
  ['Der Konnektor lehnt die Anmeldung ab.', 'The Konnektor refuses the login.'],
  [
    'konnektor.user und konnektor.passwordFile oder konnektor.cert prüfen. Die Anmeldung muss im Konnektor zu konnektor.clientSystemId gehören.',
    'Check konnektor.user and konnektor.passwordFile, or konnektor.cert. In the Konnektor, the login must belong to konnektor.clientSystemId.',
  ],
);

export const HANDSHAKE_REFUSED = fault(
  'konnektor-refused',
  [
    'Der Konnektor bricht den TLS-Aufbau ab. Meist fehlt das Client-Zertifikat, oder er kennt es nicht.',
    'The Konnektor breaks off the TLS handshake. Most often the client certificate is missing, or unknown to it.',
  ],
  [
    'konnektor.cert auf das Zertifikat setzen, das der Konnektor für dieses Clientsystem führt, und dessen Ablauf prüfen.',
    'Set konnektor.cert to the certificate that the Konnektor has for this client system, and check its expiry.',
  ],
);

export const WRONG_CONTEXT = fault(
  'konnektor-refused',
  [
    'Der Konnektor kennt Mandant, Clientsystem oder Arbeitsplatz nicht, oder sie sind einander nicht zugeordnet.',
    'The Konnektor does not know the Mandant, client system or workplace, or they are not assigned to each other.',
  ],
  [
    'Der IT-Dienstleister muss konnektor.mandantId, clientSystemId und workplaceId mit dem Infomodell des Konnektors vergleichen, auch in der Schreibweise.',
    "Have the IT service compare konnektor.mandantId, clientSystemId and workplaceId with the Konnektor's Infomodell, letter for letter.",
  ],
);

export const missingSetting = (key: string): Fault =>
  fault(
    'reader-unavailable',
    [`Die Einstellung konnektor.${key} fehlt.`, `The setting konnektor.${key} is missing.`],
    ['„egk-gateway konnektor setup“ ausführen.', 'Run "egk-gateway konnektor setup".'],
  );

export const unusableFile = (file: string, [de, en]: Wording, remedy: Wording): Fault =>
  fault('reader-unavailable', [`Die Datei ${file} ${de}.`, `The file ${file} ${en}.`], remedy);

export const unusableHeaders = ([de, en]: Wording): Fault =>
  fault(
    'reader-unavailable',
    [`konnektor.headers ${de}.`, `konnektor.headers ${en}.`],
    [
      'Eine Datei angeben, die der Benutzer des Dienstes lesen darf, mit einer Zeile „Name: Wert“ je Header.',
      'Name a file that the service\'s user may read, with a line "Name: value" for each header.',
    ],
  );

export const missingService = (service: string): Fault =>
  fault(
    'konnektor-refused',
    [`Der Konnektor bietet ${service} nicht an.`, `The Konnektor does not offer ${service}.`],
    service.startsWith('EventService')
      ? [
          'Den Betreuer des Konnektors fragen. Ist TLS dort Pflicht, muss konnektor.url mit https:// beginnen.',
          'Ask whoever looks after the Konnektor. If it demands TLS, konnektor.url must begin with https://.',
        ]
      : [
          'Der IT-Dienstleister muss prüfen, ob das Fachmodul VSDM des Konnektors läuft, und ob ein Proxy den Dienst aus connector.sds entfernt.',
          "Have the IT service check that the Konnektor's VSDM module is running, and that no proxy removes the service from connector.sds.",
        ],
  );

export const FORBIDDEN = fault(
  'konnektor-refused',
  [
    'Der Konnektor oder ein Proxy davor verweigert den Zugriff (HTTP 403).',
    'The Konnektor, or a proxy in front of it, denies access (HTTP 403).',
  ],
  [
    'Verlangt ein Proxy einen Header, konnektor.headers setzen oder prüfen. Sonst die Anmeldung prüfen: konnektor.user und konnektor.passwordFile oder konnektor.cert.',
    'If a proxy wants a header, set or check konnektor.headers. Otherwise check the login: konnektor.user and konnektor.passwordFile, or konnektor.cert.',
  ],
);

/** The lists have been answered before any read, so the login is right. */
export const readBarred = (operation: string, status: number): Fault =>
  fault(
    'konnektor-refused',
    [
      `${operation} wird mit HTTP ${status} abgewiesen, obwohl andere Aufrufe den Konnektor erreichen.`,
      `${operation} is refused with HTTP ${status}, although other calls reach the Konnektor.`,
    ],
    [
      `Der IT-Dienstleister muss ${operation} im Proxy vor dem Konnektor freigeben. Verlangt der Proxy dafür einen Header, konnektor.headers setzen.`,
      `Have the IT service allow ${operation} in the proxy in front of the Konnektor. If the proxy wants a header for it, set konnektor.headers.`,
    ],
  );

export const unexpectedStatus = (status: number): Fault => ({
  ...nonsense(`Der HTTP-Status ist ${status}.`, `The HTTP status is ${status}.`),
  ...(status < 500 && {
    remedy: {
      de: 'konnektor.url prüfen. Verlangt ein Proxy einen Header, konnektor.headers setzen oder prüfen.',
      en: 'Check konnektor.url. If a proxy wants a header, set or check konnektor.headers.',
    },
  }),
});

export const OTHER_CERTIFICATE = fault('reader-unavailable', [
  'Dort antwortet ein Programm mit einem anderen Zertifikat. Es wurde nichts gesendet.',
  'A program with another certificate answers there. Nothing was sent.',
]);

/** `cause` is what became of the attempt at the directory's port. */
export const wrongPort = (service: string, port: number, cause: Fault): Fault =>
  fault(
    cause.reason,
    [
      `${service} antwortet weder am Port von konnektor.url noch an Port ${port}, den das Dienstverzeichnis nennt. ${cause.detail?.de ?? ''}`,
      `${service} answers neither on the port of konnektor.url nor on port ${port}, which the directory names. ${cause.detail?.en ?? ''}`,
    ],
    [
      `Ein Tunnel oder eine Portweiterleitung muss zu Port ${port} des Konnektors führen. Sonst diesen Port in der Firewall freigeben.`,
      `A tunnel or mapped port has to lead to the Konnektor's port ${port}. Without one, open that port in the firewall.`,
    ],
  );

export const NO_TERMINAL = fault(
  'reader-unavailable',
  [
    'Dem Arbeitsplatz ist im Konnektor kein lokales Kartenterminal zugeordnet.',
    'In the Konnektor, no local card terminal is assigned to the workplace.',
  ],
  [
    'Das Terminal im Infomodell des Konnektors zuordnen, oder konnektor.workplaceId prüfen.',
    "Assign the terminal in the Konnektor's Infomodell, or check konnektor.workplaceId.",
  ],
);

export const NOT_CONNECTED = fault(
  'reader-unavailable',
  [
    'Das Kartenterminal ist nicht mit dem Konnektor verbunden.',
    'The terminal is not connected to the Konnektor.',
  ],
  ['Strom und Netzwerkkabel des Terminals prüfen.', "Check the terminal's power and network cable."],
);

export const SETTLING = fault(
  'reader-unavailable',
  [
    'Der Konnektor zeigt noch nicht verlässlich, welche Karte im Terminal steckt.',
    'The Konnektor does not yet show reliably which card is in the terminal.',
  ],
  TRY_AGAIN,
);

export const NO_SMCB = fault(
  'konnektor-refused',
  [
    'Der Konnektor zeigt keine SMC-B (Praxisausweis). Ohne sie liest er keine eGK.',
    'The Konnektor shows no SMC-B (practice card). Without one it reads no eGK.',
  ],
  [
    'Prüfen, ob die SMC-B steckt, ihr Terminal verbunden ist und beide im Konnektor diesem Mandanten und Arbeitsplatz zugeordnet sind.',
    'Check that the SMC-B is inserted, that its terminal is connected, and that the Konnektor assigns both to this Mandant and workplace.',
  ],
);

export const SMCB_NOT_LISTED = fault(
  'konnektor-refused',
  [
    'Der Konnektor zeigt keine SMC-B mit der ICCSN aus konnektor.practiceCard.',
    'The Konnektor shows no SMC-B with the ICCSN in konnektor.practiceCard.',
  ],
  [
    'Prüfen, ob diese SMC-B steckt und dem Mandanten zugeordnet ist. Nach einem Kartentausch die neue ICCSN eintragen; „egk-gateway konnektor setup“ nennt sie.',
    'Check that this SMC-B is inserted and assigned to the Mandant. If it was replaced, set the new ICCSN, which "egk-gateway konnektor setup" lists.',
  ],
);

const inGerman = (day: string): string => day.split('-').reverse().join('.');

export const smcbExpired = (day: string): Fault =>
  fault(
    'konnektor-refused',
    [
      `Die SMC-B (Praxisausweis) ist am ${inGerman(day)} abgelaufen.`,
      `The SMC-B (practice card) expired on ${day}.`,
    ],
    [
      'Der IT-Dienstleister muss eine neue SMC-B einrichten. Ist noch keine da, sofort eine bestellen.',
      'Have the IT service install a new SMC-B. If there is none yet, order one at once.',
    ],
  );

export const smcbExpiring = (day: string): DriverWarning => ({
  code: 'smcb-expiring',
  message: text([
    `Die SMC-B (Praxisausweis) läuft am ${inGerman(day)} ab. Danach liest der Konnektor keine eGK mehr.`,
    `The SMC-B (practice card) expires on ${day}. After that, the Konnektor reads no eGK.`,
  ]),
  remedy: text([
    'Jetzt eine neue SMC-B bestellen, und sie vor diesem Tag vom IT-Dienstleister einrichten lassen.',
    'Order a new SMC-B now, and have the IT service install it before that day.',
  ]),
});

export const SMCB_LOCKED = fault(
  'konnektor-refused',
  ['Die SMC-B (Praxisausweis) ist nicht freigeschaltet.', 'The SMC-B (practice card) is not unlocked.'],
  [
    'Die SMC-B im Praxissystem oder in der Verwaltung des Konnektors freischalten und ihre PIN am Terminal eingeben.',
    "Unlock the SMC-B in the practice system or the Konnektor's administration, and enter its PIN on the terminal.",
  ],
);

export const SMCB_BLOCKED = fault(
  'konnektor-refused',
  ['Die PIN der SMC-B (Praxisausweis) ist gesperrt.', 'The PIN of the SMC-B (practice card) is blocked.'],
  [
    'Die PIN im Praxissystem oder in der Verwaltung des Konnektors mit der PUK entsperren.',
    "Unblock the PIN with the PUK, in the practice system or the Konnektor's administration.",
  ],
);

export const NOT_RECOGNISED = fault(
  'card-mute',
  [
    'Der Konnektor erkennt die Karte nicht. Sie steckt falsch herum, ist zu alt oder ist keine Versichertenkarte.',
    'The Konnektor does not recognise the card. It is upside down, too old, or no health insurance card.',
  ],
  [
    'Die Karte ziehen und richtig herum stecken. Hilft das nicht, nach einer neueren Karte fragen.',
    'Pull the card and insert it the right way round. If that does not help, ask for a newer card.',
  ],
);

export const TWO_CARDS = fault(
  'several-cards',
  ['Im Terminal stecken mehrere Versichertenkarten.', 'The terminal holds several health insurance cards.'],
  ['Die anderen Karten ziehen.', 'Remove the other cards.'],
);
