/** A format's parameters are checked without a card, and with the same outcome as in rendering. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FormatParameters } from '../../service/core/formats/parameters.js';
import { checkFormatRequest, FORMATS } from '../../service/core/formats/table.js';
import { hasReason } from '../../service/core/problems/fault.js';
import { anyText, FORM, NOW, problem, render, sample, SEEDED } from './support.js';

const NAMES = Object.keys(FORMATS);

const check = (name, parameters, form) =>
  checkFormatRequest(name, { now: NOW, form: { ...FORM, ...form }, parameters });

const WRONG = [
  [{ doctor: 'east' }, {}, ['form-text', 'form-escp', 'form-pdf'], 'north, south'],
  [{ offsetX: 72 }, {}, ['form-pdf'], '148 × 105 mm'],
  [{ offsetY: 63 }, {}, ['form-pdf'], '148 × 105 mm'],
  [{}, { lineGaps: [5, 5, 5, 5, 5, 5] }, ['form-pdf'], '148 × 105 mm'],
  [{ patientNumberSystem: 'patients' }, {}, ['fhir'], 'absolute URI'],
];

test.each(NAMES)('%s refuses its own wrong parameters, and ignores those of other formats', async (name) => {
  const { charsets } = FORMATS[name];
  for (const charset of FormatParameters.properties.charset.enum) {
    if (charsets.includes(charset)) await check(name, { charset });
    else
      await expect(check(name, { charset })).rejects.toMatchObject(
        problem('request-invalid', charsets.join(', ')),
      );
  }
  for (const [parameters, form, refusing, cause] of WRONG) {
    const checked = check(name, parameters, form);
    if (refusing.includes(name))
      await expect(checked).rejects.toMatchObject(problem('request-invalid', cause));
    else await expect(checked).resolves.toBeUndefined();
  }
});

const LIKELY_TEXT = fc.constantFrom('north', 'south', 'urn:x', ' https://praxis.example/sid\n');

/** From the schema, so that a new parameter is covered too. */
function valuesOf({ type, enum: words, minimum, maximum }) {
  if (words) return fc.constantFrom(...words);
  if (type === 'boolean') return fc.boolean();
  if (type === 'string') return fc.oneof(LIKELY_TEXT, anyText.filter(Boolean));
  return fc.integer({ min: minimum, max: Math.min(maximum, 90) });
}

const anyParameters = fc.record(
  Object.fromEntries(
    Object.entries(FormatParameters.properties).map(([name, schema]) => [name, valuesOf(schema)]),
  ),
  { requiredKeys: [] },
);
const anyGaps = fc.array(fc.nat(3), { minLength: 6, maxLength: 6 });
const anyCard = fc.constantFrom(sample('egk'), sample('kvk'));

/** The request-invalid that `work` ends with, if any. A format may also be unavailable for a card. */
const refusalOf = (work) =>
  work.then(
    () => undefined,
    (error) => {
      if (hasReason(error, 'request-invalid')) return error.fault;
      if (!hasReason(error, 'format-unavailable')) throw error;
    },
  );

test.each(NAMES)('%s refuses in rendering exactly the requests that fail the check', async (name) => {
  const seen = new Set();
  const agree = async (parameters, lineGaps, source) => {
    const refusal = await refusalOf(check(name, parameters, { lineGaps }));
    expect(await refusalOf(render(name, source, parameters, { lineGaps }))).toEqual(refusal);
    seen.add(refusal ? 'refused' : 'passed');
  };
  await fc.assert(fc.asyncProperty(anyParameters, anyGaps, anyCard, agree), SEEDED);
  expect(seen).toEqual(new Set(['refused', 'passed']));
});
