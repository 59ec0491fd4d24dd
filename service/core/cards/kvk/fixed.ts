/** The Festformat, which a terminal may hand over in place of the template (MKT Anhang 1.6.4). */
import { readObject } from '../../iso7816/tlv.js';
import type { KvkFields } from '../../model/card.js';
import type { KvkRules } from '../../model/options.js';
import { concat, xor } from '../../../support/bytes.js';
import { decodeDin66003, encodeDin66003 } from './din66003.js';
import { missingFields, valuesOf, valueViolations, type StoredField } from './fields.js';
import { unreadable, withTrailer, type KvkRecord } from './record.js';
import { CHECKSUM_TAG, FIELDS, RULE_SETS, violation, type FieldName } from './rules.js';
import { encodeTemplate } from './template.js';

/** Widths in the record's order. The insurant's number and the VKNR are swapped against the template. */
const WIDTHS: Record<FieldName, number> = {
  insurerName: 28,
  insurerNumber: 7,
  insurantNumber: 12,
  vknr: 5,
  status: 4,
  statusSupplement: 3,
  title: 15,
  givenName: 28,
  nameAddition: 15,
  familyName: 28,
  birthDate: 8,
  street: 28,
  country: 3,
  postalCode: 7,
  city: 23,
  validUntil: 4,
};

export const FIXED_LENGTH = 219;
const CHECKSUM_OFFSET = FIXED_LENGTH - 1;

const COLUMNS = FIELDS.map((field) => {
  const before = Object.values(WIDTHS).slice(0, Object.keys(WIDTHS).indexOf(field.name));
  return { field, offset: before.reduce((sum, width) => sum + width, 0), width: WIDTHS[field.name] };
});

/** Text is aligned left and numbers right. What does not fit its column is cut. */
export function encodeFixed(fields: KvkFields): Uint8Array {
  const record = Buffer.alloc(CHECKSUM_OFFSET, ' ');
  for (const { field, offset, width } of COLUMNS) {
    const value = encodeDin66003(fields[field.name] ?? '').subarray(0, width);
    record.set(value, field.characters === 'digits' ? offset + width - value.length : offset);
  }
  return concat(record, Uint8Array.of(xor(record)));
}

function readColumns(bytes: Uint8Array): StoredField[] {
  return COLUMNS.map(({ field, offset, width }) => {
    // Only blanks are padding; trim() would also hide a control character from the checks.
    const text = decodeDin66003(bytes.subarray(offset, offset + width)).replace(/^ +| +$/g, '');
    return { field, offset, text };
  }).filter(({ text }) => text !== '');
}

/** Tells Festformat from other data by its two mandatory numbers of fixed width, of which one may be damaged. */
export function looksLikeFixed(bytes: Uint8Array): boolean {
  return readColumns(bytes).some(
    ({ field, text }) =>
      (field.name === 'insurerNumber' || field.name === 'birthDate') &&
      field.length(text.length) &&
      /^\d+$/.test(text),
  );
}

export function readFixed(bytes: Uint8Array, rules: KvkRules): KvkRecord {
  if (bytes.length < FIXED_LENGTH) return unreadable(violation('fixed-length', bytes.length));
  const stored = readColumns(bytes);
  const template = encodeTemplate(valuesOf(stored));
  const violations = [...valueViolations(stored, rules), ...missingFields(stored)];
  if (!RULE_SETS[rules].templateLength(readObject(template)?.value.length ?? 0)) {
    violations.push(violation('template-length'));
  }
  if (xor(bytes.subarray(0, FIXED_LENGTH)) !== 0) {
    violations.push(violation('checksum', CHECKSUM_OFFSET, CHECKSUM_TAG));
  }
  return withTrailer({ violations, stored, template }, bytes, FIXED_LENGTH);
}
