/**
 * Does the card count? This is the only place that decides it (gemILF_PS 6.2.1). The formats, the printer, the
 * console and the element show or obey `valid`.
 */
import type { Card, OnlineCheck } from '../model/card.js';
import { isValidInsurantId, isValidInsurerId } from './check-digits.js';
import { dayInGermany } from './dates.js';
import { isRetiredSchema } from './egk/schemas.js';
import type { Reading } from './reading.js';
import { ONLINE_RESULT, type WarningCode, wordsFor } from './warnings.js';

/** A warning, the path of the value that it concerns, and whether it applies. */
type Row = readonly [code: WarningCode, field: string, applies: boolean];

/** ArtDesRuhens. */
const SUSPENSION = { complete: '1', restricted: '2' };

/** The card was updated, or needed no update. */
export const isGoodReceipt = (receipt: OnlineCheck | undefined): boolean =>
  receipt?.result === ONLINE_RESULT.updated || receipt?.result === ONLINE_RESULT.upToDate;

/**
 * The kind of suspension that holds on the day. Offline it must not be judged (eGK guide 3.4.1), since only a Konnektor
 * keeps it up to date (VSDM-A_2544).
 */
function suspensionOn(day: string, { card, invalidFields, viaKonnektor }: Reading): string | undefined {
  if (!viaKonnektor && !isGoodReceipt(card.onlineCheck)) return undefined;
  // An end that was left out as invalid would make the suspension look endless.
  if (invalidFields.includes('provisional.suspension.end')) return undefined;
  const { start, end, type } = card.provisional?.suspension ?? {};
  return start !== undefined && start <= day && (end === undefined || day <= end) ? type : undefined;
}

/** KBV_ITA_VGEX_Anforderungskatalog_KVDT, KP2-101. A WOP in the place of the VKNR (000nn) is below 800 as well. */
const isRetiredKvk = ({ kvk, insurance }: Reading['card']): boolean =>
  insurance.scheme === 'statutory' && !!kvk?.vknr && Number(kvk.vknr.slice(2)) < 800;

export const hasInvalidCertificate = ({ onlineCheck }: Reading['card']): boolean =>
  onlineCheck?.result === ONLINE_RESULT.certificateInvalid;

const hasWrongCheckDigit = (insurerId: string | undefined): boolean =>
  insurerId !== undefined && !isValidInsurerId(insurerId);

/** Each of these makes the card invalid. */
function objections(reading: Reading, day: string): Row[] {
  const { card } = reading;
  const { start, end } = card.insurance;
  return [
    ['coverage-ended', 'insurance.end', end !== undefined && end < day],
    ['coverage-not-started', 'insurance.start', start !== undefined && start > day],
    ['coverage-suspended', 'provisional.suspension', suspensionOn(day, reading) === SUSPENSION.complete],
    ['generation-retired', 'generation', card.generation === 'G1' || card.generation === 'G1plus'],
    ['vsd-version-retired', 'vsd.version', isRetiredSchema(card.vsd?.version)],
    ['kvk-retired', 'kvk.vknr', isRetiredKvk(card)],
    ['online-check-failed', 'onlineCheck.result', hasInvalidCertificate(card)],
    ['certificate-invalid', 'onlineCheck', reading.certificateInvalid ?? false],
  ];
}

/** With these the card still counts. */
function remarks(reading: Reading, day: string): Row[] {
  const { card, invalidFields, isCheckIn = false } = reading;
  const { person, insurance, onlineCheck } = card;
  const invalid = new Set(invalidFields);
  const isUnconfirmed = !!onlineCheck && !isGoodReceipt(onlineCheck) && !hasInvalidCertificate(card);
  // prettier-ignore
  return [
    ['coverage-restricted', 'provisional.suspension', suspensionOn(day, reading) === SUSPENSION.restricted],
    ['online-check-failed', 'onlineCheck.result', isUnconfirmed],
    ['private-check-in', 'insurance.scheme', isCheckIn],
    ['insurant-id-check-digit', 'person.insurantId', card.type === 'egk' && !isValidInsurantId(person.insurantId)],
    ['insurer-id-check-digit', 'insurance.insurer.id', hasWrongCheckDigit(insurance.insurer?.id)],
    ['insurer-id-check-digit', 'insurance.billingInsurer.id', hasWrongCheckDigit(insurance.billingInsurer?.id)],
    ['birth-date-unknown', 'person.birthDate', !person.birthDate && !invalid.has('person.birthDate')],
    ...[...invalid].map((field): Row => [field === 'onlineCheck' ? 'receipt-invalid' : 'field-invalid', field, true]),
  ];
}

/** The warnings are in German. Those that make the card invalid come first, so the first one has the next step. */
export function verdictOn(reading: Reading, now: Date): Pick<Card, 'valid' | 'warnings'> {
  // Cover counts on the day of the visit (KBV_ITA_VGEX_Anforderungskatalog_KVDT, P2-166).
  const day = reading.card.mobile?.capturedOn ?? dayInGermany(now);
  const applies = (row: Row): boolean => row[2];
  const against = objections(reading, day).filter(applies);
  const warnings = [...against, ...remarks(reading, day).filter(applies)].map(([code, field]) => ({
    code,
    field,
    ...wordsFor(code, reading.card, 'de'),
  }));
  return { valid: against.length === 0, warnings };
}
