import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  encodePd,
  encodeVd,
  gzipStreams,
  usedLengthOfPd,
  usedLengthOfVd,
} from '../../service/core/cards/egk/container.js';
import { parseStatus } from '../../service/core/cards/egk/status.js';
import { generationOf, maxResponseLength } from '../../service/core/cards/egk/version.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { concat, fromHex, toHex, uint16 } from '../../service/support/bytes.js';
import { decode, outcomeOf, refusal, warningsOf } from './support.js';

const IMAGE = buildEgk({ insurance: { dmp: '05' } });
const CARD = decode(IMAGE);
const { pd, vd, gvd } = gzipStreams(IMAGE.files);

const withFiles = (files, image = IMAGE) => ({ ...image, files: { ...image.files, ...files } });
const withPd = (stream) => withFiles({ 'EF.PD': toHex(encodePd(stream)) });
const withOffsets = (hex) =>
  withFiles({ 'EF.VD': IMAGE.files['EF.VD'].slice(0, 8) + hex + IMAGE.files['EF.VD'].slice(16) });
const corruptBecause = (cause) => ({
  reason: 'vsd-corrupt',
  detail: { de: expect.any(String), en: expect.stringMatching(cause) },
});

describe('the generation', () => {
  const version2 = (c1) => ({ 'EF.Version2': `ef0ac003020000c103${c1}` });
  const records = (text) => ({ 'EF.Version': text.split(' ') });

  test.each([
    [records('0020020001 0020020001 0010070000'), 'G1'],
    [records('0030000000 0030000000 0030000002'), 'G1'],
    [records('0030000000 0030000001 0030000003'), 'G1plus'],
    [records('0040000000 0040000000 0040000000 0000000000'), 'G2'],
    [version2('010101'), 'G2'],
    [version2('040302'), 'G2'],
    [version2('040400'), 'G2.1'],
    [{}, undefined],
  ])('of %j is %s', (files, generation) => expect(generationOf(files)).toBe(generation));

  test.each([
    records('0090000000 0090000000 0090000000'),
    records('0030000000 0030000000'),
    records('002000000a 0020020001 0010070000'),
    version2('050000'),
    { 'EF.Version2': 'ef05c003020000' },
    { 'EF.Version2': 'ef7f' },
  ])('of %j is unknown', (files) => {
    expect(outcomeOf(() => generationOf(files)).fault.reason).toBe('egk-version-unsupported');
  });

  test.each(['G1', 'G1plus', 'G2', 'G2.1'])(
    '%s is read, and warned of only if it is retired',
    (generation) => {
      const card = decode(buildEgk({ generation }));
      expect(card.generation).toBe(generation);
      expect(warningsOf(card)).toEqual(generation.startsWith('G1') ? ['generation-retired generation'] : []);
    },
  );
});

test.each([
  ['e010 02020123 02020234 02020456 02020789', 564],
  ['e011 02020809 0203008002 02020809 02020809 5f5200', 32_770],
  ['e004 02020123', undefined],
  ['e007 02020123 020102', undefined],
  ['', undefined],
])('EF.ATR %j allows answers of %s bytes', (hex, length) => {
  expect(maxResponseLength(fromHex(hex))).toBe(length);
});

test('a malformed serial number or time is left out and named', () => {
  const card = decode(buildEgk({ iccsn: '80276fffff0000000011', updatedAt: '2025-06-17T24:00:00' }));
  expect([card.iccsn, card.vsd]).toEqual([undefined, { version: '5.2.0', protectedData: true }]);
  expect(warningsOf(card)).toEqual(['field-invalid iccsn', 'field-invalid vsd.updatedAt']);
});

