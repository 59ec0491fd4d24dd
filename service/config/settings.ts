/** Every setting, once. The flags, the variables, the file's keys and the help all come from this table. */
import { KONNEKTOR_SETTINGS } from './konnektor.js';
import type { Setting } from './setting.js';
import * as value from './values.js';

const WORDS = /[\s,;]+/;
const ITEMS = /;/;

// prettier-ignore
export const SETTINGS: readonly Setting[] = [
  { key: 'port', flag: 'port', argument: 'NUMBER', read: value.integer(0, 65535), help: 'Port to listen on (23021)' },
  { key: 'listen', flag: 'listen', argument: 'ADDRESS', separator: WORDS, read: value.address, help: 'Address to listen on (127.0.0.1 and ::1)' },
  { key: 'stateDir', flag: 'state-dir', argument: 'DIR', read: value.file, help: 'Folder for the token and the pairings' },
  { key: 'demo', flag: 'demo', read: value.flag, help: 'Add simulated readers with invented cards' },
  { key: 'demoKonnektor', flag: 'demo-konnektor', read: value.flag, help: 'With --demo: add a simulated Konnektor' },
  { key: 'pcsc', flag: 'pcsc', read: value.flag, help: 'Use PC/SC readers (on)' },
  { key: 'pcscBinding', flag: 'pcsc-binding', argument: 'koffi|pcsclite', read: value.choice('koffi', 'pcsclite'), help: 'How PC/SC is reached (koffi)' },
  { key: 'pcscLibrary', flag: 'pcsc-library', argument: 'FILE', read: value.device, help: "PC/SC library, in place of the system's" },
  { key: 'ignoreReaders', flag: 'ignore-reader', argument: 'TEXT', separator: ITEMS, read: value.text, help: 'Leave PC/SC readers with this in their name alone' },
  { key: 'tryAllCards', flag: 'try-all-cards', read: value.flag, help: 'Do not leave security keys, door badges, SIMs and the like alone' },
  { key: 'serial', flag: 'serial', argument: 'PATH[,baud=N][,parity=even|none|odd]', separator: ITEMS, read: value.serial, help: 'A serial T=1 terminal' },
  { key: 'ctapi', flag: 'ctapi', argument: 'LIBRARY[,ctn=N][,pn=N][,baud=N][,node=EXECUTABLE]', separator: ITEMS, read: value.ctapi, help: 'A CT-API terminal' },
  ...KONNEKTOR_SETTINGS,
  { key: 'kvkRules', flag: 'kvk-rules', argument: 'gematik|mkt', read: value.choice('gematik', 'mkt'), help: 'Rule set for the KVK (gematik)' },
  { key: 'retentionSeconds', flag: 'retention-seconds', argument: 'SECONDS', read: value.decimal(0, 3600), help: 'How long a pulled card is remembered (30)' },
  { key: 'allowOrigins', flag: 'allow-origin', argument: 'ORIGIN', separator: WORDS, read: value.origin, help: 'A web origin that may call without pairing' },
  { key: 'approveOrigins', flag: 'approve-origin', argument: 'ORIGIN', separator: WORDS, read: value.origin, help: 'A web origin whose pairings need no person' },
  { key: 'allowHosts', flag: 'allow-host', argument: 'NAME', separator: WORDS, read: value.hostName, help: 'A host name to answer to, besides loopback' },
  { key: 'tls.cert', flag: 'tls-cert', argument: 'FILE', read: value.file, help: 'Certificate (PEM); serves HTTPS' },
  { key: 'tls.key', flag: 'tls-key', argument: 'FILE', read: value.file, help: 'Its private key (PEM)' },
  { key: 'logLevel', flag: 'log-level', argument: 'LEVEL', read: value.choice('debug', 'info', 'warn', 'error', 'silent'), help: 'debug, info, warn, error or silent (info)' },
  { key: 'logFile', flag: 'log-file', argument: 'FILE', read: value.file, help: 'Log to this file, rotated, not to standard error' },
  { key: 'printer.path', flag: 'printer', argument: 'PATH', read: value.printer, help: 'Printer device, or a file to append to' },
  { key: 'printer.format', flag: 'printer-format', argument: 'FORMAT', read: value.choice('form-escp', 'form-text'), help: 'form-escp or form-text (form-escp)' },
  { key: 'printer.onInsertion', flag: 'print-on-insertion', read: value.flag, help: 'Print the form header for every inserted card' },
  { key: 'printer.copies', flag: 'printer-copies', argument: 'NUMBER', read: value.integer(1, 20), help: 'Forms for each print (1)' },
  { key: 'form.layout', flag: 'form-layout', argument: 'kbv|mkt', read: value.choice('kbv', 'mkt'), help: 'Layout of the form header (kbv)' },
  { key: 'form.doctors', flag: 'form-doctor', argument: 'ID[,siteNumber=N][,doctorNumber=N]', separator: ITEMS, read: value.doctor, help: 'Numbers for the last line; the first is the default' },
  { key: 'form.printDate', flag: 'form-date', read: value.flag, help: "Print today's date (on)" },
  { key: 'form.printVknr', flag: 'form-vknr', read: value.flag, help: 'Print the VKNR in layout mkt (on)' },
  { key: 'form.lineGaps', flag: 'form-line-gap', argument: 'LINES', separator: WORDS, read: value.integer(0, 5), help: 'Empty lines after each of the first six lines' },
  { key: 'form.offsetXMm', flag: 'form-offset-x', argument: 'MM', read: value.decimal(0, 300), help: 'PDF: from the left edge to the first column' },
  { key: 'form.offsetYMm', flag: 'form-offset-y', argument: 'MM', read: value.decimal(0, 300), help: 'PDF: from the top edge to the first line' },
  { key: 'form.pageWidthMm', flag: 'form-page-width', argument: 'MM', read: value.decimal(50, 500), help: 'PDF: width of the page' },
  { key: 'form.pageHeightMm', flag: 'form-page-height', argument: 'MM', read: value.decimal(30, 500), help: 'PDF: height of the page' },
];

export function variableOf({ flag }: Setting): string {
  return `EGK_GATEWAY_${flag.toUpperCase().replaceAll('-', '_')}`;
}
