/** What a search finds, and how that becomes the image of one card. */
import { gzipSync } from 'node:zlib';
import type { CardImage, EgkImage } from '../../model/image.js';
import type { Text } from '../../model/options.js';
import { hasReason, ProblemError } from '../../problems/fault.js';
import { toHex } from '../../../support/bytes.js';
import { encodePd, encodeVd } from '../egk/container.js';
import { readEgk } from '../egk/read.js';
import { invalidInput } from '../refusals.js';
import { MAX_STREAM_BYTES } from './connector-response.js';

const NAMES = {
  card: { de: 'ganze Karte', en: 'a whole card' },
  pd: { de: 'persönliche Daten (PD)', en: 'personal data (PD)' },
  vd: { de: 'Versicherungsdaten (VD)', en: 'insurance data (VD)' },
  gvd: { de: 'geschützte Daten (GVD)', en: 'protected data (GVD)' },
  receipt: { de: 'Prüfungsnachweis', en: 'the receipt of an online check' },
  status: { de: 'EF.StatusVD', en: 'EF.StatusVD' },
  serial: { de: 'EF.GDO', en: 'EF.GDO' },
  version: { de: 'EF.Version', en: 'EF.Version' },
  version2: { de: 'EF.Version2', en: 'EF.Version2' },
} as const satisfies Record<string, Text>;

type Kind = keyof typeof NAMES;

/** `content` is a document's XML in one spelling, or the hex of a file, with commas between its records. */
export type Part = { kind: 'card'; image: CardImage } | { kind: Exclude<Kind, 'card'>; content: string };

function named(kinds: readonly Kind[]): Text {
  const list = (language: keyof Text): string => kinds.map((kind) => NAMES[kind][language]).join(', ');
  return { de: list('de'), en: list('en') };
}

/** Only the personal data names its owner, so of two documents of a kind neither can be chosen. */
function requireOneCard(kinds: readonly Kind[]): void {
  if (new Set(kinds).size === kinds.length && (kinds.length === 1 || !kinds.includes('card'))) return;
  const found = named(kinds.slice(0, 8));
  throw invalidInput(
    `Die Eingabe enthält Daten von mehr als einer Karte oder Person. Gefunden: ${found.de}.`,
    `The input holds data of more than one card or person. Found: ${found.en}.`,
  );
}

function packed(xml: string): Uint8Array {
  const stream = gzipSync(Buffer.from(`<?xml version="1.0" encoding="ISO-8859-15"?>${xml}`, 'latin1'));
  if (stream.length <= MAX_STREAM_BYTES) return stream;
  throw invalidInput(
    'Ein Dokument ist länger, als eine Karte fasst.',
    'A document is longer than a card can hold.',
  );
}

/** Another program has taken these documents apart, so their faults are not laid to the card. */
function checked(image: EgkImage): EgkImage {
  try {
    readEgk(image);
  } catch (error) {
    if (!hasReason(error, 'vsd-corrupt')) throw error;
    throw new ProblemError('request-invalid', { detail: error.fault.detail });
  }
  return image;
}

export function imageOfParts(found: readonly Part[]): CardImage {
  // A program may save one document twice, say packed and as text.
  const parts = [...new Map(found.map((part) => [JSON.stringify(part), part])).values()];
  const kinds = parts.map(({ kind }) => kind);
  requireOneCard(kinds);
  const contents: Partial<Record<Kind, string>> = {};
  for (const part of parts) {
    if (part.kind === 'card') return part.image;
    contents[part.kind] = part.content;
  }
  const { pd, vd, gvd, receipt, status, serial, version, version2 } = contents;
  if (!pd || !vd) {
    const [has, lacks] = [named(kinds), named((['pd', 'vd'] as const).filter((kind) => !contents[kind]))];
    throw invalidInput(
      `Gefunden: ${has.de}. Es fehlen: ${lacks.de}. Die Dokumente einer Karte zusammen übergeben.`,
      `Found ${has.en}, but the ${lacks.en} is missing. Give the documents of one card together.`,
    );
  }
  return checked({
    type: 'egk',
    ...(receipt && { receipt: toHex(packed(receipt)) }),
    files: {
      ...(serial && { 'EF.GDO': serial }),
      ...(version && { 'EF.Version': version.split(',') }),
      ...(version2 && { 'EF.Version2': version2 }),
      ...(status && { 'EF.StatusVD': status }),
      'EF.PD': toHex(encodePd(packed(pd))),
      'EF.VD': toHex(encodeVd(packed(vd), gvd ? packed(gvd) : undefined)),
    },
  });
}
