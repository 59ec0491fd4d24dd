/** Whether a file without card data, given beside a card's files, may be passed over. In doubt it may not. */
import { ProblemError } from '../../problems/fault.js';
import type { Refusal } from '../refusals.js';

/** Programs, pictures and PDF documents, by their first bytes. */
const OTHER_FORMATS = /^(?:MZ[^]{0,6}\0|\x7fELF|%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a)/;

export const isOtherFormat = (file: Uint8Array): boolean =>
  OTHER_FORMATS.test(Buffer.from(file.subarray(0, 16)).toString('latin1'));

/** What is left of a gzip stream, of a document or of EF.StatusVD that is too damaged to be found. */
const REMAINS =
  // eslint-disable-next-line no-control-regex -- gzip begins with 1F 8B 08
  /\x1f[\x8b‹\ufffd]\x08|1f[ ,:-]{0,2}8b[ ,:-]{0,2}0?8|H4sI|UC_\w{1,40}XML|Versicherten_ID|^\s*(?:3\d[\s,:-]*){12}|^1\d{14}/i;

const OPEN_UPDATE = /(?:transa[ck]tion(?:s?status)?|status_?vd|vsd_?status)\W{1,9}(?:1|true|open|offen)\b/i;

const FAILURE_WORD =
  'error|fehler|fehlgeschlagen|fail|(?<!de)fault|exception|problem|abort|abbruch|abgebrochen|timed out|blocked|gesperrt';
const FAILURE = new RegExp(
  `${FAILURE_WORD}|(?:success|erfolg|\\bok)\\w{0,9}\\W{1,9}(?:false|no|nein)\\b`,
  'i',
);

const NAME = String.raw`(?:${FAILURE_WORD})[\w.-]{0,30}`;
const NOTHING = String.raw`(?:null|nil|none|false|no|nein|keine?r?|ok|(?:0x)?0{1,8}|\[\]|\{\})`;

/** The ways to name a failure only to say that there was none. */
const NO_FAILURE = new RegExp(
  [
    // An element of XML that is empty or says so. What an end tag closes is judged by its start tag.
    String.raw`${NAME}(?:\s+[\w:]*(?:nil|xmlns)[\w:]*="[^"]{0,200}")*\s*(?:/>|>\s*(?:${NOTHING}\s*)?(?=</))|</[\w:.-]{1,80}>`,
    // A key of JSON, an attribute or a setting.
    String.raw`${NAME}[ \t]*=[ \t]*$|${NAME}"?[ \t]*[:=][ \t]*(?:""|''|["']?${NOTHING}["']?(?=[ \t]*(?:[,;}/>]|$)|(?<=["'])\s))`,
    String.raw`\b(?:no|0|keine?|ohne|without)[ _]?${NAME}|fehlerfrei`,
  ].join('|'),
  'gim',
);

/**
 * `texts` are the file's own text and all that was unpacked from it. A program that has failed may leave the last
 * patient's documents beside its report, so such a report ends the reading. Gives false for damaged card data, and
 * for an empty file, which may be a status or a report that could not be written.
 */
export function mayBePassedOver(texts: readonly string[], refuse: Refusal): boolean {
  if (texts.some((text) => OPEN_UPDATE.test(text))) throw new ProblemError('vsd-update-incomplete');
  if (texts.some((text) => FAILURE.test(text.replace(NO_FAILURE, ' ')))) {
    throw refuse(
      'Die Datei meldet einen Fehler, also können die anderen von einer früheren Karte stammen. Die Karte erneut lesen, oder diese Datei weglassen, wenn sie nicht dieses Lesen betrifft.',
      'The file reports a failure, so the others may be those of an earlier card. Read the card again, or leave this file out if it is not about this read.',
    );
  }
  return texts[0] !== '' && !texts.some((text) => REMAINS.test(text));
}
