import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { gzipStreams } from '../../service/core/cards/egk/container.js';
import { MAX_INPUT_BYTES, readCardInput } from '../../service/core/cards/input/read-input.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { concat, fromHex, toHex } from '../../service/support/bytes.js';
import { SHARED, sharedCard, sharedCardNames, withoutShared } from '../support/shared.js';
import {
  base64,
  documentsOf,
  kvkForms,
  NOTATIONS,
  readVsdResponse,
  SAVED_AS,
  statusXml,
  WRAPPINGS,
} from './inputs.js';
import { decode, outcomeOf } from './support.js';

const EGK = buildEgk({ insurance: { dmp: '05' } });
const OTHER = SAMPLES['egk-long-names'].image();
const { pd, vd, gvd } = documentsOf(EGK);
const [EF_PD, EF_VD] = [EGK.files['EF.PD'], EGK.files['EF.VD']].map(fromHex);
const KVK = kvkForms();

const read = (...files) => readCardInput(...files.map((file) => Buffer.from(file)));
const values = ({ person, address, postBox, insurance, provisional }) => ({
  person,
  address,
  postBox,
  insurance,
  provisional,
});
const valuesOf = (...files) => values(decode(read(...files)));
const faultOf = (...files) => outcomeOf(() => decode(read(...files))).fault;
const EXPECTED = values(decode(EGK));

function expectRefusal(files, cause) {
  const fault = faultOf(...files);
  expect(fault).toEqual({
    reason: 'request-invalid',
    detail: { de: expect.any(String), en: expect.stringMatching(cause) },
  });
  expect(JSON.stringify(fault)).not.toMatch(/Hößler|Marlene/);
}

describe.skipIf(withoutShared)('a file that another program has saved', () => {
  const saved = (name) => readFileSync(path.join(SHARED, 'inputs', name));
  const isBinary = (name) => /\.(gz|bin)$/.test(name);
  const textOf = (name) =>
    new TextDecoder(name.endsWith('.xml') ? 'iso-8859-15' : 'utf-8').decode(saved(name));
  const withCrLf = (text) => `${text}\n`.replaceAll('\n', '\r\n');
  const WAYS = [
    ['as it is', saved],
    ['with a mark before its own bytes', (name) => concat(fromHex('efbbbf'), saved(name))],
    ...Object.entries(SAVED_AS).flatMap(([encoding, save]) => [
      [`as ${encoding}`, (name) => save(textOf(name))],
      [`as ${encoding} with CR LF`, (name) => save(withCrLf(textOf(name)))],
    ]),
  ];
  const PERSON_FILES = ['egk-pd.xml', 'egk-pd.gz', 'egk-ef-pd.b64', 'egk-ef-pd.hex'];

  describe.each(WAYS)('%s', (_, way) => {
    const files = (names) => names.map((name) => (isBinary(name) ? saved(name) : way(name)));

    test('gives the eGK', () => {
      const pairs = PERSON_FILES.flatMap((name) => [
        [name, 'egk-vd.xml'],
        ['egk-vd.xml', name],
      ]);
      for (const names of [...pairs, ['egk-pd-then-vd.xml'], ['egk-middleware.json']]) {
        expect(valuesOf(...files(names)), names.join()).toMatchObject({
          person: {
            givenName: 'Käthe',
            familyName: 'Großmann',
            insurantId: 'T314159262',
            birthDate: '1964-08-12',
          },
          insurance: { insurer: { id: '109500969', name: 'Musterkasse Süd' } },
        });
      }
    });

    test("says what is missing beside one of the eGK's documents", () => {
      for (const name of PERSON_FILES) expectRefusal(files([name]), /the insurance data \(VD\) is missing/);
      expectRefusal(files(['egk-vd.xml']), /the personal data \(PD\) is missing/);
    });

    test('gives the KVK', () => {
      const names = [
        'template.b64',
        'offsets.txt',
        'template-and-filler.bin',
        'unpadded-hex.txt',
        'opensc-tool.txt',
      ];
      for (const name of names) {
        expect(valuesOf(...files([`kvk-${name}`])), name).toMatchObject({
          person: { givenName: 'Jörg', familyName: 'Weißmüller', insurantId: '0123456789' },
          insurance: { insurer: { id: '101575519' } },
        });
      }
    });
  });

  test('gives each good outside test card the same values from its bare files as from its image', () => {
    const good = sharedCardNames()
      .map(sharedCard)
      .filter((image) => image.type === 'egk' && outcomeOf(() => decode(image)).value);
    expect(good.length).toBeGreaterThan(30);
    for (const image of good) {
      const files = ['EF.PD', 'EF.VD', 'EF.GVD']
        .map((name) => image.files[name])
        .filter((hex) => /[^0]/.test(hex ?? ''));
      expect(valuesOf(...files.map(fromHex))).toEqual(values(decode(image)));
    }
  });
});

