/** What the codes of a SOAP fault mean, and who can do something about each (gemILF_PS 6.2.1 and 6.6). */
import type { Fault } from '../../core/problems/fault.js';
import {
  fault,
  NOT_CONNECTED,
  SMCB_LOCKED,
  TRY_AGAIN,
  type Wording,
  WRONG_CONTEXT,
  WRONG_LOGIN,
} from './faults.js';

/** One entry of a fault's trace. */
export interface TraceCode {
  code: number;
  text?: string;
}

/** What was asked of the Konnektor. A list is any call that does not read a patient's card. */
export type CallKind = 'list' | 'read' | 'online-check';

type Row = readonly [codes: readonly number[], fault: Fault];

const TRY_ELSEWHERE: Wording = [
  'Karte neu stecken und stecken lassen. Scheitert sie auch an einem anderen Terminal, an den Kostenträger verweisen.',
  'Insert the card again and leave it in. If it fails in another terminal too, refer the patient to the insurer.',
];

const CALL_IT_SERVICE: Wording = [
  'Dem IT-Dienstleister den Fehlercode nennen. Die Karte erneut lesen, sobald die Störung behoben ist.',
  'Give the error code to the IT service. Read the card again once the fault is mended.',
];

const TECHNICAL: Wording = [
  'Eine technische Störung verhindert das Lesen. Die Karte kann in Ordnung sein.',
  'A technical fault prevents the read. The card may be sound.',
];

const NOT_AUTHENTICATED: Wording = [
  'Gesundheitskarte und Praxisausweis konnten einander nicht prüfen. Meist wurde die Karte zu früh gezogen.',
  'The health card and the practice card could not authenticate each other. Most often the card was pulled too early.',
];

/** The failed authentication of one card to the other. */
export const CARD_TO_CARD_CODES = [4056, 4057];

// prettier-ignore
const OF_ANY_CALL: readonly Row[] = [
  [[4004, 4005, 4006, 4010, 4011, 4012, 4013, 4014, 4015, 4016, 4020, 4021], WRONG_CONTEXT],
  [[4204], WRONG_LOGIN],
  [[4221, 4222], NOT_CONNECTED],
];

/** These replace the rows for a plain read, whose remedy is the very check that has just failed. */
// prettier-ignore
const OF_AN_ONLINE_CHECK: readonly Row[] = [
  [[3001, 12105], fault('vsd-update-incomplete',
    ['Die Onlineprüfung konnte die Daten der Karte nicht wiederherstellen.', "The online check could not repair the card's data."],
    ['Die Prüfung einmal wiederholen und die Karte dabei stecken lassen. Scheitert sie wieder, an die Krankenkasse verweisen.', 'Repeat the check once, and leave the card in. If it fails again, refer the patient to the insurer.'])],
];

