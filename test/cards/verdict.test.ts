/** Does the card count? One test for each row of the table in docs/developers/cards.md, on 20 December 2026. */
import { describe, expect, test } from 'vitest';
import { checkImage } from '../../service/core/cards/image.js';
import { inLanguage, WARNINGS } from '../../service/core/cards/warnings.js';
import { CATALOGUE } from '../../service/core/problems/catalogue.js';
import { toProblem } from '../../service/core/problems/fault.js';
import { faultOfTrace } from '../../service/drivers/konnektor/fault-codes.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { buildReceipt } from '../../service/drivers/simulator/samples/build-receipt.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { decode, refusal } from './support.js';

const checked = (result, image = buildEgk()) => ({ ...image, receipt: buildReceipt({ result }) });
const suspended = (type, period = { start: '2026-12-01' }) =>
  buildEgk({ provisional: { suspension: { ...period, type } } });
const viaKonnektor = (image) => ({ ...image, viaKonnektor: true });

function verdictOf(image) {
  const { valid, warnings } = inLanguage(decode(image), 'en');
  return { valid, codes: warnings.map(({ code }) => code), nextStep: warnings[0]?.remedy };
}

const CHECK_AGAIN = /^Check online again, now or at the next visit in this quarter\.$/;
const ANOTHER_CARD = /^Ask for another card, as after a change of insurer/;
const NEWER_CARD = /^Ask for a newer card.*refer the patient to the insurer/;

test.each([
  ['an eGK', buildEgk()],
  ['a private KVK', SAMPLES['kvk-private'].image()],
  ['online result 1', checked(1)],
  ['online result 2', checked(2)],
])('%s is valid, with nothing to do', (_, image) => {
  expect(verdictOf(image)).toEqual({ valid: true, codes: [], nextStep: undefined });
});

// prettier-ignore
test.each([
  ['online result 3', checked(3), true, 'online-check-failed', CHECK_AGAIN],
  ['online result 5', checked(5), true, 'online-check-failed', CHECK_AGAIN],
  ['online result 6', checked(6), true, 'online-check-failed', /^Check online again.*Call the IT service too/],
  ['an online result that is not defined', checked(9), true, 'online-check-failed', CHECK_AGAIN],
  ['restricted cover', viaKonnektor(suspended('2')), true, 'coverage-restricted', /^Tell the doctor/],
  ['cover that has ended', buildEgk({ insurance: { end: '2026-12-19' } }), false, 'coverage-ended', ANOTHER_CARD],
  ['cover that has not begun', buildEgk({ insurance: { start: '2026-12-21' } }), false, 'coverage-not-started', ANOTHER_CARD],
  ['suspended cover', viaKonnektor(suspended('1')), false, 'coverage-suspended', ANOTHER_CARD],
  ['generation G1', buildEgk({ generation: 'G1' }), false, 'generation-retired', NEWER_CARD],
  ['generation G1plus', buildEgk({ generation: 'G1plus' }), false, 'generation-retired', NEWER_CARD],
  ['schema 5.1.0', buildEgk({ schema: '5.1.0' }), false, 'vsd-version-retired', NEWER_CARD],
  ["a statutory insurer's KVK", buildKvk({ vknr: '01310' }), false, 'kvk-retired', NEWER_CARD],
  ['online result 4', checked(4), false, 'online-check-failed', NEWER_CARD],
])('%s has its verdict and next step', (_, image, valid, code, nextStep) => {
  expect(verdictOf(image)).toEqual({ valid, codes: [code], nextStep: expect.stringMatching(nextStep) });
});

test('result 4 does not read like an outage', () => {
  const messageOf = (result) => inLanguage(decode(checked(result)), 'en').warnings[0].message;
  expect([messageOf(4), messageOf(3)]).toEqual([
    expect.stringContaining('this card is invalid'),
    expect.not.stringContaining('invalid'),
  ]);
});

