/** Looks for card data in layers: an encoding is taken off, and what it held is searched in the same way. */
import { hasReason } from '../../problems/fault.js';
import { fromHex, toHex } from '../../../support/bytes.js';
import { decodeTextFile } from '../../../support/text-file.js';
import { checkImage } from '../image.js';
import { FIXED_LENGTH } from '../kvk/fixed.js';
import { within, type Refusal } from '../refusals.js';
import { parseXml } from '../xml.js';
import { readLog } from './apdu-log.js';
import { type Content, contentsOfJson, contentsOfXml, DOCUMENT_NAME } from './containers.js';
import { startsWithGzip, unpackedMembers } from './gzip-members.js';
import { hexDigits } from './hex-text.js';
import { dumpOf } from './kvk-dump.js';
import { contentsOfLog, requireNoRefusal } from './logged-files.js';
import type { Part } from './parts.js';

interface Place {
  /** Names the layers above. */
  refuse: Refusal;
  depth: number;
  /** One value among many, such as a string of JSON. Most of those hold no card data, which is no fault. */
  amongOthers: boolean;
  /** What is left to search in the whole file. It keeps a refusal quick, however the file is packed. */
  budget: { bytes: number };
  /** Collects each text that is searched. */
  texts?: string[];
}

const MAX_DEPTH = 8;
const MAX_SEARCHED_BYTES = 768 * 1024;
/** What looking at one more value costs, counted in bytes. */
const BYTES_PER_VALUE = 100;
/** EF.StatusVD, the shortest thing that is looked for. */
const MIN_BYTES = 25;

/** The status, a time and the version's first byte; in a mobile terminal's record, after tag A0. */
const STATUS_FILE = /^(?:\xa0[^])?[01]\d{14}\0/;

/** With its end tag, or else up to the end of the text. */
const DOCUMENT = new RegExp(`<(${DOCUMENT_NAME})[\\s>][^]*?(?:</\\1\\s*>|$)`, 'g');
const DOCUMENT_END = new RegExp(`</${DOCUMENT_NAME}\\s*>`);

/** Base64 or hex, perhaps broken into lines. H4sI begins the next gzip stream. */
const RUN = /[\w+/-]{32,}(?:\s+(?!H4sI)[\w+/-]{32,})*(?:\s+(?!H4sI)[\w+/-]+(?=={0,2}$))?={0,2}/gm;

const below = (place: Place, layer: string, amongOthers = place.amongOthers): Place => ({
  ...place,
  refuse: within(layer, place.refuse),
  depth: place.depth + 1,
  amongOthers,
});

function orRefuse(parts: Part[], { amongOthers, refuse }: Place, de: string, en: string): Part[] {
  if (parts.length > 0 || amongOthers) return parts;
  throw refuse(de, en);
}

/** A document names its encoding, but an editor or a program that saves it in another leaves that name as it is. */
function textOf(file: Uint8Array): { text: string; isUnicode: boolean } {
  const bytes = toHex(file.subarray(0, 3)) === 'efbbbf' ? file.subarray(3) : file;
  const { text, encoding } = decodeTextFile(bytes);
  if (encoding !== 'windows-1252') return { text, isUnicode: true };
  const isWindows =
    /encoding\s*=\s*\\?["'](?!iso.?8859.?15)/i.test(text) || bytes.some((byte) => byte >> 5 === 4);
  return { text: isWindows ? text : new TextDecoder('iso-8859-15').decode(bytes), isUnicode: false };
}

function parseJson(text: string, refuse: Refusal): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The message itself may quote the file.
    const position = /at position (\d+)/.exec(String(error))?.[1];
    const line = text.slice(0, position ? Number(position) : undefined).split('\n').length;
    throw position
      ? refuse(`Das JSON ist in Zeile ${line} fehlerhaft.`, `The JSON is malformed in line ${line}.`)
      : refuse('Das JSON ist fehlerhaft oder unvollständig.', 'The JSON is malformed or cut short.');
  }
}

