/** KBV's rules for billing (KBV_ITA_VGEX_Anforderungskatalog_KVDT 6.05), from a card's bytes to its KVDT fields. */
import { describe, expect, test } from 'vitest';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { buildReceipt } from '../../service/drivers/simulator/samples/build-receipt.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { NOW, warningsOf } from '../cards/support.js';
import { gatewayForTest } from '../support/cards.js';
import { rawOf, render, sample, sourceOf, textOf, xdtFields } from './support.js';

/** As a reader gives it: on 20 December 2026, unless another moment is named. */
function live(image, at = NOW) {
  const { card } = sourceOf(image);
  return { image, card: { ...card, readAt: at.toISOString() } };
}

async function kvdtOf(source) {
  const fields = xdtFields(await rawOf('kvdt', source));
  const { warnings } = await render('kvdt', source);
  return { ...Object.fromEntries(fields), order: fields.map(([id]) => id).join(' '), warnings };
}

const whyInvalid = ({ valid, warnings }) => (valid ? undefined : warnings[0].code);

const covered = (start, end) => buildEgk({ insurance: { start, end } });

describe('cover counts on the day of reading (P2-166)', () => {
  test.each([
    ['2026-12-20', '2026-12-20', undefined],
    ['2026-01-01', '2026-12-19', 'coverage-ended'],
    ['2026-12-21', undefined, 'coverage-not-started'],
  ])('a card that is covered from %s to %s is invalid for: %s', async (start, end, code) => {
    const source = live(covered(start, end));
    const kvdt = await kvdtOf(source);
    expect(whyInvalid(source.card)).toBe(code);
    expect([kvdt[4109], kvdt.warnings]).toEqual(code ? [undefined, ['not-billable']] : ['20261220', []]);
    expect(kvdt[3101]).toBe('Hößler');
  });

  test.each([
    ['ended since the visit', '2026-01-01', '2026-11-30', undefined],
    ['ended before the visit', '2026-01-01', '2026-11-29', 'coverage-ended'],
    ['began only after the visit', '2026-12-01', undefined, 'coverage-not-started'],
  ])('a mobile record whose cover %s is judged by its capture date', async (_, start, end, code) => {
    const source = live(
      asMobileRecord(covered(start, end), { capturedOn: '2026-11-30', approvalNumber: 'ZLS_1' }),
    );
    expect(source.card.warnings.map((warning) => warning.code)).toEqual(code ? [code] : []);
    expect((await kvdtOf(source))[4109]).toBe(code ? undefined : '20261130');
  });

  test('a KVK in a mobile terminal is judged by its capture date too', () => {
    const on = (capturedOn) =>
      sourceOf(asMobileRecord(buildKvk({ validUntil: '1126' }), { capturedOn, approvalNumber: 'ZLS_1' }))
        .card;
    expect([whyInvalid(on('2026-11-30')), whyInvalid(on('2026-12-01'))]).toEqual([
      undefined,
      'coverage-ended',
    ]);
  });

  test('another warning leaves a card valid', () => {
    const { card } = sourceOf(buildEgk({ person: { insurantId: 'A123456789' } }));
    expect([card.warnings.length, whyInvalid(card)]).toEqual([1, undefined]);
  });
});

describe("a statutory insurer's KVK is invalid whatever its date (KP2-101)", () => {
  test.each([
    ['01310', true],
    ['99799', true],
    ['00038', true],
    ['01800', false],
    ['61850', false],
    [undefined, false],
  ])('with %s in tag 8F: %s', async (vknr, retired) => {
    const source = live(buildKvk({ vknr }));
    const kvdt = await kvdtOf(source);
    expect(warningsOf(source.card)).toEqual(retired ? ['kvk-retired kvk.vknr'] : []);
    expect(whyInvalid(source.card)).toBe(retired ? 'kvk-retired' : undefined);
    expect([kvdt[4109], kvdt.warnings]).toEqual(retired ? [undefined, ['not-billable']] : ['20261220', []]);
  });

  test('a private KVK is not, though it has zeros in tag 8F', () => {
    expect(sample('kvk-private').card).toMatchObject({ kvk: { vknr: '00000' }, warnings: [] });
  });
});

describe('field 4109', () => {
  test('is the German day of the read, not that of the request', async () => {
    const dayOf = async (at) => (await kvdtOf(live(buildEgk(), at)))[4109];
    expect(await dayOf(new Date('2026-09-30T23:59+02:00'))).toBe('20260930');
    expect(await dayOf(new Date('2026-10-01T00:01+02:00'))).toBe('20261001');
  });

  test('is absent from a saved card, which nobody has just shown', async () => {
    const kvdt = await kvdtOf(sample('egk'));
    expect([kvdt[4109], kvdt.warnings]).toEqual([undefined, []]);
  });

  test('is not the day of the transfer where a mobile record has no date', async () => {
    const kvdt = await kvdtOf(live({ ...buildEgk(), mobile: true }));
    expect([kvdt[4109], kvdt.warnings]).toEqual([undefined, ['not-billable']]);
  });
});

