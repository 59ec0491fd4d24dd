/** A card as a person wants to see it. */
import type { Card, ReadCard } from '../../../clients/typescript/index.js';
import { type Child, h } from '../dom.js';
import { formatDate, formatMoment, formatNumber, t } from '../language.js';
import { badge, type Fact, facts, hint, simulatedBadge, warningNotice } from '../widgets.js';
import { codeInWords, fieldLabel } from './labels.js';
import { cardVerdict } from './verdict.js';

const words = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' ');
const lines = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join('\n');
const date = (value: string | undefined): string | undefined => value && formatDate(value);

export function fullName({ person }: Card): string {
  return words(
    person.title,
    person.givenName,
    person.nameAddition,
    person.familyNamePrefix,
    person.familyName,
  );
}

function town({ country, postalCode, city }: NonNullable<Card['address']>): string {
  return words(country === 'D' ? undefined : country, postalCode, city);
}

function addressFacts({ address, postBox }: Card): Fact[] {
  const street =
    address && lines(words(address.street, address.houseNumber), address.supplement, town(address));
  const box = postBox && lines(words(t('Postfach', 'PO box'), postBox.number), town(postBox));
  return [
    [t('Anschrift', 'Address'), street || (!box && t('nicht auf der Karte', 'not on the card'))],
    [t('Postfachanschrift', 'PO box address'), box],
  ];
}

function insuranceFacts({ insurance }: Card): Fact[] {
  const { insurer, billingInsurer: billing } = insurance;
  const coded = (
    name: 'insurantType' | 'wop' | 'personGroup' | 'dmp' | 'legalArea' | 'riskAdjustmentStatus',
  ): Child => insurance[name] && codeInWords(name, insurance[name]);
  return [
    [t('Kostenträger', 'Insurer'), lines(insurer?.name, insurer?.id && `IK ${insurer.id}`)],
    [
      t('Abrechnender Kostenträger', 'Billing insurer'),
      lines(billing?.name, billing?.id && `IK ${billing.id}`),
    ],
    [t('Versichertenart', 'Insured as'), coded('insurantType')],
    [t('Versichert seit', 'Cover since'), date(insurance.start)],
    [t('Versichert bis', 'Cover until'), date(insurance.end)],
    [t('Wohnortprinzip (WOP)', 'Region (WOP)'), coded('wop')],
    [t('Personengruppe', 'Person group'), coded('personGroup')],
    [t('Behandlungsprogramm (DMP)', 'Care programme (DMP)'), coded('dmp')],
    [t('Rechtskreis', 'Legal area'), coded('legalArea')],
    [t('Status RSA', 'Risk adjustment status'), coded('riskAdjustmentStatus')],
  ];
}

function technicalFacts({ iccsn, vsd, mobile, onlineCheck, readAt, id }: ReadCard): Fact[] {
  return [
    [t('Kartennummer (ICCSN)', 'Card number (ICCSN)'), iccsn],
    [t('Version der Daten', 'Data version'), vsd?.version],
    [t('Zuletzt aktualisiert', 'Last updated'), date(vsd?.updatedAt)],
    [t('Zulassungsnummer des Terminals', "Terminal's approval number"), mobile?.approvalNumber],
    [
      t('Fehlercode der Onlineprüfung (EC)', "Online check's error code (EC)"),
      onlineCheck?.errorCode?.toString(),
    ],
    [t('Prüfziffer der Onlineprüfung (PZ)', "Online check's check value (PZ)"), onlineCheck?.checkValue],
    [t('Gelesen', 'Read'), formatMoment(readAt)],
    [t('ID dieses Lesevorgangs', 'Id of this insertion'), id],
  ];
}

/** Every value of a nested object, labelled by its path. */
function allFacts(value: unknown, path: readonly string[] = []): Fact[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) =>
      allFacts(item, value.length > 1 ? [...path, `${index + 1}`] : path),
    );
  if (typeof value === 'object' && value !== null)
    return Object.entries(value).flatMap(([name, inner]) => allFacts(inner, [...path, name]));
  const label = path.map(fieldLabel).join(' › ');
  if (typeof value === 'boolean') return [[label, value ? t('ja', 'yes') : t('nein', 'no')]];
  if (typeof value === 'number') return [[label, formatNumber(value)]];
  const text = String(value);
  const field = path
    .filter((name) => !/^\d+$/.test(name))
    .slice(-2)
    .join('.');
  return [[label, /^\d{4}-\d\d-\d\d$/.test(text) ? formatDate(text) : codeInWords(field, text)]];
}

function further(card: ReadCard): HTMLElement {
  const group = (title: string, value: object | undefined, note?: string): Child =>
    value && [h('h3', {}, title), note && hint(note), facts(allFacts(value))];
  return h(
    'details',
    { class: 'further' },
    h('summary', {}, t('Weitere Angaben', 'Further details')),
    facts(technicalFacts(card)),
    group(fieldLabel('private'), card.insurance.private),
    group(
      t('Angaben unter Vorbehalt', 'Provisional data'),
      card.provisional,
      t(
        'Ohne Online-Abgleich dürfen sie nicht ausgewertet werden.',
        'It must not be acted on without an online check.',
      ),
    ),
    group(t('Felder der KVK, wie gespeichert', "The KVK's fields as stored"), card.kvk),
  );
}

/** It has no tick of its own, since a good receipt does not make an expired card valid. */
function receipt({ at, result }: NonNullable<Card['onlineCheck']>): HTMLElement {
  // The receipt's time is UTC.
  return h(
    'p',
    {},
    t('Onlineprüfung: ', 'Online check: '),
    `${codeInWords('onlineResult', `${result}`)} · ${formatMoment(`${at}Z`)}`,
  );
}

/** `steps` stand with the verdict, and `footer` below all values. */
export function cardDetails(
  card: ReadCard,
  readerName: string,
  { steps, footer }: { steps?: Child; footer?: Child },
): HTMLElement {
  const { person, insurance, mobile } = card;
  const scheme =
    insurance.scheme === 'private'
      ? t('Privat versichert', 'Private insurance')
      : t('Gesetzlich versichert', 'Statutory insurance');
  const key: Fact[] = [
    [t('Geburtsdatum', 'Date of birth'), date(person.birthDate)],
    [
      card.type === 'egk' ? t('Versicherten-ID', 'Insurant id') : fieldLabel('insurantNumber'),
      person.insurantId,
    ],
    [t('Geschlecht', 'Sex'), person.sex && codeInWords('sex', person.sex)],
    [t('Erfasst am', 'Captured on'), date(mobile?.capturedOn)],
  ];
  return h(
    'article',
    { class: 'panel patient' },
    cardVerdict(card, card.onlineCheck && receipt(card.onlineCheck), steps),
    h(
      'header',
      {},
      h(
        'div',
        { class: 'badges' },
        badge(words(card.type === 'egk' ? 'eGK' : 'KVK', card.generation)),
        badge(scheme),
        card.contactless && badge(t('Kontaktlos', 'Contactless')),
        card.simulated && simulatedBadge(),
        h('span', { class: 'source' }, readerName),
      ),
      h('h2', {}, fullName(card)),
      facts(key, 'tiles'),
    ),
    card.warnings.slice(1).map(warningNotice),
    facts([...addressFacts(card), ...insuranceFacts(card)], 'tiles'),
    further(card),
    footer,
  );
}