describe.each(Object.entries(NOTATIONS))('%s', (_, write) => {
  test("is read for an eGK's files, also filled up, and for each form of a KVK", () => {
    expect(valuesOf(write(EF_PD), write(EF_VD))).toEqual(EXPECTED);
    const { files } = buildEgk({ insurance: { dmp: '05' }, padded: true });
    expect(valuesOf(write(fromHex(files['EF.PD'] + files['EF.VD'])))).toEqual(EXPECTED);
    for (const [form, bytes] of Object.entries(KVK)) {
      expect(read(write(bytes))).toEqual({ type: 'kvk', [form]: toHex(bytes) });
    }
  });

  test('with bytes lost, or with two cards, is refused without blaming a card', () => {
    expectRefusal([write(KVK.memory.subarray(0, 200))], /length it declares/);
    expectRefusal([write(KVK.template.subarray(0, -1))], /length it declares/);
    expectRefusal([write(concat(KVK.template, kvkForms({ familyName: 'Meier' }).template))], /second card/);
    expectRefusal([write(EF_PD.subarray(0, 200)), EF_VD], /^File 1: .*gzip: The data is cut short/);
  });
});

describe.each(Object.entries(WRAPPINGS))('documents %s', (_, wrap) => {
  test('are read in any order and encoding', () => {
    expect(valuesOf(wrap([gvd, vd, pd]))).toEqual(EXPECTED);
    for (const save of Object.values(SAVED_AS)) expect(valuesOf(save(wrap([pd, vd, gvd])))).toEqual(EXPECTED);
  });

  test('of two people are refused, also where one is cut short', () => {
    const other = documentsOf(OTHER);
    for (const second of [other.pd, other.vd]) {
      expectRefusal([wrap([pd, vd, second])], /more than one card or person/);
      expectRefusal([wrap([pd, vd]), second], /more than one card or person/);
      expectRefusal([wrap([pd, vd, second.slice(0, -60)])], /./);
      expectRefusal([wrap([second.slice(300), pd, vd])], /./);
    }
  });
});

test('one document in two notations counts once', () => {
  const indented = pd.replaceAll('><', '>\n  <');
  expect(valuesOf(JSON.stringify({ text: indented, packed: base64(EF_PD), vd: toHex(EF_VD) }))).toEqual(
    EXPECTED,
  );
});

test('a document takes its namespace from the XML around it', () => {
  const [, prefix = '', namespace] = /xmlns(:\w+)?="([^"]*)"/.exec(pd);
  const bare = [pd, vd, gvd].map((xml) => xml.replace(/^<\?xml.*?\?>| xmlns(:\w+)?="[^"]*"/g, ''));
  expect(valuesOf(`<all xmlns${prefix}="${namespace}">${bare.join('')}</all>`)).toEqual(EXPECTED);
});

test('letters that ISO 8859-15 and Windows-1252 write differently are read from both', () => {
  const named = (bytes) => Buffer.from(pd.replace('Hößler', bytes), 'latin1');
  expect(valuesOf(named('\xa6i\xb8ek'), vd).person.familyName).toBe('Šižek');
  expect(valuesOf(named('\x8ai\x9eek'), vd).person.familyName).toBe('Šižek');
});

test('values that only resemble card data do not disturb', () => {
  const noise = {
    hash: `6081${'ab'.repeat(30)}`,
    note: 'The card was read today by: 1234567 and is fine',
    page: '<p>unclosed<br> and rather long HTML',
    template: '{not JSON, though it begins with "a brace"',
    pin: { type: 'pin', state: 'blocked' },
  };
  expect(valuesOf(JSON.stringify({ ...noise, pd, vd, gvd }))).toEqual(EXPECTED);
});

test("a card image within someone's JSON keeps its state", () => {
  const record = asMobileRecord(EGK);
  expect(read(JSON.stringify({ saved: { record } }))).toEqual(record);
  expect(faultOf(JSON.stringify({ card: { ...EGK, state: 'blocked' } })).reason).toBe('egk-blocked');
});

test('EF.StatusVD and a receipt beside the documents are kept', () => {
  const receipt =
    '<PN xmlns="http://ws.gematik.de/fa/vsdm/pnw/v1.0" CDM_VERSION="1.0.0"><TS>20261218101500</TS><E>2</E></PN>';
  const { files } = asMobileRecord(EGK);
  const image = read(EF_PD, EF_VD, fromHex(files['EF.StatusVD']), base64(gzipSync(receipt)));
  expect(decode(image).mobile.capturedOn).toBe(decode({ type: 'egk', files }).mobile.capturedOn);
  expect(String(gunzipSync(fromHex(image.receipt)))).toContain('<TS>20261218101500</TS><E>2</E>');
});

