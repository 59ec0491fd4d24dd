/** Names and addresses that do not fit GDT and KVDT, through the built `decode`. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { xdtFields } from '../formats/support.js';
import { runCli } from '../support/gateway.js';
import { SHARED, withoutShared } from '../support/shared.js';

async function written(format, card) {
  const input = Buffer.isBuffer(card) ? card : JSON.stringify(card);
  const { code, stdout, stderr, bytes } = await runCli(['decode', '-', '--format', format], { input });
  if (code !== 0) return JSON.parse(stdout);
  const warnings = /Card-Warnings: (.*)/.exec(stderr)?.[1].split(',') ?? [];
  return { ...Object.fromEntries(xdtFields(bytes.toString('latin1'))), warnings };
}

const withName = (element, text) =>
  buildEgk({ xml: { pd: (xml) => xml.replace(new RegExp(`(${element}>)[^<]+`), `$1${text}`) } });

test('GDT cuts prefixes and titles between words', async () => {
  const person = { nameAddition: 'Freifrau', familyNamePrefix: 'von der Au', title: 'Prof. Dr. Dr. med.' };
  expect(await written('gdt', buildEgk({ person }))).toMatchObject({
    3100: 'Freifrau von',
    3104: 'Prof. Dr. Dr.',
    warnings: ['value-cut'],
  });
});

test.skipIf(withoutShared)('GDT cuts the prefix of an outside file between words', async () => {
  const file = readFileSync(path.join(SHARED, 'inputs/egk-long-prefix.xml'));
  expect((await written('gdt', file))[3100]).toBe('Reichsgr\x84fin');
});

test.each([
  ['Firma Nord Postfach 1020', '1020', []],
  ['Postfach 10 20 30 40', '10203040', []],
  ['Postfach 1020 Am Markt', '1020', ['value-cut']],
  ['Postfach 1234567890', '12345678', ['value-cut']],
])('KVDT writes the street line "%s" as the PO box %s', async (street, number, warnings) => {
  const fields = await written('kvdt', buildKvk({ street }));
  expect([fields[3107], fields[3123], fields.warnings]).toEqual([undefined, number, warnings]);
});

test.each(['gdt', 'kvdt'])('a name of control characters only never gives a silent %s', async (format) => {
  expect(await written(format, withName('Nachname', '&#127;&#133;&#173;'))).toMatchObject({
    reason: 'vsd-corrupt',
    detail: expect.stringContaining('Nachname'),
  });
  const fields = await written(format, withName('Vorname', '&#127; &#8206;'));
  expect([fields[3102], fields.warnings]).toEqual([
    undefined,
    format === 'gdt' ? ['field-invalid'] : ['field-invalid', 'not-billable'],
  ]);
});
