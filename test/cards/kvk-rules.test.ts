import { describe, expect, test } from 'vitest';
import { checkKvk } from '../../service/core/cards/kvk/check.js';
import { encodeDin66003 } from '../../service/core/cards/kvk/din66003.js';
import { RULES } from '../../service/core/cards/kvk/rules.js';
import { sealTemplate, templateLength } from '../../service/core/cards/kvk/template.js';
import { encodeCapture } from '../../service/core/cards/mobile.js';
import { encodeObject, readObject } from '../../service/core/iso7816/tlv.js';
import { buildKvk, memoryAround } from '../../service/drivers/simulator/samples/build-kvk.js';
import { concat, fromHex, toHex, xor } from '../../service/support/bytes.js';
import { kvkForms } from './inputs.js';
import { decode, refusal } from './support.js';

const { memory, template, fixed } = kvkForms();
const OBJECTS = readObject(template).value.subarray(0, -3);
const FILLER = 30 + template.length;
const CAPTURE = encodeCapture({ date: '18122026', approvalNumber: 'ZUL_123' });

const image = (form, ...parts) => ({ type: 'kvk', [form]: toHex(concat(...parts)) });
const changed = (bytes, changes) => Object.assign(Uint8Array.from(bytes), changes);
const memoryWith = (changes, base = memory) => image('memory', changed(base, changes));
const withObject = (tag, text) =>
  image('template', sealTemplate(concat(OBJECTS, encodeObject(tag, encodeDin66003(text)))));
const rulesOf = (card, kvkRules = 'gematik') =>
  refusal(card, { kvkRules })?.violations.map(({ rule, tag }) => (tag ? `${rule} ${tag}` : rule)) ?? [];

/** The fields of a card whose template has a value of exactly that length. */
function fieldsOfLength(length) {
  const absent = {
    vknr: undefined,
    statusSupplement: undefined,
    givenName: undefined,
    street: undefined,
    validUntil: undefined,
  };
  const shortest = {
    ...absent,
    insurerName: 'Ab',
    insurantNumber: '123456',
    status: '1',
    familyName: 'Ab',
    postalCode: '1234',
    city: 'Ab',
  };
  const full = {
    insurerName: 'Ab',
    insurantNumber: '1'.repeat(12),
    statusSupplement: '1AB',
    title: 'Dr',
    givenName: 'x'.repeat(23),
    nameAddition: 'v',
    familyName: 'x'.repeat(28),
    street: 'x'.repeat(28),
    country: 'A',
    city: 'x'.repeat(20),
  };
  const base = length > 150 ? full : length > 77 ? { ...shortest, street: 'x'.repeat(28) } : shortest;
  const missing = length - readObject(kvkForms(base).template).value.length;
  return { ...base, insurerName: 'x'.repeat(2 + missing) };
}

/** The filler starts at 125, where it has the length 127 and two last bytes follow it. */
const AT_125 = kvkForms(fieldsOfLength(93)).memory;