test.each([
  ['EF.StatusVD', [EF_PD, EF_VD, `31${EGK.files['EF.StatusVD'].slice(2)}`]],
  ['VSD_Status in JSON', [JSON.stringify({ pd, vd, VSD_Status: { Status: '1' } })]],
  ['VSD_Status in XML', [readVsdResponse(EGK, { status: '1' }).replaceAll('ReadVSDResponse', 'Result')]],
  ['EF.StatusVD as XML', [pd, vd, statusXml(1)]],
  ['EF.StatusVD as XML beside a card image', [JSON.stringify(EGK), statusXml(1)]],
  ['EF.StatusVD as JSON', [JSON.stringify({ pd, vd, statusVd: { transaction: true } })]],
  ['an attribute', [`${pd}${vd}<EF_StatusVD Transaction="1"/>`]],
  ['a setting', [pd, vd, '[card]\nTransaktionsstatus = 1\n']],
  ...Object.entries(WRAPPINGS).map(([how, wrap]) => [`StatusVD ${how}`, [wrap([statusXml(1), pd, vd])]]),
])('an unfinished update that %s shows is not passed over', (_, files) => {
  expect(faultOf(...files).reason).toBe('vsd-update-incomplete');
});

test.each([
  'Hößler, Marlene',
  '<Results><errorCode>null</errorCode>\n<errorText/><Fehler> 0 </Fehler><status>READ_FINISHED</status></Results>',
  '<Result errorCode="0" errorText=""><p>unclosed',
  '{"type": "result", "errorCode": null, "errors": [], "failed": false, "success": true, "transactionId": 1}',
  '[default]\r\nFehler=0\r\nLastError=\r\n',
  'Karte gelesen, keine Fehler',
  '5a0a80276999990000000011',
  gzipSync('Karte gelesen'),
])('a file that is no part of the card is passed over: %j', (other) => {
  expect(valuesOf(other, pd, vd, gvd)).toEqual(EXPECTED);
});

test.each([
  '<Results><errorCode>4008</errorCode></Results>',
  '<Results><errorCode>null</errorCode><errorText>Karte gezogen</errorText></Results>',
  '<Results><status>READ_FAILED</status></Results>',
  '<Results><error code="4008"/></Results>',
  '<Results><error code="4008"></error></Results>',
  '{"error": {"code": 0}}',
  '{"errorCode": "0815"}',
  '{"success": false}',
  'Fehler: keine Karte',
  'Error: no card',
  'Error:\ncard removed',
  'Das Lesen ist fehlgeschlagen.',
  gzipSync('Fehler 3011'),
  SAVED_AS['UTF-16 LE']('Fehler 3011'),
])('a file that reports a failure is not passed over: %j', (report) => {
  expectRefusal([pd, vd, report], /^File 3: The file reports a failure/);
});

test("a private insurer's check-in loses its substitute values, and a statutory card with WOP 00 does not", () => {
  const withInsurer = (id) =>
    decode(buildEgk({ insurance: { wop: '00', insurer: { id, name: 'K', country: 'D' } } }));
  const checkIn = withInsurer('168900028');
  expect(checkIn.insurance).toEqual({
    scheme: 'private',
    insurer: { id: '168900028', name: 'K', country: 'D' },
  });
  expect(checkIn.warnings).toMatchObject([{ code: 'private-check-in' }]);
  expect(withInsurer('109900019')).toMatchObject({
    insurance: { scheme: 'statutory', wop: '00' },
    warnings: [],
  });
});

const withoutLine = (text, index) => text.split('\n').toSpliced(index, 1).join('\n');
const flipped = (bytes, at) => Uint8Array.from(bytes, (byte, index) => (index === at ? byte ^ 1 : byte));

