/** What a person should know about a card that was read all the same. */
import type { Card, Warning } from '../model/card.js';
import type { Language, Text } from '../model/options.js';
import { isValidInsurantId, isValidInsurerId } from './check-digits.js';
import { localDay } from './dates.js';
import { isRetiredSchema } from './egk/schemas.js';
import type { Reading } from './reading.js';

export const WARNINGS = {
  'coverage-ended': {
    de: 'Der Versicherungsschutz ist laut Karte abgelaufen.',
    en: 'According to the card, cover has ended.',
  },
  'coverage-not-started': {
    de: 'Der Versicherungsschutz hat laut Karte noch nicht begonnen.',
    en: 'According to the card, cover has not yet begun.',
  },
  'insurant-id-check-digit': {
    de: 'Die Prüfziffer der Versicherten-ID stimmt nicht.',
    en: 'The check digit of the insurant id is wrong.',
  },
  'insurer-id-check-digit': {
    de: 'Die Prüfziffer der Kostenträgerkennung stimmt nicht.',
    en: 'The check digit of the insurer id is wrong.',
  },
  'generation-retired': {
    de: 'Karten dieser Generation sind nicht mehr gültig. Bitte nach einer neueren Karte fragen.',
    en: 'Cards of this generation are no longer valid. Ask for a newer card.',
  },
  'vsd-version-retired': {
    de: 'Versichertenstammdaten dieser Version dürfen nicht mehr abgerechnet werden.',
    en: 'Card data of this version may no longer be used for billing.',
  },
  'kvk-retired': {
    de: 'Die KVK einer gesetzlichen Krankenkasse ist seit 2015 ungültig. Bitte nach der eGK fragen.',
    en: 'The KVK of a statutory insurer has been invalid since 2015. Ask for the eGK.',
  },
  'private-check-in': {
    de: 'Die Daten stammen aus dem Online-Check-in einer privaten Krankenversicherung, nicht von einer Karte. Bitte privat abrechnen.',
    en: "The data comes from a private insurer's online check-in, not from a card. Bill the patient privately.",
  },
  'birth-date-unknown': {
    de: 'Die Karte nennt kein Geburtsdatum. Bitte erfragen.',
    en: 'The card gives no birth date. Ask for it.',
  },
  'online-check-failed': {
    de: 'Die Onlineprüfung hat die Karte nicht bestätigt.',
    en: 'The online check did not confirm the card.',
  },
  'receipt-invalid': {
    de: 'Der Prüfungsnachweis ist beschädigt und wurde weggelassen. Die Daten der Karte betrifft das nicht.',
    en: "The receipt of the online check is damaged and was left out. The card's data is not affected.",
  },
  'field-invalid': {
    de: 'Eine Angabe auf der Karte ist ungültig und wurde weggelassen.',
    en: 'A value on the card is invalid and was left out.',
  },
} as const satisfies Record<string, Text>;

type Code = keyof typeof WARNINGS;

const failsCheck = (id: string | undefined): boolean => id !== undefined && !isValidInsurerId(id);

/** KBV_ITA_VGEX_Anforderungskatalog_KVDT, KP2-101. A WOP in the place of the VKNR (000nn) is below 800 as well. */
const isRetiredKvk = ({ kvk, insurance }: Reading['card']): boolean =>
  insurance.scheme === 'statutory' && !!kvk?.vknr && Number(kvk.vknr.slice(2)) < 800;

/** The card was updated, or needed no update. */
export const GOOD_RESULTS = [1, 2];

export function warningsFor({ card, invalidFields, isCheckIn = false }: Reading, now: Date): Warning[] {
  const { start, end, insurer, billingInsurer } = card.insurance;
  // Cover counts on the day of the visit (P2-166).
  const day = card.mobile?.capturedOn ?? localDay(now);
  const invalid = new Set(invalidFields);
  const findings: (readonly [applies: boolean, code: Code, field: string])[] = [
    [end !== undefined && end < day, 'coverage-ended', 'insurance.end'],
    [start !== undefined && start > day, 'coverage-not-started', 'insurance.start'],
    [
      card.type === 'egk' && !isValidInsurantId(card.person.insurantId),
      'insurant-id-check-digit',
      'person.insurantId',
    ],
    [failsCheck(insurer?.id), 'insurer-id-check-digit', 'insurance.insurer.id'],
    [failsCheck(billingInsurer?.id), 'insurer-id-check-digit', 'insurance.billingInsurer.id'],
    [card.generation === 'G1' || card.generation === 'G1plus', 'generation-retired', 'generation'],
    [isRetiredSchema(card.vsd?.version), 'vsd-version-retired', 'vsd.version'],
    [isRetiredKvk(card), 'kvk-retired', 'kvk.vknr'],
    [isCheckIn, 'private-check-in', 'insurance.scheme'],
    [!card.person.birthDate && !invalid.has('person.birthDate'), 'birth-date-unknown', 'person.birthDate'],
    [
      !!card.onlineCheck && !GOOD_RESULTS.includes(card.onlineCheck.result),
      'online-check-failed',
      'onlineCheck.result',
    ],
    ...[...invalid].map(
      (field) => [true, field === 'onlineCheck' ? 'receipt-invalid' : 'field-invalid', field] as const,
    ),
  ];
  return findings
    .filter(([applies]) => applies)
    .map(([, code, field]) => ({ code, field, message: WARNINGS[code].de }));
}

export const hasWarning = ({ warnings }: Card, code: Code): boolean =>
  warnings.some((warning) => warning.code === code);

const INVALIDATING: readonly string[] = [
  'coverage-ended',
  'coverage-not-started',
  'kvk-retired',
] satisfies Code[];

/** The code of the warning that makes a card invalid on its day of reading: it is neither billed nor printed unasked. */
export function whyInvalid({ warnings }: Card): string | undefined {
  return warnings.find(({ code }) => INVALIDATING.includes(code))?.code;
}

export function inLanguage(card: Card, language: Language): Card {
  const texts: Partial<Record<string, Text>> = WARNINGS;
  const warnings = card.warnings.map((warning) => ({
    ...warning,
    message: texts[warning.code]?.[language] ?? warning.message,
  }));
  return { ...card, warnings };
}
