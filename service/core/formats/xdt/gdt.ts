/** Record 6301 of GDT 2.1, "Stammdaten übermitteln", with the field lengths that importers declare. */
import type { Card } from '../../model/card.js';
import type { FormatOptions, Source, Written } from '../format.js';
import type { FormatParameters } from '../parameters.js';
import { fit, REPERTOIRES } from '../repertoire.js';
import { type Cuttable, cutBetweenWords, cutTo, dateAs, singleAddress, withTexts, words } from '../values.js';
import { applying } from '../warnings.js';
import { type Field, toLines } from './lines.js';

const CHARSETS = { 'din-66003': '1', cp437: '2', 'windows-1252': '3' };
const SEXES = new Map([
  ['M', '1'],
  ['W', '2'],
]);

type Row = readonly [id: number, value: Cuttable, length: number, kind?: 'identifier' | 'words'];

function fieldOf([id, value, length, kind]: Row): Field {
  const whole = cutTo(Infinity, value);
  // A cut identifier could be another patient's or another program's, so one that is too long stays whole.
  if (kind === 'identifier') return [id, whole];
  // Half a title or prefix would read as another one.
  return [id, kind === 'words' ? cutBetweenWords(length, whole) : cutTo(length, value)];
}

function rowsOf(card: Card, parameters: FormatParameters, charsetCode: string): Row[] {
  const { person } = card;
  const address = singleAddress(card);
  return [
    [8315, parameters.receiver, 8, 'identifier'],
    [8316, parameters.sender, 8, 'identifier'],
    [9206, charsetCode, 1],
    [9218, '02.10', 5],
    [3000, parameters.patientNumber, 10, 'identifier'],
    [3100, words(person.nameAddition, person.familyNamePrefix), 15, 'words'],
    [3101, person.familyName, 28],
    [3102, person.givenName, 28],
    [3103, dateAs('DDMMYYYY', person.birthDate), 8],
    [3104, person.title, 15, 'words'],
    [3105, person.insurantId, 12, 'identifier'],
    [3106, words(address.postalCode, address.city), 30],
    [3107, [address.street, address.number], 28],
    [3108, card.insurance.insurantType, 1],
    [3110, SEXES.get(person.sex ?? ''), 1],
  ];
}

export function renderGdt(
  { card }: Source,
  { parameters }: FormatOptions,
  charset: keyof typeof CHARSETS,
): Written {
  const repertoire = REPERTOIRES[charset];
  // Transliteration changes lengths, so it comes before any cutting.
  const fitted = withTexts({ card, parameters }, (text) => fit(text, repertoire));
  const rows = rowsOf(fitted.card, fitted.parameters, CHARSETS[charset]);
  const tooLong = rows.filter(([, value, length]) => cutTo(Infinity, value).length > length);
  const content = toLines(rows.map(fieldOf), repertoire);
  const head = (length: number): string =>
    toLines(
      [
        [8000, '6301'],
        [8100, String(length).padStart(5, '0')],
      ],
      repertoire,
    );
  return {
    body: repertoire.encode(head(head(0).length + content.length) + content),
    warnings: applying({
      'value-cut': tooLong.some(([, , , kind]) => kind !== 'identifier'),
      'identifier-too-long': tooLong.some(([, , , kind]) => kind === 'identifier'),
    }),
  };
}
