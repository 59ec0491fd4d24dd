/** Puts a card's files together again from the commands that read them, in pieces of any size and order. */
import { type Command, INS, SW } from '../../iso7816/apdu.js';
import { AID_HCA, AID_ROOT, HCA_FILES, ROOT_FILES } from '../../iso7816/applications.js';
import { ProblemError } from '../../problems/fault.js';
import { hexNumber, toHex } from '../../../support/bytes.js';
import type { Refusal } from '../refusals.js';
import type { Exchange } from './apdu-log.js';
import type { Content } from './containers.js';
import { startsWithGzip } from './gzip-members.js';
import type { Part } from './parts.js';

const [ROOT, HCA] = [toHex(AID_ROOT), toHex(AID_HCA)];
const STATUS = `${HCA}/${HCA_FILES['EF.StatusVD']}`;

/** The files that are known by the command that reads them. All others are known by their content. */
const KINDS = new Map<string, Exclude<Part['kind'], 'card'>>([
  [STATUS, 'status'],
  [`${ROOT}/${ROOT_FILES['EF.GDO']}`, 'serial'],
  [`${ROOT}/${ROOT_FILES['EF.Version']}`, 'version'],
  [`${ROOT}/${ROOT_FILES['EF.Version2']}`, 'version2'],
]);

const MAX_FILES = 64;
const MAX_PIECES = 256;
const MORE_DATA = 0x61;
const OTHER_LENGTH = 0x6c;
const CLA_TERMINAL = 0x20;
const INS_GET_STATUS = 0x13;

/** Pieces by their offset, or records by their number. */
interface LoggedFile {
  path: string;
  hasRecords: boolean;
  pieces: [position: number, bytes: Uint8Array][];
}

const succeeded = (status: number): boolean =>
  status === SW.ok || status === SW.endOfFile || status >> 8 === MORE_DATA;

/** Where a READ BINARY or READ RECORD reads. Without a short id, it reads in the current file. */
function targetOf({ cla, ins, p1, p2 }: Command): { shortId: number; position: number } | undefined {
  if (cla !== 0 && cla !== 0xff) return undefined;
  if (ins === INS.readRecord) return { shortId: p2 >> 3, position: p1 };
  if (ins !== INS.readBinary) return undefined;
  return p1 & 0x80 ? { shortId: p1 & 0x1f, position: p2 } : { shortId: 0, position: (p1 << 8) | p2 };
}

function contradicts({ hasRecords, pieces }: LoggedFile, position: number, bytes: Uint8Array): boolean {
  return pieces.some(([start, earlier]) => {
    if (hasRecords && start !== position) return false;
    return bytes.some((byte, index) => (earlier[position - start + index] ?? byte) !== byte);
  });
}

function joined(pieces: LoggedFile['pieces'], refuse: Refusal): Uint8Array {
  const sorted = pieces.toSorted(([a], [b]) => a - b);
  const file = new Uint8Array(Math.max(...sorted.map(([start, bytes]) => start + bytes.length)));
  let [end, hasGap] = [0, false];
  for (const [start, bytes] of sorted) {
    file.set(bytes, start);
    hasGap ||= start > end;
    end = Math.max(end, start + bytes.length);
  }
  // EF.VD may have unused bytes between its documents, whose checksums show whether any other is missing.
  if (!hasGap || startsWithGzip(file)) return file;
  const first = sorted[0]?.[0] ?? 0;
  // A program may leave out a file's header, such as the 30 bytes before a KVK's template.
  if (first > 0) {
    const shifted = sorted.map(([start, bytes]): [number, Uint8Array] => [start - first, bytes]);
    return joined(shifted, refuse);
  }
  throw refuse('Im Protokoll fehlt ein Stück einer Datei.', 'The log lacks a piece of a file.');
}

function contentOf(file: LoggedFile, refuse: Refusal): Content[] {
  const kind = KINDS.get(file.path);
  if (file.hasRecords) {
    const records = new Map(file.pieces);
    const needed = [1, 2, 3].flatMap((number) => records.get(number) ?? []);
    return kind === 'version' && needed.length === 3 ? [{ kind, content: needed.map(toHex).join() }] : [];
  }
  const bytes = joined(file.pieces, refuse);
  if (!kind) return [bytes];
  if (file.pieces.some(([start]) => start === 0)) return [{ kind, content: toHex(bytes) }];
  throw refuse('Im Protokoll fehlt der Anfang einer Datei.', 'The log lacks the beginning of a file.');
}

function failure(status: number, refuse: Refusal): ProblemError {
  return refuse(
    `Das Protokoll zeigt, dass das Lesen mit ${hexNumber(status, 4)} fehlgeschlagen ist.`,
    `The log shows that reading failed with ${hexNumber(status, 4)}.`,
  );
}

/** For a log without a document. In one that got as far as the documents, a refused command does no harm. */
export function requireNoRefusal(exchanges: readonly Exchange[], refuse: Refusal): void {
  const refused = exchanges.findLast(({ status }) => !succeeded(status) && status >> 8 !== SW.ok >> 8);
  if (refused) throw failure(refused.status, refuse);
}

/** What the logged card gave. A failure that puts its data in doubt is thrown. */
export function contentsOfLog(exchanges: readonly Exchange[], refuse: Refusal): Content[] {
  const files: LoggedFile[] = [];
  const otherAnswers: Uint8Array[] = [];
  let [application, path] = ['', ''];
  /** Where GET RESPONSE goes on. */
  let next: number | undefined;

  function keep(position: number, bytes: Uint8Array, hasRecords: boolean): void {
    let file = files.findLast((known) => known.path === path && known.hasRecords === hasRecords);
    // Other bytes at the same place are another card's. They make a second file, so that no two cards are mixed.
    if (!file || contradicts(file, position, bytes)) files.push((file = { path, hasRecords, pieces: [] }));
    file.pieces.push([position, bytes]);
    if (files.length > MAX_FILES || file.pieces.length > MAX_PIECES) {
      throw refuse(
        'Das Protokoll enthält viel mehr als eine Karte.',
        'The log holds far more than one card.',
      );
    }
  }

  for (const { command, data, status } of exchanges) {
    const goesOn = command?.ins === INS.getResponse && next !== undefined;
    const target = goesOn ? { shortId: 0, position: next ?? 0 } : command && targetOf(command);
    next = undefined;
    if (target) {
      if (target.shortId) path = `${application}/${target.shortId}`;
      const isRetried = status >> 8 === OTHER_LENGTH || status === SW.wrongLength;
      const lacksStatus = path === STATUS && target.position === 0 && !succeeded(status) && !isRetried;
      if (lacksStatus || status === SW.corruptData) throw failure(status, refuse);
      if (data.length > 0) keep(target.position, data, command?.ins === INS.readRecord);
      if (status >> 8 === MORE_DATA) next = target.position + data.length;
      continue;
    }
    otherAnswers.push(data);
    if (command?.cla === CLA_TERMINAL && command.ins !== INS_GET_STATUS) [application, path] = ['', ''];
    if (command?.ins !== INS.select) continue;
    const name = toHex(command.data ?? new Uint8Array());
    if (status === SW.fileDeactivated && [ROOT, HCA].includes(name)) throw new ProblemError('egk-blocked');
    if (!succeeded(status)) continue;
    if (command.p1 === 0x04 || name === '3f00') application = name;
    path = `${application}/file ${name}`;
  }
  return [...files.flatMap((file) => contentOf(file, refuse)), ...otherAnswers];
}