/** Undefined where a value among others only looked like JSON or XML. */
function parsed<T>(place: Place, parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (place.amongOthers && hasReason(error, 'request-invalid')) return undefined;
    throw error;
  }
}

function inContents(contents: readonly Content[], place: Place): Part[] {
  return contents.flatMap((content) => {
    if (typeof content === 'object' && 'kind' in content) return content;
    return content.length < MIN_BYTES ? [] : search(content, place);
  });
}

function inJson(text: string, place: Place): Part[] | undefined {
  const json = parsed(place, () => parseJson(text, place.refuse) as object);
  if (!json) return undefined;
  const parts = inContents(contentsOfJson(json, text), below(place, 'JSON', true));
  // Says what keeps it from being a card image.
  if (parts.length === 0 && !place.amongOthers && 'type' in json) checkImage(json);
  return orRefuse(
    parts,
    place,
    'Das JSON ist kein Kartenabbild (ein JSON-Objekt mit „type“), und keiner seiner Texte enthält ein Dokument einer eGK (PD, VD) oder eine KVK.',
    'The JSON is no card image (a JSON object with "type"), and none of its strings holds a document of an eGK (PD, VD) or a KVK.',
  );
}

function inXml(text: string, place: Place): Part[] | undefined {
  // Several documents may follow each other.
  const all = parsed(place, () => parseXml(`<all>${text}</all>`, place.refuse, ''));
  if (!all) return undefined;
  return orRefuse(
    inContents(contentsOfXml(all, place.refuse), below(place, 'XML', true)),
    place,
    'Das XML ist weder eine ReadVSDResponse noch eine ReadKVKResponse und enthält kein Dokument einer eGK (PD, VD).',
    'The XML is neither a ReadVSDResponse nor a ReadKVKResponse, and holds no document of an eGK (PD, VD).',
  );
}

function inHex(digits: string, place: Place): Part[] {
  if (digits.length % 2 !== 0) {
    return orRefuse(
      [],
      place,
      'Der Hex-Text hat eine ungerade Zahl von Ziffern.',
      'The hex text has an odd number of digits.',
    );
  }
  return orRefuse(
    search(fromHex(digits), below(place, 'Hex', true)),
    place,
    'Der Hex-Text ist weder der Speicher, das Template oder das Festformat einer KVK noch ein Dokument einer eGK (PD, VD).',
    "The hex text is neither a KVK's memory, template or Festformat record, nor a document of an eGK (PD, VD).",
  );
}

/** Text of any kind, such as a log or a tool's output, with documents, hex dumps or base64 in it. */
function inProse(text: string, place: Place): Part[] {
  const documents = (text.match(DOCUMENT) ?? []).flatMap((xml) =>
    contentsOfXml(parseXml(xml, place.refuse, ''), place.refuse),
  );
  const { exchanges, blocks, rest } = readLog(text.replace(DOCUMENT, '\n.\n'), place.refuse);
  if (DOCUMENT_END.test(rest)) {
    throw place.refuse('Einem XML-Dokument fehlt der Anfang.', 'An XML document lacks its beginning.');
  }
  const runs = (rest.match(RUN) ?? []).flatMap((run) => {
    const digits = hexDigits(run);
    if (digits) return inHex(digits, { ...place, amongOthers: true });
    return search(Buffer.from(run, 'base64'), below(place, 'Base64', place.amongOthers || run !== rest));
  });
  const parts = [
    ...inContents(documents, below(place, 'XML', true)),
    ...inContents([...contentsOfLog(exchanges, place.refuse), ...blocks], below(place, 'Hex', true)),
    ...runs,
  ];
  if (!parts.some(({ kind }) => ['card', 'pd', 'vd', 'gvd'].includes(kind)))
    requireNoRefusal(exchanges, place.refuse);
  return parts;
}

