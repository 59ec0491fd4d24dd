import { dayInGermany } from '../../cards/dates.js';
import type { Card, Insurance } from '../../model/card.js';
import type { Doctor } from '../../model/options.js';
import type { FormatOptions } from '../format.js';
import { fit, type Repertoire } from '../repertoire.js';
import { type Cuttable, cutTo, dateAs, insurerToBill, singleAddress, withTexts, words } from '../values.js';
import { chooseDoctor } from './choices.js';
import { LAYOUTS, type FieldName, type Position } from './layouts.js';

/** Insurant type, person group, DMP and legal basis. The last is the doctor's to give, and is on no card. */
function statusOf({ insurantType, personGroup = '00', dmp = '00' }: Insurance): string | undefined {
  return insurantType && `${insurantType.slice(0, 1)}${personGroup.slice(0, 2)}${dmp.slice(0, 2)}00`;
}

function valuesOf(card: Card, doctor: Partial<Doctor>, options: FormatOptions): Record<FieldName, Cuttable> {
  const { person, insurance } = card;
  const { date = options.form.printDate, vknr = options.form.printVknr } = options.parameters;
  const statutory = insurance.scheme === 'statutory';
  const insurer = insurerToBill(card);
  const address = singleAddress(card);
  return {
    insurerName: insurer.name,
    wop: insurance.wop,
    vknr: vknr && statutory ? card.kvk?.vknr : undefined,
    familyName: person.familyName,
    otherNames: words(person.title, person.givenName, person.nameAddition, person.familyNamePrefix),
    birthDate: dateAs('DD.MM.YY', person.birthDate),
    street: [address.street, address.number],
    place: words(address.country, address.postalCode, address.city),
    coverEnd: dateAs('MM/YY', insurance.end),
    insurerId: insurer.id,
    insurantId: person.insurantId,
    status: statutory ? statusOf(insurance) : undefined,
    siteNumber: doctor.siteNumber,
    doctorNumber: doctor.doctorNumber,
    date: date ? dateAs('DD.MM.YY', dayInGermany(options.now)) : undefined,
  };
}

function toLine(positions: readonly Position[], values: Record<FieldName, Cuttable>): string {
  return positions
    .reduce((line, { field, from, to }) => line.padEnd(from - 1) + cutTo(to - from + 1, values[field]), '')
    .trimEnd();
}

/** The lines of one form, with the empty ones between them. Every character is in the repertoire. */
export function headerLines(card: Card, options: FormatOptions, repertoire: Repertoire): string[] {
  const { form, parameters } = options;
  // Transliteration changes widths, so it comes before any cutting.
  const fitted = withTexts({ card, doctor: chooseDoctor(options) }, (text) => fit(text, repertoire));
  const values = valuesOf(fitted.card, fitted.doctor, options);
  return LAYOUTS[parameters.layout ?? form.layout].flatMap((positions, index) => {
    const gap = index === 0 ? 0 : (form.lineGaps[index - 1] ?? 0);
    return [...Array<string>(gap).fill(''), toLine(positions, values)];
  });
}