test.each([
  [
    'a key that JSON repeats',
    [`{"pd":${JSON.stringify(documentsOf(OTHER).pd)},${JSON.stringify({ pd, vd }).slice(1)}`],
    /more than one/,
  ],
  ['a KVK beside an eGK', [pd, vd, KVK.template], /more than one.*a whole card/],
  ['two card images', [JSON.stringify(EGK), JSON.stringify(OTHER)], /more than one/],
  ['an empty file, as a failed export leaves', [pd, vd, '\r\n'], /^File 3: The input is empty/],
  ['files that all hold nothing', ['Marlene', 'Hößler'], /None of the files/],
  ['a status that is neither open nor closed', [pd, vd, statusXml(2)], /^File 3: .*neither 0 nor 1/],
  [
    'a status that is cut short',
    [JSON.stringify({ pd, vd, status: statusXml(1).slice(0, 60) })],
    /cut short/,
  ],
  ['a further file that lost a hex digit', [pd, vd, toHex(EF_PD).slice(1)], /^File 3: .*odd number/],
  [
    'a further status that lost a hex digit',
    [pd, vd, `31${EGK.files['EF.StatusVD'].slice(2, -1)}`],
    /^File 3: /,
  ],
  ['a further file that is too large to search', [pd, vd, ' '.repeat(2 ** 19)], /^File 3: .*larger/],
  ['a SOAP fault beside documents', [pd, vd, '<Envelope><Body><Fault/></Body></Envelope>'], /SOAP fault/],
  ['protected data alone', [gvd], /Found protected data \(GVD\), but the personal data \(PD\), insurance/],
  [
    'documents of different versions',
    [pd, documentsOf(SAMPLES['egk-private'].image()).vd],
    /different versions/,
  ],
  ['replacement characters', [pd.replace('ö', '\ufffd'), vd], /garbled/],
  ['UTF-8 encoded twice', [Buffer.from(pd).toString('latin1'), vd], /garbled/],
  ['ISO 8859-15 read as ISO 8859-1', [pd.replace('H', '¦'), vd], /garbled/],
  ['a wrong CRC', [flipped(EF_PD, EF_PD.length - 6), EF_VD], /gzip: The CRC-32/],
  [
    'EF.VD without its announced end',
    [EF_PD, EF_VD.subarray(0, 8 + gzipStreams(EGK.files).vd.length)],
    /announces/,
  ],
  ['a dump that lacks a row', [withoutLine(NOTATIONS['hex with offsets'](KVK.memory), 3)], /line missing/],
  [
    'unpadded hex without blanks',
    [NOTATIONS['hex without leading zeros'](KVK.memory).replaceAll(' ', '')],
    /odd|length/,
  ],
  [
    'base64 of something else',
    [base64(Buffer.from('Hößler, Marlene. '.repeat(4)))],
    /^Base64: The input is neither/,
  ],
  ['gzip of something else', [gzipSync('<Hößler/>')], /^gzip: The XML is neither/],
  ['JSON after a comment', [`// Hößler\n${JSON.stringify({ pd, vd })}`], /text before the JSON/],
  ['JSON without a card', ['{"name": "Hößler"}'], /none of its strings/],
])('%s: refused with the cause', (_, files, cause) => expectRefusal(files, cause));

const filled = (unit, head = '', foot = '') =>
  head + unit.repeat(Math.floor((MAX_INPUT_BYTES - head.length - foot.length) / unit.length)) + foot;
const BOMB = gzipSync(filled(' ').slice(0, 65_000));

/** With a search that is quadratic or unbounded, each of these would run for minutes. */
test.each([
  ...[
    'A',
    '0',
    '0 ',
    ' a',
    '<',
    '<a>',
    '<a/>',
    '<PN ',
    '[',
    '"',
    '\\',
    '=',
    '*\n',
    '-',
    '00:\n',
    'a:',
    '0000: 00\n',
    '20 20 .\n',
    '> 00 B0 7F 00 00\n< 01 90 00\n',
    '< 00\n',
    '> 00',
    'error ',
  ].map((unit) => [JSON.stringify(unit), () => filled(unit)]),
  ['blanks after base64', () => filled(' ', 'G'.repeat(40), '.')],
  ['blanks in a dump', () => filled(' ', '0000', '.')],
  ['nested lists', () => '['.repeat(MAX_INPUT_BYTES / 2) + ']'.repeat(MAX_INPUT_BYTES / 2)],
  ['escapes in a string', () => filled('\\n', '["', '"]')],
  ['strings of XML', () => filled('"<a><b>no card</b><c/><d/></a>",', '[', '0]')],
  ['card images', () => filled('{"type":"kvk","fixed":""},', '{"a":[', '{"type":"kvk","memory":""}]}')],
  ['documents', () => filled('<UC_AllgemeineVersicherungsdatenXML/>')],
  ['rows left out', () => filled('0000: 00\n*\n1000: 00\n')],
  ['gzip bombs', () => filled(`"${base64(BOMB)}",`, '[', '0]')],
  ['empty gzip streams', () => `["${base64(Buffer.alloc(190_000, gzipSync('')))}"]`],
  [
    'gzip within gzip',
    () => Array.from({ length: 200 }).reduce((inner) => gzipSync(inner), Buffer.from(pd + vd)),
  ],
])('a file of %s up to the size limit is refused', (_, content) => {
  expectRefusal([content()], /^(?!The input is larger)/);
  expectRefusal([content(), 'other'], /./);
});