/** `bytes` are those that a KVK's checks would see. */
function inText(text: string, bytes: Uint8Array, place: Place): Part[] {
  const content = text.trim();
  place.texts?.push(content);
  if (content === '') return orRefuse([], place, 'Die Eingabe ist leer.', 'The input is empty.');
  // A log's lines may begin with a bracket too.
  const startsLikeJson = /^(?:\{|\[\s*(?:[[{"\]]|-?\d+\s*,))/.test(content);
  // In Festformat a bracket is an umlaut, but a quotation mark cannot occur.
  const mayBeDump = !startsLikeJson || !content.slice(0, FIXED_LENGTH - 1).includes('"');
  const inMarkup = content.startsWith('<') && inXml(content, place);
  if (inMarkup) return inMarkup;
  const digits = hexDigits(content);
  if (digits) return inHex(digits, place);
  const dump = mayBeDump && dumpOf(bytes);
  if (dump && (dump.isUnmistakable || !place.amongOthers)) {
    // Where a notation may have lost or added bytes, the card is not blamed.
    if (dump.length === 'right' || (dump.length === 'short' && place.depth === 0)) {
      return [{ kind: 'card', image: dump.image }];
    }
    throw place.refuse(
      'Der Abzug einer KVK hat nicht die angegebene Länge: Bytes fehlen, oder es folgt anderes, etwa eine zweite Karte.',
      'The dump of a KVK does not have the length it declares: bytes are missing, or something follows, such as a second card.',
    );
  }
  const inValues = startsLikeJson && inJson(text, place);
  if (inValues) return inValues;
  // A card image, or XML with the escapes of JSON.
  if (/"type"|=\\"/.test(content) && !place.amongOthers) {
    throw place.refuse(
      'Vor dem JSON steht anderer Text, etwa ein Kommentar.',
      'There is other text before the JSON, such as a comment.',
    );
  }
  return orRefuse(
    inProse(content, place),
    place,
    'Die Eingabe ist weder ein Kartenabbild (JSON) noch ein KVK-Abzug (Speicher, Template oder Festformat mit 219 Byte) noch eine ReadVSD- oder ReadKVK-Antwort und enthält kein Dokument einer eGK (PD, VD).',
    'The input is neither a card image (JSON), nor a KVK dump (memory, template or a Festformat record of 219 bytes), nor a ReadVSD or ReadKVK response, and holds no document of an eGK (PD, VD).',
  );
}

function search(input: string | Uint8Array, place: Place): Part[] {
  place.budget.bytes -= input.length + BYTES_PER_VALUE;
  if (place.budget.bytes < 0 || place.depth > MAX_DEPTH) {
    throw place.refuse(
      'Die Eingabe ist zu oft verpackt oder enthält viel mehr als eine Karte.',
      'The input is wrapped too often, or holds far more than one card.',
    );
  }
  if (typeof input === 'string') return inText(input, Buffer.from(input), place);
  if (startsWithGzip(input)) {
    const inner = below(place, 'gzip');
    const parts: Part[] = [];
    for (const member of unpackedMembers(input, inner.refuse)) parts.push(...search(member, inner));
    return parts;
  }
  if (input.length < 4 * MIN_BYTES && STATUS_FILE.test(Buffer.from(input).toString('latin1'))) {
    return [{ kind: 'status', content: toHex(input) }];
  }
  const { text, isUnicode } = textOf(input);
  // Festformat is text, so an editor may have saved it with a byte-order mark or as UTF-16.
  return inText(text, isUnicode ? Buffer.from(text) : input, place);
}

/** At least one part, or request-invalid with what was found instead. */
export function partsIn(file: Uint8Array, refuse: Refusal): Part[] {
  return search(file, { refuse, depth: 0, amongOthers: false, budget: { bytes: MAX_SEARCHED_BYTES } });
}

/** The texts in a file that holds no card data. Undefined if it holds some; damaged card data is refused. */
export function textsWithoutCard(file: Uint8Array, refuse: Refusal): string[] | undefined {
  const texts: string[] = [];
  const budget = { bytes: MAX_SEARCHED_BYTES };
  return search(file, { refuse, depth: 0, amongOthers: true, budget, texts }).length === 0
    ? texts
    : undefined;
}
