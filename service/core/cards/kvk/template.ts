/** The VersichertenDatenTemplate (MKT Anhang 1.6.3). */
import { encodeObject, readHeader, readObjects, type DataObject } from '../../iso7816/tlv.js';
import type { KvkFields } from '../../model/card.js';
import type { KvkRules } from '../../model/options.js';
import { concat, xor } from '../../../support/bytes.js';
import { isMobileTag } from '../mobile.js';
import { decodeDin66003, encodeDin66003 } from './din66003.js';
import { missingFields, valueViolations, type StoredField } from './fields.js';
import { unreadable, withTrailer, type KvkRecord } from './record.js';
import { CHECKSUM_TAG, FIELDS, RULE_SETS, TEMPLATE_TAG, violation, type KvkViolation } from './rules.js';

/** The template's length with its tag and length bytes, from its first three bytes. Undefined if it is none. */
export function templateLength(head: Uint8Array): number | undefined {
  return head[0] === TEMPLATE_TAG ? readHeader(head.subarray(0, 3))?.end : undefined;
}

/** Puts tag 60 around data objects, with the checksum after them and then `appendix`. */
export function sealTemplate(objects: Uint8Array, appendix: Uint8Array = new Uint8Array()): Uint8Array {
  const template = encodeObject(TEMPLATE_TAG, objects, Uint8Array.of(CHECKSUM_TAG, 1, 0), appendix);
  const position = template.length - appendix.length - 1;
  template[position] = xor(template.subarray(0, position));
  return template;
}

/** Checks nothing, so that it can also make faulty cards. */
export function encodeTemplate(fields: Partial<KvkFields>): Uint8Array {
  const objects = FIELDS.flatMap(({ tag, name }) => {
    const text = fields[name];
    return text === undefined ? [] : [encodeObject(tag, encodeDin66003(text))];
  });
  return sealTemplate(concat(...objects));
}

const fieldWithTag = (tag?: number): (typeof FIELDS)[number] | undefined =>
  FIELDS.find((field) => field.tag === tag);

const ifKnown = (tag?: number): number | undefined => (tag === CHECKSUM_TAG ? tag : fieldWithTag(tag)?.tag);

function sortObjects(objects: readonly DataObject[]): { stored: StoredField[]; violations: KvkViolation[] } {
  const stored: StoredField[] = [];
  const violations: KvkViolation[] = [];
  const seen = new Set<number>();
  for (const { tag, offset, valueOffset, value } of objects) {
    const field = fieldWithTag(tag);
    if (ifKnown(tag) === undefined) violations.push(violation('tag-unknown', offset));
    else if (seen.has(tag)) violations.push(violation('tag-repeated', offset, tag));
    else {
      if (valueOffset !== offset + 2 || (!field && value.length !== 1)) {
        violations.push(violation('length', offset, tag));
      }
      if (field) stored.push({ field, text: decodeDin66003(value), offset });
    }
    seen.add(tag);
  }
  return { stored, violations };
}

const isSingleBit = (byte: number): boolean => byte !== 0 && (byte & (byte - 1)) === 0;

/**
 * A terminal that puts its tags inside the template changes the template's length. Whether it then keeps the
 * card's checksum is unverified, so both sums pass, unless one flipped bit could turn one into the other.
 */
function keepsCardChecksum(asStored: Uint8Array, asOnCard: Uint8Array): boolean {
  return asStored.at(-1) === asOnCard.at(-1) && !isSingleBit(xor(asStored));
}

/** Checks the template at `start`. Offsets count from the start of `bytes`; what follows it is not looked at. */
export function readTemplate(
  bytes: Uint8Array,
  start: number,
  options: { rules: KvkRules; mayBeMobile: boolean },
): KvkRecord {
  if (bytes[start] !== TEMPLATE_TAG) return unreadable(violation('template-tag', start));
  const header = readHeader(bytes.subarray(0, start + 3), start);
  if (!header) return unreadable(violation('template-length', start, TEMPLATE_TAG));
  if (header.end > bytes.length) return unreadable(violation('truncated', start, TEMPLATE_TAG));

  const content = bytes.subarray(0, header.end);
  const { objects, end: readTo } = readObjects(content, header.valueOffset);
  const checksum = objects.find(({ tag }) => tag === CHECKSUM_TAG);
  const hasTagsInside = options.mayBeMobile && checksum && isMobileTag(content[checksum.end]);
  const end = hasTagsInside ? checksum.end : header.end;
  const { stored, violations } = sortObjects(objects.filter((object) => object.end <= end));
  violations.push(...valueViolations(stored, options.rules));

  if (!RULE_SETS[options.rules].templateLength(end - header.valueOffset)) {
    violations.unshift(violation('template-length', start, TEMPLATE_TAG));
  }
  // Beyond a broken length nothing can be found, so nothing there is reported as missing.
  if (readTo < end) violations.push(violation('truncated', readTo, ifKnown(bytes[readTo])));
  else {
    violations.push(...missingFields(stored));
    if (!checksum) violations.push(violation('tag-missing', undefined, CHECKSUM_TAG));
  }
  if (!checksum) return unreadable(...violations);

  const asStored = bytes.subarray(start, checksum.end);
  const template = hasTagsInside
    ? sealTemplate(bytes.subarray(header.valueOffset, checksum.offset))
    : asStored;
  if (checksum.end !== end) violations.push(violation('checksum-position', checksum.offset, CHECKSUM_TAG));
  const checksumHolds = xor(asStored) === 0 || (hasTagsInside && keepsCardChecksum(asStored, template));
  if (!checksumHolds) violations.push(violation('checksum', checksum.offset, CHECKSUM_TAG));
  return withTrailer({ violations, stored, template }, content, end);
}

/** Checks a template as a terminal hands it over. */
export function readBareTemplate(bytes: Uint8Array, rules: KvkRules): KvkRecord {
  const record = readTemplate(bytes, 0, { rules, mayBeMobile: true });
  return withTrailer(record, bytes, templateLength(bytes) ?? bytes.length);
}
