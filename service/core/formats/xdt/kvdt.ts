/** A card's KVDT fields, after KBV_ITA_VGEX_Mapping_KVK 1.19 and KBV_ITA_VGEX_Datensatzbeschreibung_KVDT. */
import { dayInGermany, UNKNOWN_DATE } from '../../cards/dates.js';
import { SCHEMAS } from '../../cards/egk/schemas.js';
import { ASK_FOR_NEWER, hasWarning } from '../../cards/warnings.js';
import type { Card } from '../../model/card.js';
import { ProblemError } from '../../problems/fault.js';
import type { Source, Written } from '../format.js';
import { fit, REPERTOIRES } from '../repertoire.js';
import { dateAs, insurerToBill } from '../values.js';
import { applying, protectedDataWarnings } from '../warnings.js';
import { type Field, toLines } from './lines.js';

/** Given name, birth date, insurant type and insurer id. The other mandatory fields always have a value. */
const MANDATORY = [3102, 3103, 3108, 4111];

/** 4109 tells the insurer that a valid card was shown on that day (P2-140, P2-166). A saved card has no such day. */
function dayOfReading(card: Card): string | undefined {
  if (!card.valid) return undefined;
  return card.mobile ? card.mobile.capturedOn : card.readAt && dayInGermany(new Date(card.readAt));
}

const REPERTOIRE = REPERTOIRES['iso-8859-15'];
const POST_BOX_LENGTH = 8;

/** Field 3123. A number that is too long first loses its blanks, then the text after its digits, then its end. */
function postBoxNumber({ postBox }: Card): { text: string; isCut: boolean } {
  const whole = fit(postBox?.number ?? '', REPERTOIRE);
  if (whole.length <= POST_BOX_LENGTH) return { text: whole, isCut: false };
  const compact = whole.replaceAll(' ', '');
  if (compact.length <= POST_BOX_LENGTH) return { text: compact, isCut: false };
  return { text: (/^\d+/.exec(compact)?.[0] ?? whole).slice(0, POST_BOX_LENGTH), isCut: true };
}

/** In the order of the record, which KBV's checker holds a file to. */
function fieldsOf(card: Card): Field[] {
  const { person, address, postBox, insurance, mobile, onlineCheck } = card;
  const insurer = insurerToBill(card);
  return [
    [3006, card.vsd?.version],
    [3010, onlineCheck?.at.replace(/\D/g, '')],
    [3011, onlineCheck?.result.toString()],
    [3012, onlineCheck?.errorCode?.toString()],
    [3013, onlineCheck?.checkValue],
    [3100, person.nameAddition],
    [3120, person.familyNamePrefix],
    [3101, person.familyName],
    [3102, person.givenName],
    [3103, hasWarning(card, 'birth-date-unknown') ? UNKNOWN_DATE : dateAs('YYYYMMDD', person.birthDate)],
    [3104, person.title],
    [card.type === 'egk' ? 3119 : 3105, person.insurantId],
    [3107, address?.street],
    [3109, address?.houseNumber],
    [3115, address?.supplement],
    [3112, address?.postalCode],
    [3114, address?.country],
    [3113, address?.city],
    [3121, postBox?.postalCode],
    [3122, postBox?.city],
    [3123, postBoxNumber(card).text],
    [3124, postBox?.country],
    [3116, insurance.wop],
    [3108, insurance.insurantType],
    [3110, person.sex ?? 'U'],
    [4108, mobile?.approvalNumber],
    [4109, dateAs('YYYYMMDD', dayOfReading(card))],
    [4133, dateAs('YYYYMMDD', insurance.start)],
    [4110, dateAs('YYYYMMDD', insurance.end)],
    [4111, insurer.id],
    [4134, insurer.name],
    [4131, insurance.personGroup ?? '00'],
    [4132, insurance.dmp ?? '00'],
  ];
}

function isBillable(card: Card, fields: readonly Field[]): boolean {
  // Whoever saved a card knows its day of reading. That of a mobile record only the terminal knows.
  const mandatory = card.mobile ? [...MANDATORY, 4109] : MANDATORY;
  return (
    card.insurance.scheme === 'statutory' &&
    card.valid &&
    fields.every(([id, value]) => value || !mandatory.includes(id))
  );
}

export function renderKvdt({ card }: Source): Written {
  if (hasWarning(card, 'vsd-version-retired')) {
    throw new ProblemError('vsd-version-unsupported', {
      detail: {
        de: 'Die Schemaversion dieser Karte darf nicht mehr abgerechnet werden; deshalb gibt es sie nicht als KVDT.',
        en: 'The schema version of this card may no longer be billed, so it is not given as KVDT.',
      },
      remedy: ASK_FOR_NEWER,
      entitlement: 'invalid',
    });
  }
  const fields = fieldsOf(card);
  return {
    body: REPERTOIRE.encode(toLines(fields, REPERTOIRE)),
    warnings: [
      ...protectedDataWarnings(card),
      ...applying({
        'not-billable': !isBillable(card, fields),
        'value-cut': postBoxNumber(card).isCut,
        'vsd-version-newer': (card.vsd?.version ?? '') > SCHEMAS['5.2.0'].version,
      }),
    ],
  };
}