// prettier-ignore
const OF_A_READ: readonly Row[] = [
  [[106], fault('egk-blocked', ['Das Zertifikat der Karte ist gesperrt.', "The card's certificate is revoked."])],
  [[107], fault('egk-blocked', ['Das Zertifikat der Karte ist ungültig.', "The card's certificate is invalid."])],
  [[114], { reason: 'egk-blocked' }],
  [[113, 4192], fault('egk-outdated', ['Die Karte ist zu alt für den Konnektor.', 'The card is too old for the Konnektor.'])],
  [[3001, 12105], fault('vsd-update-incomplete',
    ['Die Daten der Karte sind nicht stimmig, meist nach einer abgebrochenen Aktualisierung.', "The card's data is inconsistent, most often after an update that broke off."],
    ['Eine Onlineprüfung ausführen und die Karte dabei stecken lassen. Hilft das nicht, an die Krankenkasse verweisen.', 'Run an online check, and leave the card in. If that does not help, refer the patient to the insurer.'])],
  [[3011], fault('vsd-corrupt', ['Der Konnektor kann die Daten der Karte nicht verarbeiten.', "The Konnektor cannot process the card's data."], TRY_ELSEWHERE)],
  [[3020], fault('kvk-unreadable', ['Der Konnektor kann die KVK nicht lesen.', 'The Konnektor cannot read the KVK.'], TRY_ELSEWHERE)],
  [[3021], fault('kvk-inconsistent', ['Die KVK besteht die Prüfung des Konnektors nicht.', "The KVK fails the Konnektor's checks."], TRY_ELSEWHERE)],
  [[3039, 3040], fault('konnektor-refused',
    ['Die Karte trägt keinen Prüfungsnachweis dieser Praxis.', 'The card holds no receipt of this practice.'],
    ['Die Onlineprüfung wiederholen. Bleibt der Fehler, dem IT-Dienstleister den Fehlercode nennen.', 'Repeat the online check. If the fault stays, give the error code to the IT service.'])],
  [[3041], SMCB_LOCKED],
  [[3042], fault('konnektor-refused',
    ['Der HBA (Heilberufsausweis) ist nicht freigeschaltet.', 'The HBA (health professional card) is not unlocked.'],
    ['Den HBA im Praxissystem freischalten und seine PIN am Terminal eingeben.', 'Unlock the HBA in the practice system, and enter its PIN on the terminal.'])],
  [[4008, 4047, 4101], { reason: 'card-removed' }],
  [[4017], fault('reader-busy',
    ['Ein anderer Arbeitsplatz hat die Sitzung dieser Karte.', "Another workplace has this card's session."],
    ['Karte ziehen, neu stecken und zuerst an diesem Arbeitsplatz lesen. Bei Wiederholung muss konnektor.workplaceId der Arbeitsplatz des Praxissystems sein.', "Pull the card, insert it again, and read it at this workplace first. If it recurs, konnektor.workplaceId has to be the practice system's workplace."])],
  [[4039, 4060, 4093], fault('reader-busy', ['Ein anderes Programm nutzt gerade die Karte oder das Terminal.', 'Another program is using the card or the terminal.'], TRY_AGAIN)],
  [[4094], fault('reader-timeout', ['Die Karte antwortet dem Konnektor nicht rechtzeitig.', 'The card does not answer the Konnektor in time.'], ['Karte neu stecken.', 'Insert the card again.'])],
];

/** These say that a read failed, but hardly why. Another code in the same trace may say more. */
// prettier-ignore
const VAGUE: readonly Row[] = [
  [[105], fault('egk-unreadable',
    ['Der Konnektor meldet die Karte als nicht lesbar.', 'The Konnektor reports the card as unreadable.'],
    ['An die Krankenkasse verweisen.', 'Refer the patient to the insurer.'])],
  [[4056], fault('egk-unreadable', NOT_AUTHENTICATED,
    ['Karte neu stecken und stecken lassen, bis sie gelesen ist. Bei Wiederholung dem IT-Dienstleister den Fehlercode nennen.', 'Insert the card again and leave it in until it has been read. If it recurs, give the error code to the IT service.'])],
  [[4057], fault('egk-unreadable', NOT_AUTHENTICATED,
    ['Karte neu stecken und stecken lassen, bis sie gelesen ist. Bei Wiederholung an die Krankenkasse verweisen.', 'Insert the card again and leave it in until it has been read. If it recurs, refer the patient to the insurer.'])],
  [[111], fault('egk-unreadable', TECHNICAL, CALL_IT_SERVICE)],
  [[101, 102, 103, 104, 108, 109, 110, 112, 4174, 12999], fault('konnektor-refused', TECHNICAL, CALL_IT_SERVICE)],
];

/** For each kind of call, the tables in the order in which the whole trace is searched. */
const TABLES: Readonly<Record<CallKind, readonly (readonly Row[])[]>> = {
  list: [OF_ANY_CALL],
  read: [[...OF_ANY_CALL, ...OF_A_READ], VAGUE],
  'online-check': [[...OF_ANY_CALL, ...OF_AN_ONLINE_CHECK, ...OF_A_READ], VAGUE],
};

const isMakers = ({ code }: TraceCode): boolean => code >= 10_000 && code <= 40_999;

/** The first known code of the trace counts, or else its first code. */
export function faultOfTrace(trace: readonly TraceCode[], kind: CallKind): Fault {
  for (const rows of TABLES[kind])
    for (const { code } of trace) {
      const row = rows.find(([known]) => known.includes(code));
      if (row) return { ...row[1], code };
    }
  const [first] = trace;
  if (!first) return { reason: 'konnektor-refused' };
  const makers = trace.find(isMakers);
  const codes = makers && makers !== first ? `${first.code} (${makers.code})` : first.code;
  const detail: Wording = [
    `Der Konnektor meldet den Fehler ${codes}.`,
    `The Konnektor reports error ${codes}.`,
  ];
  return {
    ...fault('konnektor-refused', detail, CALL_IT_SERVICE),
    code: first.code,
    ...(makers?.text && { makerText: makers.text }),
  };
}