describe('EF.StatusVD', () => {
  test('gives state, time and version, whatever its last five bytes hold', () => {
    const file = concat(Buffer.from('120240229235959'), fromHex('0070030001 0030000004'));
    expect(parseStatus(file)).toEqual({ open: true, updatedAt: '2024-02-29T23:59:59', version: '7.3.1' });
  });

  test('does not decide the version', () => {
    const status = IMAGE.files['EF.StatusVD'].replace('0050020000', '0090000000');
    expect(decode(withFiles({ 'EF.StatusVD': status })).vsd.version).toBe('5.2.0');
  });

  test.each([
    ['3032', /too short/],
    ['00'.repeat(25), /neither 0 nor 1/],
  ])('%s is corrupt', (hex, cause) => {
    expect(refusal(withFiles({ 'EF.StatusVD': hex }))).toEqual(corruptBecause(cause));
  });

  test('reports an open transaction rather than the damage that it left', () => {
    expect(refusal(withFiles({ 'EF.PD': '0000' }, buildEgk({ openTransaction: true }))).reason).toBe(
      'vsd-update-incomplete',
    );
  });
});

describe('the containers', () => {
  test('may be padded, and say how much of them is in use', () => {
    const { files } = buildEgk({ insurance: { dmp: '05' }, padded: true });
    expect(decode({ type: 'egk', files })).toEqual(CARD);
    expect([files['EF.PD'].length / 2, files['EF.VD'].length / 2]).toEqual([850, 1250]);
    expect(usedLengthOfPd(fromHex(files['EF.PD']).subarray(0, 2))).toBe(2 + pd.length);
    expect(usedLengthOfVd(fromHex(files['EF.VD']).subarray(0, 8))).toBe(8 + vd.length + gvd.length);
    expect(usedLengthOfVd(encodeVd(vd).subarray(0, 8))).toBe(8 + vd.length);
  });

  test('may hold the protected data first, with gaps', () => {
    const offsets = [20 + gvd.length, 19 + gvd.length + vd.length, 10, 9 + gvd.length].map(uint16);
    const file = concat(...offsets, new Uint8Array(2), gvd, new Uint8Array(10), vd);
    expect(decode(withFiles({ 'EF.VD': toHex(file) }))).toEqual(CARD);
  });

  test.each(['ffffffff', '00000000'])('have no protected data at the offsets %s', (hex) => {
    expect(decode(withOffsets(hex)).insurance).toEqual({ ...CARD.insurance, dmp: undefined });
  });

  test.each(['ffff0000', '0000ffff', 'ffff0200', '00000200', '02000100'])(
    'are corrupt at the offsets %s',
    (hex) => {
      expect(refusal(withOffsets(hex))).toEqual(corruptBecause(/EF.VD: The offsets/));
    },
  );

  test('take EF.GVD only where EF.VD has no copy', () => {
    const apart = buildEgk({ insurance: { dmp: '07' }, protectedData: 'EF.GVD' });
    expect(decode(apart).insurance.dmp).toBe('07');
    expect(decode(withFiles({ 'EF.GVD': apart.files['EF.GVD'] })).insurance.dmp).toBe('05');
    expect(decode(withFiles({ 'EF.GVD': '00'.repeat(600) }, apart)).insurance.dmp).toBeUndefined();
  });

  test.each([
    ['', /empty/],
    ['00'.repeat(850), /empty/],
    [IMAGE.files['EF.PD'].slice(0, -2), /shorter than it declares/],
  ])('refuse an EF.PD that is empty or cut short (%#)', (hex, cause) => {
    expect(refusal(withFiles({ 'EF.PD': hex }))).toEqual(corruptBecause(cause));
  });
});