const FAULTY = [
  ['a memory of 255 bytes', image('memory', memory.subarray(1)), 'memory-size'],
  ['an unknown protocol in H1', memoryWith({ 0: 0xb2 }), 'header'],
  ['another size in H2', memoryWith({ 1: 0x23 }), 'header'],
  ['a wrong manufacturer tag', memoryWith({ 4: 0x47 }), 'atr-data'],
  ['a comma in the fabricator id', memoryWith({ 10: 0x2c }), 'fabricator-id', 'mkt'],
  ['a wrong directory length', memoryWith({ 18: 0x0c }), 'directory'],
  ['another application', memoryWith({ 26: 0x02 }), 'aid'],
  ['another template tag', memoryWith({ 30: 0x61 }), 'template-tag'],
  ['an indefinite template length', image('template', changed(template, { 1: 0x80 })), 'template-length 60'],
  ['a template cut short', image('template', template.subarray(0, -1)), 'truncated 60'],
  ['a byte after the template', image('template', template, Uint8Array.of(0)), 'trailing-bytes'],
  ['a byte after a Festformat record', image('fixed', fixed, Uint8Array.of(0)), 'trailing-bytes'],
  ['an unknown tag', withObject(0x99, 'ab'), 'tag-unknown'],
  ['a second family name', withObject(0x87, 'Anders'), 'tag-repeated 87'],
  ['a family name of blanks', buildKvk({ familyName: '   ' }), 'tag-missing 87'],
  ['no checksum', image('template', encodeObject(0x60, OBJECTS)), 'tag-missing 8E'],
  [
    'a field length in long form',
    image('template', sealTemplate(concat(OBJECTS, fromHex('8a810141')))),
    'length 8A',
  ],
  ['a comma in a name', buildKvk({ familyName: 'Bär,wald' }), 'characters 87'],
  [
    'an umlaut in ISO 8859-1',
    image('template', sealTemplate(concat(OBJECTS, fromHex('8602e46e')))),
    'characters 86',
  ],
  ['a tab as Festformat padding', image('fixed', kvkForms({ city: 'Jena\t' }).fixed), 'characters 8C'],
  ['a letter in a number', buildKvk({ insurantNumber: '12345A' }), 'digits 82'],
  ['29 February 1900', buildKvk({ birthDate: '29021900' }), 'birth-date 88'],
  ['31 April', buildKvk({ birthDate: '31041980' }), 'birth-date 88'],
  ['a day without a month', buildKvk({ birthDate: '01001980' }), 'birth-date 88'],
  ['month 13 without a day', buildKvk({ birthDate: '00131980' }), 'birth-date 88'],
  ['expiry in month 00', buildKvk({ validUntil: '0049' }), 'valid-until 8D'],
  ['expiry in month 13', buildKvk({ validUntil: '1349' }), 'valid-until 8D'],
  ['letters in a German postcode', buildKvk({ postalCode: '6291 CK' }), 'postal-code 8B'],
  ['two name parts of 28 bytes', buildKvk({ title: 'Dr.', givenName: 'x'.repeat(25) }), 'name-sum 84'],
  [
    'three name parts of 27 bytes',
    buildKvk({ title: 'Dr.', givenName: 'x'.repeat(21), nameAddition: 'von' }),
    'name-sum 84',
  ],
  ['postcode and town of 28 bytes', buildKvk({ city: 'x'.repeat(23) }), 'address-sum 8B'],
  [
    'country, postcode and town of 27 bytes',
    buildKvk({ country: 'A', city: 'x'.repeat(21) }),
    'address-sum 8A',
  ],
  ['a wrong checksum', memoryWith({ [FILLER - 1]: memory[FILLER - 1] ^ 3 }), 'checksum 8E'],
  ['a changed letter in Festformat', image('fixed', changed(fixed, { 0: 0x41 })), 'checksum 8E'],
  [
    'a field after the checksum',
    image('template', sealTemplate(OBJECTS, fromHex('8a0141'))),
    'checksum-position 8E',
  ],
  ['another filler tag', memoryWith({ [FILLER]: 0xc1 }), 'filler-tag'],
  ['a filler that ends early', memoryWith({ [FILLER + 1]: memory[FILLER + 1] - 1 }), 'filler-length C0'],
  ['a letter in the filler', memoryWith({ 254: 0x41 }), 'filler-value C0'],
  ['FF last on a 2-wire chip', memoryWith({ 255: 0xff }), 'last-bytes'],
  ['two different last bytes', memoryWith({ 0: 0x82, 255: 0xff }, AT_125), 'last-bytes'],
  ['a Festformat record of 218 bytes', image('fixed', fixed.subarray(1)), 'fixed-length'],
  ['mobile tags without 93', image('template', template, CAPTURE.subarray(0, -3)), 'mobile-structure'],
  ['mobile tags twice', image('template', template, CAPTURE, CAPTURE), 'mobile-structure'],
  [
    'mobile tags inside and after',
    image('template', sealTemplate(OBJECTS, CAPTURE), CAPTURE),
    'trailing-bytes',
  ],
  ['a changed capture date', image('fixed', fixed, changed(CAPTURE, { 2: 0x32 })), 'mobile-checksum 93'],
];