test('the warning that makes a card invalid comes before all others', () => {
  const image = buildEgk({ generation: 'G1plus', person: { insurantId: 'A123456789' } });
  expect(verdictOf(checked(3, image))).toEqual({
    valid: false,
    codes: ['generation-retired', 'online-check-failed', 'insurant-id-check-digit'],
    nextStep: expect.stringMatching(NEWER_CARD),
  });
});

test('every warning has its remedy in both languages', () => {
  for (const [code, { remedy }] of Object.entries(WARNINGS))
    expect([code, remedy.de.length > 10, remedy.en.length > 10, remedy.de === remedy.en]).toEqual([
      code,
      true,
      true,
      false,
    ]);
});

describe('suspension', () => {
  test.each([
    ['offline', suspended('1'), []],
    ['offline, if it only restricts', suspended('2'), []],
    ['with a good receipt', checked(2, suspended('1')), ['coverage-suspended']],
    ['with a failed receipt alone', checked(3, suspended('1')), ['online-check-failed']],
    ['in a saved image from a Konnektor', checkImage(viaKonnektor(suspended('1'))), ['coverage-suspended']],
  ])('%s gives the warnings that may be given', (_, image, codes) => {
    expect(verdictOf(image).codes).toEqual(codes);
  });

  test.each([
    ['2026-12-20', '2026-12-20', false],
    ['2026-12-21', undefined, true],
    ['2026-01-01', '2026-12-19', true],
    // Left out as invalid, so nobody knows whether it has ended.
    ['2026-01-01', '2026-02-30', true],
  ])('from %s to %s leaves the card valid: %s', (start, end, valid) => {
    expect(verdictOf(viaKonnektor(suspended('1', { start, end }))).valid).toBe(valid);
  });
});

describe("a problem's entitlement", () => {
  const ofKonnektor = (code) => toProblem(faultOfTrace([{ code }], 'read'), 'en');
  const ofSample = (name) => toProblem(refusal(SAMPLES[name].image()), 'en');
  const INVALID = { entitlement: 'invalid', remedy: expect.stringMatching(NEWER_CARD) };

  test.each([106, 107, 113, 114, 4192])("is invalid for a Konnektor's %i", (code) => {
    expect(ofKonnektor(code)).toMatchObject({ code, ...INVALID });
  });

  test.each(['egk-blocked', 'egk-outdated'])('is invalid for %s', (name) => {
    expect(ofSample(name)).toMatchObject(INVALID);
  });

  test('is unproven for a card that is too new, although its code is 113 too', () => {
    expect(ofSample('egk-version-unsupported')).toMatchObject({ code: 113, entitlement: 'unproven' });
  });

  test.each(['vsd-corrupt', 'vsd-update-incomplete', 'vsd-version-unsupported', 'kvk-inconsistent'])(
    'is unproven for %s',
    (name) => expect(ofSample(name).entitlement).toBe('unproven'),
  );

  test.each([101, 105, 111, 3001, 3011, 3020, 3021, 3041, 4004, 4056, 4093, 4094, 4222, 12999, 20001])(
    "is unproven for a Konnektor's %i",
    (code) => expect(ofKonnektor(code).entitlement).toBe('unproven'),
  );

  test('is unproven for every fault of a reader, and absent where a card only has to be inserted or chosen', () => {
    const entitlementsOf = (...reasons) => new Set(reasons.map((reason) => CATALOGUE[reason].entitlement));
    expect(
      entitlementsOf(
        'reader-fault',
        'reader-timeout',
        'reader-unavailable',
        'card-mute',
        'memory-card-unsupported',
      ),
    ).toEqual(new Set(['unproven']));
    expect(
      entitlementsOf(
        'no-card',
        'card-removed',
        'several-cards',
        'card-unsupported',
        'can-required',
        'card-forgotten',
        'unauthorized',
      ),
    ).toEqual(new Set([undefined]));
  });
});
