import { expect, test } from 'vitest';
import { decodeDin66003, encodeDin66003 } from '../../service/core/cards/kvk/din66003.js';
import { buildKvk, KVK_DEFAULTS } from '../../service/drivers/simulator/samples/build-kvk.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { toHex } from '../../service/support/bytes.js';
import { decode, warningsOf } from './support.js';

const cardWith = (fields) => decode(buildKvk(fields));

test('a KVK gives its person, address and insurance, and its fields as stored', () => {
  expect(cardWith({ title: 'Dr. ', nameAddition: 'von' })).toStrictEqual({
    type: 'kvk',
    person: {
      insurantId: '0471108150',
      givenName: 'Günther',
      familyName: 'Bärwald',
      title: 'Dr.',
      nameAddition: 'von',
      birthDate: '1958-11-09',
    },
    address: { street: 'Am Mühlgraben', houseNumber: '7', postalCode: '07743', city: 'Jena', country: 'D' },
    insurance: {
      scheme: 'statutory',
      insurer: { id: `10${KVK_DEFAULTS.insurerNumber}`, name: 'Beispiel-Heilfürsorge' },
      end: '2049-12-31',
      insurantType: '1',
    },
    kvk: { ...KVK_DEFAULTS, title: 'Dr. ', nameAddition: 'von' },
    valid: true,
    warnings: [],
  });
});

test('a private KVK gives no statutory codes', () => {
  expect(decode(SAMPLES['kvk-private'].image()).insurance).toStrictEqual({
    scheme: 'private',
    insurer: { name: 'Beispiel Privat AG' },
    end: '2049-12-31',
    private: { contractNumber: '880214365', personNumber: '0002' },
  });
});

test.each([
  ['Hauptstr. 12 a', 'Hauptstr.', '12 a'],
  ['Hauptstr.12b', 'Hauptstr.', '12b'],
  ['Ring 12-14', 'Ring', '12-14'],
  ['Ring 12 - 14', 'Ring', '12 - 14'],
  ['Ring 12 a-c', 'Ring', '12 a-c'],
  ['Ring 12 1/2', 'Ring', '12 1/2'],
  ['Straße des 17. Juni 5', 'Straße des 17. Juni', '5'],
  ['Straße 17 5', 'Straße 17', '5'],
  ['Postfachweg 3', 'Postfachweg', '3'],
  ['Straße des 17. Juni', 'Straße des 17. Juni', undefined],
  ['Q7', 'Q7', undefined],
  ['12 Rue Verte', '12 Rue Verte', undefined],
])('"%s" is the street "%s" with the number %s', (line, street, houseNumber) => {
  const { address } = cardWith({ street: line });
  expect([address.street, address.houseNumber]).toEqual([street, houseNumber]);
});

test('"Postfach" makes a PO box and no street address', () => {
  const card = cardWith({ street: 'Postfach 10 20 30' });
  expect(card.postBox).toEqual({ number: '10 20 30', postalCode: '07743', city: 'Jena', country: 'D' });
  expect(card).not.toHaveProperty('address');
});

test.each([
  ['Firma Nord Postfach 1020', '1020'],
  ['Ring 3/Postfach 1020', '1020'],
  ['Ring 3 (Postfach 1020)', '1020'],
  ['Postfach-Nr. 1020', '1020'],
  ['Großpostfach 1020', '1020'],
  ['1020 POSTFACH', '1020'],
  ['Ring 3 Postfach', undefined],
])('"%s" is the PO box %s', (street, number) => {
  const { address, postBox } = cardWith({ street });
  expect([address, postBox.number, postBox.city]).toEqual([undefined, number, 'Jena']);
});

test.each([
  ['29022000', '2000-02-29'],
  ['00081964', '1964-08'],
  ['00001964', '1964'],
  ['00000000', undefined],
])('the birth date %s is %s', (birthDate, expected) => {
  expect(cardWith({ birthDate }).person.birthDate).toBe(expected);
});

test.each([
  ['0296', '1996-02-29'],
  ['0190', '1990-01-31'],
  ['0289', '2089-02-28'],
])('valid until %s ends on %s', (validUntil, end) => {
  expect(cardWith({ validUntil }).insurance.end).toBe(end);
});

test('the status supplement names a person group or a DMP', () => {
  const meanings = [...'194678MXACKLENDFSPZ'].map((statusSupplement) => {
    const { personGroup = '--', dmp = '--' } = cardWith({ statusSupplement }).insurance;
    return personGroup + dmp;
  });
  expect(meanings.join(' ')).toBe(
    '---- ---- 04-- 06-- 07-- 08-- --01 --01 --02 --02 --03 --03 --04 --04 --05 --05 --06 --06 ----',
  );
});

test('a VKNR that starts with 000 is a WOP', () => {
  expect(['00072', '00172'].map((vknr) => cardWith({ vknr }).insurance.wop)).toEqual(['72', undefined]);
});

test("an expired card and a wrong check digit in the insurer's number are warnings", () => {
  expect(warningsOf(cardWith({ validUntil: '1126', insurerNumber: '1234567' }))).toEqual([
    'coverage-ended insurance.end',
    'insurer-id-check-digit insurance.insurer.id',
  ]);
});

test('DIN 66003 has umlauts where ASCII has brackets, and no brackets', () => {
  expect(toHex(encodeDin66003('§ÄÖÜäöüß'))).toBe('405b5c5d7b7c7d7e');
  expect(decodeDin66003(encodeDin66003('Üß[é😀'))).toBe('Üß???');
});
