import type { Card, Insurance } from '../../model/card.js';
import { coding, extended, extension, GERMAN, list, UNKNOWN, type Element } from './elements.js';
import { iknr, insurantIdentifier, insurerReference } from './identifiers.js';

/** The extension knows only 1, 1+ and 2. */
const GENERATIONS = { G1: '1', G1plus: '1+', G2: '2', 'G2.1': '2' };

const kbvCode = (name: string, codeSystem: string, code: string | undefined): Element | undefined =>
  extension(
    `${GERMAN}/gkv/${name}`,
    'Coding',
    coding(`https://fhir.kbv.de/CodeSystem/KBV_CS_SFHIR_${codeSystem}`, code),
  );

/** The extensions for co-payment, cost reimbursement and suspension stay out: see the eGK guide, 3.4.1. */
function statutoryExtensions({ insurance, mobile, readAt, vsd, generation }: Card): Element[] | undefined {
  return list(
    extension(`${GERMAN}/gkv/einlesedatum-karte`, 'DateTime', mobile ? mobile.capturedOn : readAt),
    extension(`${GERMAN}/gkv/version-vsdm`, 'String', vsd?.version),
    extension(`${GERMAN}/gkv/generation-egk`, 'String', generation && GENERATIONS[generation]),
    kbvCode('versichertenart', 'KBV_VERSICHERTENSTATUS', insurance.insurantType),
    kbvCode('wop', 'ITA_WOP', insurance.wop),
    kbvCode('besondere-personengruppe', 'KBV_PERSONENGRUPPE', insurance.personGroup),
    kbvCode('dmp-kennzeichen', 'KBV_DMP', insurance.dmp),
  );
}

function payorOf({ insurer, billingInsurer }: Insurance): Element {
  const reference = insurerReference(insurer);
  return {
    ...extended(
      extension(`${GERMAN}/AbrechnendeIK`, 'Identifier', iknr(billingInsurer)),
      // A Coverage must have a payor.
      reference ? undefined : UNKNOWN,
    ),
    ...reference,
  };
}

function periodOf({ start, end }: Insurance): Element | undefined {
  // A period may not end before it starts (per-1), and the end is what decides about cover.
  if (start !== undefined && end !== undefined && start > end) return { end };
  return (start ?? end) === undefined ? undefined : { start, end };
}

export function coverageOf(card: Card, patientUrl: string): Element {
  const { insurance } = card;
  const statutory = insurance.scheme === 'statutory';
  return {
    extension: statutory ? statutoryExtensions(card) : undefined,
    identifier: [insurantIdentifier(card)],
    // The state of the record, and not of the cover. The card's verdict is a tag of the Bundle.
    status: 'active',
    type: {
      coding: [coding('http://fhir.de/CodeSystem/versicherungsart-de-basis', statutory ? 'GKV' : 'PKV')],
    },
    beneficiary: { reference: patientUrl },
    dependent: insurance.private?.personNumber,
    period: periodOf(insurance),
    payor: [payorOf(insurance)],
  };
}