describe('a faulty KVK', () => {
  test.each(FAULTY)('with %s violates just its rule', (_, card, rule, kvkRules = 'gematik') => {
    expect(rulesOf(card, kvkRules)).toEqual([rule]);
    expect(JSON.stringify(refusal(card, { kvkRules }))).not.toMatch(/Günther|wald|Jena|0471108150|1958/);
  });

  test.each([
    ['memory', memory, FILLER - 1],
    ['template', template, template.length - 1],
    ['template', concat(template, CAPTURE), template.length - 1],
    ['template', concat(template, CAPTURE), template.length + CAPTURE.length - 1],
    ['fixed', fixed, 218],
  ])('is refused with each of the 255 wrong checksums (%s, %#)', (form, bytes, position) => {
    const values = Array.from({ length: 256 }, (_, value) => value);
    const accepted = values.filter((value) => !refusal(image(form, changed(bytes, { [position]: value }))));
    expect(accepted).toEqual([bytes[position]]);
  });

  test('is generated here for every rule', () => {
    expect(new Set(FAULTY.map(([, , rule]) => rule.split(' ')[0]))).toEqual(new Set(Object.keys(RULES)));
  });

  test('has all its violations named, with tag and offset', () => {
    const faulty = kvkForms({ insurerName: 'A', birthDate: '30021980', city: undefined }).memory;
    expect(refusal(memoryWith({ 2: 0, 255: 1 }, faulty))).toMatchObject({
      reason: 'kvk-inconsistent',
      violations: [
        { rule: 'header', offset: 2 },
        { rule: 'length', tag: '80', offset: 32 },
        { rule: 'birth-date', tag: '88', offset: 90 },
        { rule: 'tag-missing', tag: '8C' },
        { rule: 'last-bytes', offset: 255 },
      ],
    });
  });

  test('does not give away the letter that a wrong length puts in the place of a tag', () => {
    const faults = ['AB  ', 'AC  '].map((insurerName) =>
      refusal(image('template', changed(kvkForms({ insurerName }).template, { 3: 1 }))),
    );
    const [first, second] = faults.map(({ violations }) => violations.filter(({ offset }) => offset === 5));
    expect(first).toEqual([{ rule: 'tag-unknown', offset: 5 }]);
    expect(second).toEqual(first);
    expect(faults[1].detail).toEqual(faults[0].detail);
  });
});

describe('field lengths', () => {
  const others = { givenName: undefined, postalCode: '1234' };
  test.each([
    ['80', 'insurerName', 2, 28, 'mandatory'],
    ['81', 'insurerNumber', 7, 7, 'mandatory'],
    ['8F', 'vknr', 5, 5],
    ['82', 'insurantNumber', 6, 12, 'mandatory'],
    ['83', 'status', 1, 1, 'mandatory'],
    ['83', 'status', 4, 4, 'mandatory'],
    ['90', 'statusSupplement', 1, 3],
    ['84', 'title', 2, 15],
    ['85', 'givenName', 1, 28],
    ['86', 'nameAddition', 1, 15],
    ['87', 'familyName', 2, 28, 'mandatory'],
    ['88', 'birthDate', 8, 8, 'mandatory'],
    ['89', 'street', 2, 28],
    ['8A', 'country', 1, 3],
    ['8B', 'postalCode', 4, 7, 'mandatory'],
    ['8C', 'city', 2, 23, 'mandatory'],
    ['8D', 'validUntil', 4, 4],
  ])('tag %s (%s) takes %i to %i bytes', (tag, name, min, max, mandatory) => {
    const rulesAt = (length) => rulesOf(buildKvk({ ...others, [name]: '1'.repeat(length) }));
    expect([rulesAt(min), rulesAt(max), rulesAt(min - 1)]).toEqual([[], [], [`length ${tag}`]]);
    expect(rulesAt(max + 1)).toContain(`length ${tag}`);
    expect(rulesOf(buildKvk({ [name]: undefined }))).toEqual(mandatory ? [`tag-missing ${tag}`] : []);
  });
});

describe('the rule sets', () => {
  test.each([
    [51, false],
    [69, false],
    [70, true],
    [212, true],
    [213, false],
    [214, false],
  ])('a template of %i bytes passes mkt, and passes gematik: %s', (length, passes) => {
    for (const [form, bytes] of Object.entries(kvkForms(fieldsOfLength(length)))) {
      expect(rulesOf(image(form, bytes), 'mkt')).toEqual([]);
      expect(rulesOf(image(form, bytes))).toEqual(passes ? [] : [expect.stringMatching(/^template-length/)]);
    }
  });

  test('gematik leaves the fabricator id unchecked', () => {
    expect(rulesOf(memoryWith({ 10: 0xff }))).toEqual([]);
  });
});