describe('gzip', () => {
  const withTrailer = (stream, position, value) => {
    const copy = Buffer.from(stream);
    copy.writeUInt32LE(value, copy.length - 8 + position);
    return copy;
  };
  const ofSize = (size) => buildEgk({ xml: { pd: (xml) => xml.padEnd(size) } });

  test('may name a file in its header', () => {
    const named = concat(
      pd.subarray(0, 3),
      Uint8Array.of(8),
      pd.subarray(4, 10),
      Buffer.from('pd.xml\0'),
      pd.subarray(10),
    );
    expect(decode(withPd(named))).toEqual(CARD);
  });

  test('may unpack to 64 KiB and no more', () => {
    expect(decode(ofSize(65_536)).person).toEqual(CARD.person);
    expect(refusal(ofSize(65_537))).toEqual(corruptBecause(/more than 64 KiB/));
  });

  test.each([
    ['plain XML', Buffer.from('<?xml version="1.0"?><a/>'), /not gzip/],
    ['a wrong CRC-32', withTrailer(pd, 0, 1), /CRC-32/],
    ['a wrong length', withTrailer(pd, 4, 100), /declared length/],
    ['a length of 4 GiB', withTrailer(pd, 4, 2 ** 32 - 1), /more than 64 KiB/],
    [
      'a bomb that declares 100 bytes',
      withTrailer(gzipSync(Buffer.alloc(2 ** 20)), 4, 100),
      /declared length/,
    ],
    ['zeros after the stream', concat(pd, new Uint8Array(8)), /declared length/],
    ['a second member', concat(pd, vd), /declared length/],
  ])('with %s is corrupt', (_, stream, cause) => {
    expect(refusal(withPd(stream))).toEqual(corruptBecause(cause));
  });
});

describe('a mobile record', () => {
  const RECORD = asMobileRecord(IMAGE, { capturedOn: '2026-12-18', approvalNumber: 'AB' });
  const STATUS = `a019${IMAGE.files['EF.StatusVD']}`;
  const [DATE, NUMBER, CHECKSUM] = ['91083138313232303236', '92024142', '930194'];
  const withStatus = (...parts) => withFiles({ 'EF.StatusVD': parts.join('') }, RECORD);

  test('has the structure A0, 91, 92, 93, and gives the capture date and approval number', () => {
    expect(RECORD.files['EF.StatusVD']).toBe(STATUS + DATE + NUMBER + CHECKSUM);
    expect(decode({ type: 'egk', files: RECORD.files })).toEqual({
      ...CARD,
      generation: undefined,
      iccsn: undefined,
      mobile: {
        capturedOn: '2026-12-18',
        approvalNumber: 'AB',
        fingerprint: expect.stringMatching(/^[0-9a-f]{32}$/),
      },
    });
  });

  test('may have its tags in another order, and zeros after them', () => {
    expect(decode(withStatus(NUMBER, DATE, CHECKSUM, STATUS, '000000')).mobile.capturedOn).toBe('2026-12-18');
  });

  test.each([
    ['a wrong checksum', [STATUS, DATE, NUMBER, '93019c'], /checksum is wrong/],
    ['no checksum', [STATUS, DATE, NUMBER], /malformed/],
    ['no status', [DATE, NUMBER, CHECKSUM], /malformed/],
    ['a tag twice', [STATUS, DATE, NUMBER, CHECKSUM, DATE], /malformed/],
  ])('with %s is corrupt', (_, parts, cause) => {
    expect(refusal(withStatus(...parts))).toEqual(corruptBecause(cause));
  });

  test('with an impossible capture date is read, with a warning', () => {
    const card = decode(asMobileRecord(IMAGE, { capturedOn: '2026-02-30', approvalNumber: 'AB' }));
    expect([card.mobile.capturedOn, ...warningsOf(card)]).toEqual([
      undefined,
      'field-invalid mobile.capturedOn',
    ]);
  });

  test('has a fingerprint that follows its bytes, with or without the tags', () => {
    const records = [
      RECORD,
      asMobileRecord(IMAGE, { capturedOn: '2026-12-19', approvalNumber: 'AB' }),
      asMobileRecord(buildEgk({ insurance: { dmp: '06' } }), {
        capturedOn: '2026-12-18',
        approvalNumber: 'AB',
      }),
      { ...IMAGE, mobile: true },
      asMobileRecord(buildKvk()),
      asMobileRecord(buildKvk({ givenName: 'Gunther' })),
      { ...buildKvk(), mobile: true },
    ];
    const fingerprints = () => records.map((record) => decode(record).mobile.fingerprint);
    expect(new Set([...fingerprints(), ...fingerprints()]).size).toBe(records.length);
  });
});
