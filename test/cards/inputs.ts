/** One invented card in each of the forms that people have. */
import { gunzipSync, gzipSync } from 'node:zlib';
import { gzipStreams } from '../../service/core/cards/egk/container.js';
import { encodeFixed } from '../../service/core/cards/kvk/fixed.js';
import { encodeTemplate } from '../../service/core/cards/kvk/template.js';
import { KVK_DEFAULTS, memoryAround } from '../../service/drivers/simulator/samples/build-kvk.js';

export const base64 = (bytes) => Buffer.from(bytes).toString('base64');

export function kvkForms(overrides = {}) {
  const fields = { ...KVK_DEFAULTS, ...overrides };
  const template = encodeTemplate(fields);
  return { memory: memoryAround(template), template, fixed: encodeFixed(fields) };
}

export function readVsdResponse(image, { status = '0', timestamp = '2025-06-17T08:30:15' } = {}) {
  const { pd, vd, gvd } = gzipStreams(image.files);
  return `<VSD:ReadVSDResponse xmlns:VSD="http://ws.gematik.de/conn/vsds/VSDService/v5.2">
  <VSD:PersoenlicheVersichertendaten>${base64(pd)}</VSD:PersoenlicheVersichertendaten>
  <VSD:AllgemeineVersicherungsdaten>${base64(vd)}</VSD:AllgemeineVersicherungsdaten>
  ${gvd ? `<VSD:GeschuetzteVersichertendaten>${base64(gvd)}</VSD:GeschuetzteVersichertendaten>` : ''}
  <VSD:VSD_Status>
    <VSD:Status>${status}</VSD:Status>
    <VSD:Timestamp>${timestamp}</VSD:Timestamp>
    <VSD:Version>5.2.0</VSD:Version>
  </VSD:VSD_Status>
  ${image.receipt ? `<VSD:Pruefungsnachweis>${base64(Buffer.from(image.receipt, 'hex'))}</VSD:Pruefungsnachweis>` : ''}
</VSD:ReadVSDResponse>
`;
}

export const readKvkResponse = (template) =>
  `<ReadKVKResponse xmlns="http://ws.gematik.de/conn/vsds/KvkService/v4.0"><KVK>${base64(template)}</KVK></ReadKVKResponse>`;

export const inEnvelope = (body) => `<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
<soap:Header/>
<soap:Body>${body}</soap:Body>
</soap:Envelope>
`;

export const SAVED_AS = {
  'UTF-8': (text) => Buffer.from(text),
  ANSI: (text) => Buffer.from(text, 'latin1'),
  'UTF-8 with a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16 LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
};

/** The XML of an eGK's documents, as text. */
export function documentsOf(image) {
  const text = (stream) => new TextDecoder('iso-8859-15').decode(gunzipSync(stream));
  return Object.fromEntries(
    Object.entries(gzipStreams(image.files)).map(([kind, stream]) => [kind, text(stream)]),
  );
}

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const spaced = (bytes) => hex(bytes).replace(/..(?!$)/g, '$& ');
const printable = (bytes) =>
  Buffer.from(bytes)
    .toString('latin1')
    .replace(/[^ -~]/g, '.');
const offset = (number, digits, radix = 16) => number.toString(radix).padStart(digits, '0');

function rows(bytes, line) {
  const starts = Array.from({ length: Math.ceil(bytes.length / 16) }, (_, index) => 16 * index);
  return starts.map((at) => line(bytes.subarray(at, at + 16), at)).join('\n');
}