describe('a sound KVK', () => {
  test.each([
    ['the old AID', memoryWith({ 22: 0x80 })],
    ['a 3-wire chip', memoryWith({ 0: 0x92 })],
    ['FF last on an I2C chip', memoryWith({ 0: 0x82, 255: 0xff })],
    ['any chip type, serial number and personaliser', memoryWith({ 6: 0xff, 7: 0, 13: 0xff, 29: 0xff })],
    ['a filler length in long form', memoryWith({ [FILLER + 1]: 0x81, [FILLER + 2]: 252 - FILLER })],
    ['a filler from 125 to 253', image('memory', AT_125)],
    ['a filler from 125 to 253 and FF FF', memoryWith({ 0: 0x82, 254: 0xff, 255: 0xff }, AT_125)],
    ['a filler from 125 to 254', memoryWith({ 126: 0x81, 127: 127, 254: 0x20 }, AT_125)],
    ['fields in another order', withObject(0x84, 'Dr.')],
    ['two name parts of 27 bytes', buildKvk({ title: 'Dr.', givenName: 'x'.repeat(24) })],
    ['letters in a foreign postcode', buildKvk({ country: 'NL', postalCode: '6291 CK' })],
  ])('may have %s', (_, card) => expect(rulesOf(card)).toEqual([]));

  test.each(['W-5000', 'O-1020', 'W5000'])(
    'may have the old postcode %s under gematik, but not under mkt',
    (postalCode) => {
      for (const [form, bytes] of Object.entries(kvkForms({ postalCode }))) {
        expect(decode(image(form, bytes)).address.postalCode).toBe(postalCode);
        expect(rulesOf(image(form, bytes), 'mkt')).toEqual(['postal-code 8B']);
      }
    },
  );

  test('may hold exactly the characters of the restricted set', () => {
    const accepted = Array.from({ length: 256 }, (_, byte) => byte)
      .map((byte) => image('template', sealTemplate(concat(OBJECTS, Uint8Array.of(0x86, 1, byte)))))
      .filter((card) => !refusal(card))
      .map((card) => decode(card).kvk.nameAddition);
    expect(accepted.join('')).toBe(
      " &'()+-./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÜ_abcdefghijklmnopqrstuvwxyzäöüß",
    );
  });

  test('gives the same card and template as memory, template and Festformat', () => {
    for (const [form, bytes] of Object.entries({ memory, template, fixed })) {
      expect(decode(image(form, bytes))).toEqual(decode(buildKvk()));
      expect(toHex(checkKvk(image(form, bytes), 'gematik').template)).toBe(toHex(template));
    }
    expect(templateLength(template.subarray(0, 3))).toBe(template.length);
  });

  test('has its number before the VKNR in Festformat, aligned right', () => {
    expect(Buffer.from(fixed.subarray(35, 59)).toString()).toBe('  04711081507480110001  ');
    expect([fixed.length, xor(fixed)]).toEqual([219, 0]);
  });
});

describe('a mobile KVK record', () => {
  const withOldChecksum = (capture) => encodeObject(0x60, readObject(template).value, capture);

  test.each([
    ['after the template', image('template', template, CAPTURE)],
    ['after a Festformat record', image('fixed', fixed, CAPTURE)],
    ['inside the template', image('template', sealTemplate(OBJECTS, CAPTURE))],
    ["inside the template, which keeps the card's checksum", image('template', withOldChecksum(CAPTURE))],
  ])('may have its tags %s', (_, record) => {
    const { mobile, ...card } = decode(record);
    expect(card).toEqual(decode(buildKvk()));
    expect(mobile).toMatchObject({ capturedOn: '2026-12-18', approvalNumber: 'ZUL_123' });
    expect(toHex(checkKvk(record, 'gematik').template)).toBe(toHex(template));
  });

  test('is refused where its checksum is one bit from right, though the old length would explain it', () => {
    const short = readObject(kvkForms(fieldsOfLength(70)).template).value;
    const capture = encodeCapture({ date: '18122026', approvalNumber: 'x'.repeat(17) });
    expect(capture).toHaveLength(32);
    expect(rulesOf(image('template', encodeObject(0x60, short, capture)))).toEqual(['checksum 8E']);
  });

  test("with tags inside has two right checksums, the card's and that of its own bytes", () => {
    const record = sealTemplate(OBJECTS, CAPTURE);
    const position = record.length - CAPTURE.length - 1;
    const values = Array.from({ length: 256 }, (_, value) => value);
    const accepted = values.filter(
      (value) => !refusal(image('template', changed(record, { [position]: value }))),
    );
    expect(new Set(accepted)).toEqual(new Set([record[position], template.at(-1)]));
  });

  test('is never a whole memory', () => {
    expect(rulesOf(image('memory', memoryAround(sealTemplate(OBJECTS, CAPTURE))))).toContain('tag-unknown');
  });
});
