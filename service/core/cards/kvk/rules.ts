/** The rules for a KVK, as data (MKT Anhang 1.5 to 1.7; gemSpec_MobKT Anhang B; gemSpec_FM_VSDM Anhang E). */
import type { KvkFields } from '../../model/card.js';
import type { KvkRules, Text } from '../../model/options.js';
import type { Violation } from '../../model/problem.js';
import { hexNumber } from '../../../support/bytes.js';

type Lengths = (length: number) => boolean;

const between =
  (min: number, max: number): Lengths =>
  (length) =>
    length >= min && length <= max;

const oneOf =
  (...lengths: number[]): Lengths =>
  (length) =>
    lengths.includes(length);

interface RuleSet {
  templateLength: Lengths;
  checksFabricatorId: boolean;
  /** The postcodes that may stand without a country. */
  germanPostcode: RegExp;
}

/** The points in which the specifications differ. */
export const RULE_SETS: Record<KvkRules, RuleSet> = {
  // gematik calls a postcode alphanumeric. The German ones with a letter are those before July 1993, such as W-5000.
  gematik: {
    templateLength: between(70, 212),
    checksFabricatorId: false,
    germanPostcode: /^(?:\d+|[WO][- ]?\d{4})$/,
  },
  mkt: { templateLength: between(51, 214), checksFabricatorId: true, germanPostcode: /^\d+$/ },
};

export const TEMPLATE_TAG = 0x60;
export const CHECKSUM_TAG = 0x8e;
export const FILLER_TAG = 0xc0;

export type FieldName = keyof KvkFields;

export interface Field {
  tag: number;
  name: FieldName;
  length: Lengths;
  characters: 'text' | 'digits';
  optional?: true;
}

/** Data objects of the VersichertenDatenTemplate (MKT Anhang 1.6.3). */
export const FIELDS: readonly Field[] = [
  { tag: 0x80, name: 'insurerName', length: between(2, 28), characters: 'text' },
  { tag: 0x81, name: 'insurerNumber', length: oneOf(7), characters: 'digits' },
  { tag: 0x8f, name: 'vknr', length: oneOf(5), characters: 'digits', optional: true },
  { tag: 0x82, name: 'insurantNumber', length: between(6, 12), characters: 'digits' },
  { tag: 0x83, name: 'status', length: oneOf(1, 4), characters: 'digits' },
  { tag: 0x90, name: 'statusSupplement', length: between(1, 3), characters: 'text', optional: true },
  { tag: 0x84, name: 'title', length: between(2, 15), characters: 'text', optional: true },
  { tag: 0x85, name: 'givenName', length: between(1, 28), characters: 'text', optional: true },
  { tag: 0x86, name: 'nameAddition', length: between(1, 15), characters: 'text', optional: true },
  { tag: 0x87, name: 'familyName', length: between(2, 28), characters: 'text' },
  { tag: 0x88, name: 'birthDate', length: oneOf(8), characters: 'digits' },
  { tag: 0x89, name: 'street', length: between(2, 28), characters: 'text', optional: true },
  { tag: 0x8a, name: 'country', length: between(1, 3), characters: 'text', optional: true },
  { tag: 0x8b, name: 'postalCode', length: between(4, 7), characters: 'text' },
  { tag: 0x8c, name: 'city', length: between(2, 23), characters: 'text' },
  { tag: 0x8d, name: 'validUntil', length: oneOf(4), characters: 'digits', optional: true },
];

/** Fields that are printed in one line, with a blank between them (MKT Anhang 1.6.3, notes 2 and 3). */
export const LINE_LENGTH = 28;
export const LINES: readonly { rule: Rule; fields: readonly FieldName[] }[] = [
  { rule: 'name-sum', fields: ['title', 'givenName', 'nameAddition'] },
  { rule: 'address-sum', fields: ['country', 'postalCode', 'city'] },
];

/** Every rule by the name that a violation gives, with what it means to violate it. */
export const RULES = {
  'memory-size': { de: 'Speicher nicht 256 Byte groß', en: 'memory is not 256 bytes' },
  header: { de: 'ATR-Header unzulässig', en: 'ATR header not permitted' },
  'atr-data': { de: 'ATR-Daten unzulässig', en: 'ATR data not permitted' },
  'fabricator-id': { de: 'Herstellerkennung unzulässig', en: 'fabricator id not permitted' },
  directory: { de: 'Directory unzulässig', en: 'directory not permitted' },
  aid: { de: 'keine KVK-Anwendung', en: 'no KVK application' },
  'template-tag': { de: 'Template beginnt nicht mit 60', en: 'template does not begin with 60' },
  'template-length': { de: 'Länge des Templates unzulässig', en: 'template length not permitted' },
  truncated: { de: 'Daten kürzer als angegeben', en: 'data shorter than declared' },
  'trailing-bytes': { de: 'überzählige Bytes', en: 'bytes after the record' },
  'tag-unknown': { de: 'unbekanntes Tag', en: 'unknown tag' },
  'tag-repeated': { de: 'Tag mehrfach vorhanden', en: 'repeated tag' },
  'tag-missing': { de: 'Pflichtfeld fehlt', en: 'mandatory field missing' },
  length: { de: 'Feldlänge unzulässig', en: 'field length not permitted' },
  characters: { de: 'unzulässiges Zeichen', en: 'character not permitted' },
  digits: { de: 'Feld nicht numerisch', en: 'field is not numeric' },
  'birth-date': { de: 'Geburtsdatum ungültig', en: 'invalid birth date' },
  'valid-until': { de: 'Gültigkeitsdatum ungültig', en: 'invalid expiry date' },
  'postal-code': {
    de: 'Postleitzahl ohne Ländercode nicht numerisch',
    en: 'postcode without a country is not numeric',
  },
  'name-sum': { de: 'Titel, Vorname und Zusatz zu lang', en: 'title, given name and addition too long' },
  'address-sum': { de: 'Land, Postleitzahl und Ort zu lang', en: 'country, postcode and town too long' },
  checksum: { de: 'Prüfsumme falsch', en: 'wrong checksum' },
  'checksum-position': { de: 'Prüfsumme nicht am Ende', en: 'checksum is not last' },
  'filler-tag': { de: 'Filler beginnt nicht mit C0', en: 'filler does not begin with C0' },
  'filler-length': { de: 'Länge des Fillers falsch', en: 'wrong filler length' },
  'filler-value': { de: 'Filler enthält nicht nur Leerzeichen', en: 'filler is not all blanks' },
  'last-bytes': { de: 'letzte Bytes unzulässig', en: 'last bytes not permitted' },
  'fixed-length': { de: 'Festformat kürzer als 219 Byte', en: 'Festformat shorter than 219 bytes' },
  'mobile-structure': { de: 'Tags 91 bis 93 fehlerhaft', en: 'tags 91 to 93 malformed' },
  'mobile-checksum': { de: 'Prüfsumme in Tag 93 falsch', en: 'wrong checksum in tag 93' },
} as const satisfies Record<string, Text>;

export type Rule = keyof typeof RULES;

export interface KvkViolation extends Violation {
  rule: Rule;
}

/** `tag` must be one of the specification's. After a wrong length, what stands in a tag's place is card text. */
export function violation(rule: Rule, offset?: number, tag?: number): KvkViolation {
  return {
    rule,
    ...(tag !== undefined && { tag: hexNumber(tag) }),
    ...(offset !== undefined && { offset }),
  };
}