test('the receipt is 3010 to 3013, with a check value without line breaks', async () => {
  const receipt = buildReceipt({ result: 3, errorCode: 12101, checkValue: 'QUJD\r\nREVG' });
  expect(await kvdtOf(live({ ...buildEgk(), receipt }))).toMatchObject({
    3010: '20261005074109',
    3011: '3',
    3012: '12101',
    3013: 'QUJDREVG',
  });
});

test("the fields have KBV's order", async () => {
  const record = asMobileRecord(SAMPLES['egk-long-names'].image());
  const { order } = await kvdtOf(live({ ...record, receipt: buildReceipt({ errorCode: 1 }) }));
  expect(order).toBe(
    '3006 3010 3011 3012 3013 3100 3120 3101 3102 3103 3104 3119 3107 3109 3115 3112 3114 3113 ' +
      '3121 3122 3123 3124 3116 3108 3110 4108 4109 4133 4110 4111 4134 4131 4132',
  );
  expect((await kvdtOf(live(buildKvk({ title: 'Dr.' })))).order).toContain('3103 3104 3105 3107');
});

test.each([
  ['a private eGK', SAMPLES['egk-private'].image()],
  ['a private KVK', SAMPLES['kvk-private'].image()],
  ['a card without an insurant type', buildEgk({ insurance: { insurantType: undefined } })],
  ['a card whose birth date does not exist', buildEgk({ person: { birthDate: '19710230' } })],
  ['a card without a given name', buildKvk({ givenName: undefined })],
  ['a card without an insurer id', buildEgk({ insurance: { insurer: { name: 'Kasse' } } })],
])('%s gives its fields, and is not billable', async (_, image) => {
  expect(await kvdtOf(live(image))).toMatchObject({
    3101: expect.any(String),
    warnings: expect.arrayContaining(['not-billable']),
  });
});

test('a birth date of zeros is warned of, and billed as zeros', async () => {
  const source = live(buildEgk({ person: { birthDate: '00000000' } }));
  expect(warningsOf(source.card)).toEqual(['birth-date-unknown person.birthDate']);
  expect(await kvdtOf(source)).toMatchObject({ 3103: '00000000', warnings: [] });
});

test("a version above 5.2.0 stands in 3006, with a word on KBV's checker", async () => {
  expect(await kvdtOf(live(SAMPLES['egk-shortened'].image()))).toMatchObject({
    3006: '5.3.0',
    warnings: ['protected-data-unread', 'not-billable', 'vsd-version-newer'],
  });
});

describe('person group and DMP', () => {
  test.each([
    ['EF.VD', true],
    ['EF.GVD', true],
    ['none', false],
  ])('in %s count as read: %s', async (protectedData, isRead) => {
    const source = live(buildEgk({ protectedData }));
    expect(source.card).toMatchObject({ vsd: { protectedData: isRead }, warnings: [] });
    for (const format of ['kvdt', 'form-text', 'form-escp', 'form-pdf'])
      expect((await render(format, source)).warnings, format).toEqual(
        isRead ? [] : ['protected-data-unread'],
      );
    for (const format of ['json', 'fhir', 'gdt', 'connector'])
      expect((await render(format, source)).warnings ?? [], format).toEqual([]);
  });

  test('of a KVK are always read', async () => {
    expect((await render('form-text', sample('kvk'))).warnings).toEqual([]);
  });

  test("stay out of the form's status where the insurant type is unknown", async () => {
    const source = sourceOf(buildEgk({ insurance: { insurantType: undefined, dmp: '01' } }));
    expect(await textOf('form-text', source)).toContain('\r\n109900019 M482913576\r\n');
  });
});

test("through the API, a read has 4109, and Card-Warnings has the card's codes before the format's", async () => {
  const { call } = await gatewayForTest({ demo: true });
  await call('POST', '/v1/simulator/insert', { sample: 'egk' });
  const read = await call('POST', '/v1/read?format=kvdt');
  expect([read.headers['card-warnings'], String(read.body)]).toEqual([
    '',
    expect.stringMatching(/0174109\d{8}\r\n/),
  ]);

  const image = buildEgk({ insurance: { end: '2020-01-31' }, protectedData: 'none' });
  const warningsIn = async (format) =>
    (await call('POST', `/v1/decode?format=${format}`, image)).headers['card-warnings'];
  expect(await warningsIn('kvdt')).toBe('coverage-ended,protected-data-unread,not-billable');
  expect(await warningsIn('json')).toBe('coverage-ended');
});
