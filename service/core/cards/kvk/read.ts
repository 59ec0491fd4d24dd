/** From a KVK's fields to the Card, after the KBV's mapping (KBV_ITA_VGEX_Mapping_KVK). */
import type { Card, Insurance, KvkFields } from '../../model/card.js';
import type { KvkImage } from '../../model/image.js';
import type { KvkRules } from '../../model/options.js';
import { daysInMonth, partialDate, yearFirst } from '../dates.js';
import { asStored } from '../mobile.js';
import { present, type Reading } from '../reading.js';
import { checkKvk } from './check.js';

/** What the first character of the StatusErgänzung means. 1 and 9 mean nothing further. */
const SUPPLEMENTS: readonly (readonly [characters: string, meaning: Partial<Insurance>])[] = [
  ['4', { personGroup: '04' }],
  ['6', { personGroup: '06' }],
  ['7', { personGroup: '07' }],
  ['8', { personGroup: '08' }],
  ['MX', { dmp: '01' }],
  ['AC', { dmp: '02' }],
  ['KL', { dmp: '03' }],
  ['EN', { dmp: '04' }],
  ['DF', { dmp: '05' }],
  ['SP', { dmp: '06' }],
];

/** The word may stand anywhere (KBV's mapping, table 4), but a street such as Postfachweg is a street. */
const POST_BOX = /^(.*?)Postfach(?:[ -]?(?:nr|nummer))?(?![a-zäöüß])[ .-]*(.*)$/i;

/** A number after a blank or a full stop, as in 12, 12a, 12 a, 12-14, 12/3 or 12 1/2. */
const STREET_AND_NUMBER =
  /^(.*?[a-zäöüß].*?[ .])(\d+(?: ?[a-z])?(?: ?[-/+] ?(?:\d+ ?[a-z]?|[a-z]))*(?: \d\/\d)?)$/i;

/** MMYY to the last day of that month. */
function endOfCover(validUntil: string): string {
  const month = validUntil.slice(0, 2);
  const shortYear = Number(validUntil.slice(2));
  const year = shortYear + (shortYear >= 90 ? 1900 : 2000);
  return `${year}-${month}-${daysInMonth(year, Number(month))}`;
}

function addressOf(fields: KvkFields): Pick<Card, 'address' | 'postBox'> {
  const place = { postalCode: fields.postalCode, city: fields.city, country: fields.country || 'D' };
  const line = fields.street ?? '';
  const box = POST_BOX.exec(line);
  if (box) {
    const [, before = '', after = ''] = box;
    // Digits before the word are the box's only where nothing else is, since they may be a house number.
    const number = before.endsWith('(')
      ? after.replace(/\)$/, '')
      : after || /^[\d ]+$/.exec(before)?.[0].trim();
    return { postBox: present({ number, ...place }) };
  }
  const [, street = line, houseNumber] = STREET_AND_NUMBER.exec(line) ?? [];
  return { address: present({ street: street.trimEnd(), houseNumber, ...place }) };
}

function insuranceOf(fields: KvkFields): Insurance {
  const end = fields.validUntil && endOfCover(fields.validUntil);
  // Private insurers have no such number, and use 82 and 83 in their own way (unverified).
  if (Number(fields.insurerNumber) === 0) {
    return present({
      scheme: 'private',
      insurer: { name: fields.insurerName },
      end,
      private: { contractNumber: fields.insurantNumber, personNumber: fields.status },
    });
  }
  const supplement = fields.statusSupplement?.[0];
  return present({
    scheme: 'statutory',
    insurer: { id: `10${fields.insurerNumber}`, name: fields.insurerName },
    end,
    insurantType: fields.status[0],
    wop: fields.vknr?.startsWith('000') ? fields.vknr.slice(3) : undefined,
    ...SUPPLEMENTS.find(([characters]) => supplement && characters.includes(supplement))?.[1],
  });
}

export function readKvk(image: KvkImage, rules: KvkRules): Reading {
  const { fields: kvk, bytes, capture } = checkKvk(image, rules);
  const fields = Object.fromEntries(
    Object.entries(kvk).map(([name, text]) => [name, text.trim()]),
  ) as KvkFields;
  const person = present({
    insurantId: fields.insurantNumber,
    givenName: fields.givenName,
    familyName: fields.familyName,
    title: fields.title,
    nameAddition: fields.nameAddition,
    birthDate: partialDate(yearFirst(fields.birthDate)),
  });
  const reading: Reading = {
    card: { type: 'kvk', person, ...addressOf(fields), insurance: insuranceOf(fields), kvk },
    invalidFields: [],
  };
  return image.mobile || capture ? asStored(reading, [bytes], capture) : reading;
}
