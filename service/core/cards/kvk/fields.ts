/** The checks on a KVK's values, which are the same in a template and in Festformat. */
import type { KvkFields } from '../../model/card.js';
import type { KvkRules } from '../../model/options.js';
import { partialDate, UNKNOWN_DATE, yearFirst } from '../dates.js';
import { KVK_CHARACTERS } from './din66003.js';
import {
  FIELDS,
  LINE_LENGTH,
  LINES,
  RULE_SETS,
  violation,
  type Field,
  type FieldName,
  type KvkViolation,
  type Rule,
} from './rules.js';

export interface StoredField {
  field: Field;
  text: string;
  /** Where the data object, or the Festformat's column, begins. */
  offset: number;
}

const isDigits = (text: string): boolean => /^\d*$/.test(text);

export const isPermittedText = (text: string): boolean =>
  [...text].every((character) => KVK_CHARACTERS.test(character));

/** Rules for single fields, which apply once length and characters are right (MKT Anhang 1.6.3, Z4 to Z6). */
const CONTENT: Partial<
  Record<FieldName, { rule: Rule; holds(text: string, all: Partial<KvkFields>, rules: KvkRules): boolean }>
> = {
  birthDate: {
    rule: 'birth-date',
    holds: (text) => text === UNKNOWN_DATE || partialDate(yearFirst(text)) !== undefined,
  },
  postalCode: {
    rule: 'postal-code',
    holds: (text, all, rules) => RULE_SETS[rules].germanPostcode.test(text) || Boolean(all.country?.trim()),
  },
  validUntil: { rule: 'valid-until', holds: (text) => /^(?:0[1-9]|1[0-2])/.test(text) },
};

function rulesBrokenBy({ field, text }: StoredField, all: Partial<KvkFields>, rules: KvkRules): Rule[] {
  const broken: Rule[] = [];
  if (!field.length(text.length)) broken.push('length');
  if (!isPermittedText(text)) broken.push('characters');
  else if (field.characters === 'digits' && !isDigits(text)) broken.push('digits');
  if (broken.length > 0) return broken;
  if (!field.optional && text.trim() === '') return ['tag-missing'];
  const content = CONTENT[field.name];
  return content && !content.holds(text, all, rules) ? [content.rule] : [];
}

export function valuesOf(stored: readonly StoredField[]): Partial<KvkFields> {
  return Object.fromEntries(stored.map(({ field, text }) => [field.name, text]));
}

export function valueViolations(stored: readonly StoredField[], rules: KvkRules): KvkViolation[] {
  const all = valuesOf(stored);
  const ofFields = stored.flatMap((one) =>
    rulesBrokenBy(one, all, rules).map((rule) => violation(rule, one.offset, one.field.tag)),
  );
  const ofLines = LINES.flatMap(({ rule, fields }) => {
    const parts = stored.filter(({ field }) => fields.includes(field.name));
    const line = parts.map(({ text }) => text).join(' ');
    return parts.length > 1 && line.length > LINE_LENGTH
      ? [violation(rule, parts[0]?.offset, parts[0]?.field.tag)]
      : [];
  });
  return [...ofFields, ...ofLines];
}

export function missingFields(stored: readonly StoredField[]): KvkViolation[] {
  return FIELDS.filter((field) => !field.optional && !stored.some((one) => one.field === field)).map(
    ({ tag }) => violation('tag-missing', undefined, tag),
  );
}
