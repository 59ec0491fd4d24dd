/** What XML and JSON hold: a card's documents, and strings that may hold more. */
import { ProblemError } from '../../problems/fault.js';
import { toHex } from '../../../support/bytes.js';
import { elementAt } from '../egk/mapping.js';
import { ROOTS } from '../egk/schemas.js';
import { encodeStatus } from '../egk/status.js';
import { checkImage } from '../image.js';
import type { Refusal } from '../refusals.js';
import type { XmlElement } from '../xml.js';
import { imageOfElement, isResponse } from './connector-response.js';
import type { Part } from './parts.js';

export type Content = Part | string | Uint8Array;

const KINDS = new Map<string, 'pd' | 'vd' | 'gvd' | 'receipt'>([
  [ROOTS.pd, 'pd'],
  [ROOTS.vd, 'vd'],
  [ROOTS.gvd, 'gvd'],
  ['PN', 'receipt'],
]);

/** The name of an element that is a document, with any prefix, as the source of a regular expression. */
export const DOCUMENT_NAME = `(?:[\\w.-]{1,40}:)?(?:${[...KINDS.keys()].join('|')}|StatusVD|Read(?:VSD|KVK)Response)`;

/** A replacement character, UTF-8 read as single bytes, or the card's ISO 8859-15 read as ISO 8859-1. */
const MISREAD = /[\ufffd\x80-\x9f¤¦¨´¸¼½¾]|[ÂÃÅ][\xa1-\xbf€‚„…†‡ˆ‰‹‘’“”•–—˜™›œŸ]/;

function escaped(text: string, refuse: Refusal): string {
  if (MISREAD.test(text)) {
    throw refuse(
      'Umlaute oder andere Zeichen wurden beim Speichern verfälscht. Die Karte schreibt ISO 8859-15.',
      'Umlauts or other letters were garbled when this was saved. The card writes ISO 8859-15.',
    );
  }
  return text.replace(/[^ -~]|[&<>"]/gu, (character) => `&#${character.codePointAt(0)};`);
}

/** In ASCII, without prefixes or indentation: it needs nothing around it, and equal documents are equal text. */
function spelled(element: XmlElement, outerNamespace: string, refuse: Refusal): string {
  const { name, namespace, children, text } = element;
  const attributes = [...element.attributes].filter(([key]) => !/^xmlns$|:/.test(key)).sort();
  if (namespace !== outerNamespace) attributes.push(['xmlns', namespace]);
  const head = attributes.map(([key, value]) => ` ${key}="${escaped(value, refuse)}"`).join('');
  const inner = children.map((child) => spelled(child, namespace, refuse)).join('');
  return `<${name}${head}>${escaped(inner ? text.trim() : text, refuse)}${inner}</${name}>`;
}

/** A program may keep a Konnektor's VSD_Status, or the card's EF.StatusVD, in its own wrapping. That has to count. */
function requireNoOpenUpdate(name: string, entries: () => (readonly [string, unknown])[]): void {
  if (!/(?:vsd_?status|status_?vd)$/i.test(name)) return;
  const isOpen = ([key, value]: readonly [string, unknown]): boolean =>
    /(?:status|transaction)$/i.test(key) &&
    (value === 1 || value === true || (typeof value === 'string' && /^\s*(?:1|true)\s*$/i.test(value)));
  if (entries().some(isOpen)) throw new ProblemError('vsd-update-incomplete');
}

/** EF.StatusVD as K2 and WINCrd2XML save it. Its time and version are kept where they have the card's form. */
function savedStatus(element: XmlElement, refuse: Refusal): Part[] {
  const value = (path: string): string => elementAt(element, path, refuse)?.text.trim() ?? '';
  if (value('Transaction') !== '0') {
    throw refuse(
      'StatusVD: Transaction fehlt oder ist weder 0 noch 1.',
      'StatusVD: Transaction is missing, or is neither 0 nor 1.',
    );
  }
  const [updatedAt, version] = [value('UpdateTimestamp'), value('Version/XML')];
  if (!/^\d{14}$/.test(updatedAt) || !/^\d{1,3}\.\d{1,3}\.\d{1,4}$/.test(version)) return [];
  return [{ kind: 'status', content: toHex(encodeStatus({ open: false, updatedAt, version })) }];
}

export function contentsOfXml(element: XmlElement, refuse: Refusal): Content[] {
  const { name, attributes, children, text } = element;
  const kind = KINDS.get(name);
  if (kind && (kind !== 'receipt' || element.namespace.includes('/pnw/'))) {
    return [{ kind, content: spelled(element, '', refuse) }];
  }
  if (isResponse(element)) return [{ kind: 'card', image: imageOfElement(element) }];
  requireNoOpenUpdate(name, () => [
    ...attributes,
    ...children.map((child) => [child.name, child.text] as const),
  ]);
  if (name === 'StatusVD' && children.some((child) => /^(?:Transaction|UpdateTimestamp)$/.test(child.name))) {
    return savedStatus(element, refuse);
  }
  return [text, ...attributes.values(), ...children.flatMap((child) => contentsOfXml(child, refuse))];
}

type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

/** Meant as a card image, though perhaps a faulty one. */
function isImage(value: unknown): boolean {
  if (!isFields(value)) return false;
  const hasFiles = isFields(value.files) && ('EF.PD' in value.files || 'EF.VD' in value.files);
  const isUnusable = value.state === 'blocked' || value.state === 'no-root-application';
  if (hasFiles) return 'type' in value || isUnusable;
  if (value.type === 'egk') return isUnusable;
  return value.type === 'kvk' && ['memory', 'template', 'fixed'].some((form) => form in value);
}

/** A value and all within it, but not what is within those that `isLeaf`. Any depth of nesting is safe. */
function valuesIn(root: unknown, isLeaf: (value: unknown) => boolean = () => false): unknown[] {
  const values = [root];
  for (const value of values) {
    if (isFields(value) && !isLeaf(value)) for (const inner of Object.values(value)) values.push(inner);
  }
  return values;
}

const isByteList = (value: unknown): value is number[] =>
  Array.isArray(value) && value.every((byte) => Number.isInteger(byte) && byte >= -128 && byte <= 255);

/** `json` is what `text` parses to. */
export function contentsOfJson(json: unknown, text: string): Content[] {
  if (isImage(json) || (Array.isArray(json) && json.some(isImage))) {
    return [{ kind: 'card', image: checkImage(json) }];
  }
  const values = valuesIn(json, isImage);
  for (const [name, value] of values.filter(isFields).flatMap((fields) => Object.entries(fields))) {
    if (isFields(value)) requireNoOpenUpdate(name, () => Object.entries(value));
  }
  const images = values.filter(isImage);
  const inImages = new Set(valuesIn(images));
  // From the text, since the parser keeps only the last value of a repeated key.
  const strings = (text.match(/"[^"\\]*(?:\\.[^"\\]*)*"/g) ?? []).map(
    (quoted) => JSON.parse(quoted) as string,
  );
  return [
    ...images.map((image): Part => ({ kind: 'card', image: checkImage(image) })),
    ...strings.filter((string) => !inImages.has(string)),
    ...values.filter(isByteList).map((list) => Uint8Array.from(list)),
  ];
}
