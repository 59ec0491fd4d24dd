/** Takes a log of commands and answers apart: opensc-tool's, pcscd's, a CT-API trace, or lines after > and <. */
import { type Command, parseCommand, parseResponse, type Response, SW } from '../../iso7816/apdu.js';
import { fromHex } from '../../../support/bytes.js';
import type { Refusal } from '../refusals.js';
import { hexBlocks } from './hex-text.js';

export interface Exchange extends Response {
  /** Absent where the log does not show it, or not whole. */
  command?: Command;
}

const TIME = String.raw`(?:[[\d][\d:.,TZ\] -]{4,30}\s)?`;
const HEX_FOLLOWS = String.raw`(?=\s*(?:[0-9a-f]{2})+(?:\s|$))`;
const marker = (withBytes: string, alone: string): RegExp =>
  new RegExp(`^${TIME}(?:(?:${withBytes})${HEX_FOLLOWS}|${alone})`, 'i');

const COMMAND = marker('Sending:|APDU:|[-=>]{0,2}>', String.raw`CT_data\(out\).*`);
const ANSWER = marker(
  'SW:|<[-=<]{0,2}',
  String.raw`CT_data\(in\).*|Received\s+\(SW1=0x([0-9a-f]{2}),\s*SW2=0x([0-9a-f]{2})\):?`,
);

/** A log that was copied from a terminal may keep these. */
const COLOURS = /\x1b\[[\d;]{0,20}m/g; // eslint-disable-line no-control-regex

/** A line that begins with a marker, and the lines up to the next such line. */
interface Entry {
  is: 'command' | 'answer' | 'other';
  lines: string[];
  /** In hex, where the marker holds it. Otherwise it ends the answer's bytes. */
  status?: string;
}

function entriesOf(text: string): Entry[] {
  let entry: Entry = { is: 'other', lines: [] };
  const entries = [entry];
  for (const line of text
    .replace(COLOURS, '')
    .split(/[\r\n]+/)
    .map((untrimmed) => untrimmed.trim())) {
    const [command, answer] = [COMMAND.exec(line), ANSWER.exec(line)];
    const [found = '', sw1, sw2 = ''] = command ?? answer ?? [];
    // Some tools repeat the marker on each line of an answer.
    if (command || (answer && (entry.is !== 'answer' || sw1))) {
      entry = { is: command ? 'command' : 'answer', lines: [], status: sw1 && sw1 + sw2 };
      entries.push(entry);
    }
    const rest = line.slice(found.length).trim();
    if (rest) entry.lines.push(rest);
  }
  return entries;
}

/** A comment may follow the bytes. */
function commandIn(line = ''): Command | undefined {
  const bytes = /^(?:(?:[0-9a-f]{2})+(?:\s+|$))+/i.exec(line)?.[0];
  return bytes ? parseCommand(fromHex(bytes.replace(/\s/g, ''))) : undefined;
}

function responseOf(bytes: Uint8Array, status: string | undefined): Response {
  if (status) return { data: bytes, status: parseInt(status, 16) };
  const hasStatus = [0x6, 0x9].includes((bytes.at(-2) ?? 0) >> 4);
  return hasStatus ? parseResponse(bytes) : { data: bytes, status: SW.ok };
}

/** `blocks` and `rest` are the hex dumps and the lines that are neither a command nor its answer. */
export function readLog(
  text: string,
  refuse: Refusal,
): { exchanges: Exchange[]; blocks: Uint8Array[]; rest: string } {
  const exchanges: Exchange[] = [];
  const others: ReturnType<typeof hexBlocks>[] = [];
  let command: Command | undefined;
  for (const { is, lines, status } of entriesOf(text)) {
    if (is !== 'answer') {
      command = is === 'command' ? commandIn(lines[0]) : undefined;
      others.push(hexBlocks(lines.slice(command ? 1 : 0).join('\n'), refuse));
      continue;
    }
    // pcsc-tools explain a status word after a colon.
    const rows = status ? lines : lines.map((line) => line.replace(/ : [A-Z][a-z]+[ .].*/, ''));
    const { blocks, rest } = hexBlocks(rows.join('\n'), refuse, 1);
    exchanges.push({ command, ...responseOf(blocks[0] ?? new Uint8Array(), status) });
    // A row without blanks comes back as possible base64, which in an answer it is not.
    others.push({ blocks: blocks.slice(1), rest: rest.replace(/^[0-9a-f]+$/gim, '') });
    command = undefined;
  }
  return {
    exchanges,
    blocks: others.flatMap(({ blocks }) => blocks),
    rest: others.map(({ rest }) => rest).join('\n'),
  };
}