/** Ways to write bytes as text. */
export const NOTATIONS = {
  hex,
  'hex without leading zeros': (bytes) => [...bytes].map((byte) => byte.toString(16)).join(' '),
  'hex after a label': (bytes) => `Reader 0\nData: ${spaced(bytes)} 90 00\nDone.`,
  'hex with offsets': (bytes) => rows(bytes, (row, at) => `${offset(at, 4)}:${spaced(row).toUpperCase()}`),
  'hex with octal offsets': (bytes) =>
    `${rows(bytes, (row, at) => `${offset(at, 7, 8)} ${spaced(row)}`)}\n${offset(bytes.length, 7, 8)}`,
  'hex with offsets and text': (bytes) =>
    rows(
      bytes,
      (row, at) => `${offset(at, 8)}: ${hex(row).replace(/.{4}/g, '$& ').padEnd(40)} ${printable(row)}`,
    ),
  'hex with equal rows left out': (bytes) =>
    `${rows(bytes, (row, at) =>
      at > 0 && hex(row) === hex(bytes.subarray(at - 16, at))
        ? '*'
        : `${offset(at, 8)}  ${spaced(row).padEnd(48)} |${printable(row)}|`,
    ).replace(/(\n\*)+/g, '\n*')}\n${offset(bytes.length, 8)}`,
  "hex with text in a tool's output": (bytes) =>
    `Sending: 00 B0 00 00 00\nReceived (SW1=0x90, SW2=0x00):\n${rows(bytes, (row) => `${spaced(row).padEnd(47)} ${printable(row)}`)}`,
  base64,
  base64url: (bytes) => Buffer.from(bytes).toString('base64url'),
  'base64 in lines between a head and a foot': (bytes) =>
    `-----BEGIN DATA-----\n${base64(bytes).replace(/.{64}(?!$)/g, '$&\n')}\n-----END DATA-----`,
  'base64 of gzip': (bytes) => base64(gzipSync(bytes)),
  'base64 in JSON': (bytes) => JSON.stringify({ type: 'card', result: [{ data: base64(bytes) }] }),
  'numbers in JSON': (bytes) => JSON.stringify({ data: [...new Int8Array(bytes)] }),
  'hex in XML': (bytes) => `<result><file value="${hex(bytes)}"/></result>`,
};

const escapedXml = (xml) => xml.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const withoutDeclaration = (xml) => xml.replace(/^<\?xml.*?\?>/, '');

/** Ways to put several XML documents into one text. */
export const WRAPPINGS = {
  'one after another': (documents) => documents.join('\n'),
  'as strings of JSON': (documents) => JSON.stringify({ type: 'egk', state: 'ok', found: { documents } }),
  'as a JSON list': (documents) => JSON.stringify(documents),
  'as JSON in a string of JSON': (documents) => JSON.stringify({ body: JSON.stringify({ documents }) }),
  'as elements of other XML': (documents) =>
    `<a><b>${documents.map(withoutDeclaration).join('</b><b>')}</b></a>`,
  'as text of other XML': (documents) =>
    inEnvelope(`<a><b>${documents.map(escapedXml).join('</b><b>')}</b></a>`),
  'as CDATA': (documents) => `<a>${documents.map((xml) => `<b><![CDATA[${xml}]]></b>`).join('')}</a>`,
  'in a log': (documents) => documents.map((xml) => `[2026-12-20 09:15] card & reader -> ${xml}`).join('\n'),
  'packed, as settings': (documents) =>
    documents.map((xml, index) => `file${index}=${base64(gzipSync(xml))}`).join('\n'),
};

/** EF.StatusVD as K2 and WINCrd2XML save it. */
export const statusXml = (transaction) =>
  `<StatusVD><UpdateTimestamp>20260302101500</UpdateTimestamp><Transaction>${transaction}</Transaction><Version><XML>5.2.0</XML></Version></StatusVD>`;

const plainRows = (bytes) => rows(bytes, spaced);

/** Ways to log a command and its answer, which ends with the status word. */
export const LOGS = {
  'opensc-tool': (command, answer) =>
    `Sending: ${spaced(command)} \nReceived (SW1=0x${hex(answer.subarray(-2, -1))}, SW2=0x${hex(answer.subarray(-1))})` +
    (answer.length > 2
      ? `:\n${rows(answer.subarray(0, -2), (row) => `${spaced(row).padEnd(47)} ${printable(row)}`)}`
      : ''),
  'CT-API': (command, answer) =>
    `CT_data(out) ctn: 1 dad: 0 sad: 2\n${spaced(command)}    Befehl an die Karte\nCT_data 0.060 sec\n` +
    `CT_data(in) dad: 2 sad: 0 Ergebnis: 0\n${plainRows(answer)}`,
  pcscd: (command, answer) =>
    `\x1b[36m00000021\x1b[0m APDU: ${spaced(command)}\n00063120 SW: ${spaced(answer)}`,
  scriptor: (command, answer) => `> ${spaced(command)}\n< ${plainRows(answer)} : Normal processing.`,
  'arrows after a time': (command, answer) =>
    `[09:15:02.120] >> ${hex(command)}\n[09:15:02.190] << ${hex(answer)}`,
};
