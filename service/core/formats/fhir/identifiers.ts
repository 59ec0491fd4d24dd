import type { Card, Insurer } from '../../model/card.js';
import type { FormatParameters } from '../parameters.js';
import { coding, unknownUnless, type Element } from './elements.js';

const HL7_TYPES = 'http://terminology.hl7.org/CodeSystem/v2-0203';

const typed = (code: string, system = 'http://fhir.de/CodeSystem/identifier-type-de-basis'): Element => ({
  coding: [coding(system, code)],
});

export const iknr = (insurer: Insurer | undefined): Element | undefined =>
  insurer?.id === undefined
    ? undefined
    : { type: typed('XX', HL7_TYPES), system: 'http://fhir.de/sid/arge-ik/iknr', value: insurer.id };

/** No system is made up: under one name, the numbers of two practices would pass for the same patient. */
export function patientNumberOf({
  patientNumber: value,
  patientNumberSystem: system,
}: FormatParameters): Element | undefined {
  return value === undefined
    ? undefined
    : { type: typed('MR', HL7_TYPES), system, _system: unknownUnless(system), value };
}

export function insurerReference(insurer: Insurer | undefined): Element | undefined {
  return (insurer?.id ?? insurer?.name) === undefined
    ? undefined
    : { identifier: iknr(insurer), display: insurer?.name };
}

/** A private KVK's number is that of a contract, which a whole family may share. It must not name a Patient. */
export const isContractNumber = ({ type, insurance }: Card): boolean =>
  type === 'kvk' && insurance.scheme === 'private';

export function insurantIdentifier(card: Card): Element {
  const value = card.person.insurantId;
  if (card.type === 'egk') return { type: typed('KVZ10'), system: 'http://fhir.de/sid/gkv/kvid-10', value };
  // A KVK's number is unique only within its insurer.
  const assigner = insurerReference(card.insurance.insurer);
  return isContractNumber(card)
    ? { use: 'secondary', type: typed('PKV'), value, assigner }
    : { system: 'http://fhir.de/sid/gkv/kvk-versichertennummer', value, assigner };
}
