/** An R4 Bundle of Patient and Coverage, after the German base profiles (de.basisprofil.r4 1.5.4) and ISiK. */
import { createHash } from 'node:crypto';
import type { Card } from '../../model/card.js';
import { ProblemError } from '../../problems/fault.js';
import type { FormatOptions, Source } from '../format.js';
import { oneLine } from '../lines.js';
import type { FormatParameters } from '../parameters.js';
import { withTexts } from '../values.js';
import { coverageOf } from './coverage.js';
import { coding, type Element } from './elements.js';
import { patientOf } from './patient.js';

/** The system of the tag that holds the card's verdict. The German profiles have no element for it. */
const VERDICTS = 'urn:egk-gateway:verdict';

/** Validators in JavaScript read FHIR's pattern for a string as forbidding a no-break space. */
const toFhirString = (text: string): string => oneLine(text).replace(/\s/g, ' ');

/** A name-based UUID (RFC 9562, version 8), so that the same data always give the same Bundle. */
function urlOf(resourceType: string, { person, address, postBox, insurance }: Card): string {
  const name = JSON.stringify([resourceType, person, address, postBox, insurance]);
  const hash = createHash('sha256').update(name).digest('hex');
  return hash.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, 'urn:uuid:$1-$2-8$3-8$4-$5');
}

/** The parameters as FHIR strings. Throws request-invalid for one that a Bundle cannot hold. */
export function fhirParameters(options: FormatOptions): FormatParameters {
  const parameters = withTexts(options.parameters, toFhirString);
  const system = parameters.patientNumberSystem;
  if (system !== undefined && !/^[a-z][a-z\d+.-]*:[!-~]+$/i.test(system)) {
    throw new ProblemError('request-invalid', {
      detail: {
        de: '„patientNumberSystem“ muss eine absolute URI sein, etwa https://praxis.example/sid/patienten.',
        en: '"patientNumberSystem" must be an absolute URI, such as https://practice.example/sid/patients.',
      },
    });
  }
  return parameters;
}

export function renderFhir(source: Source, options: FormatOptions): string {
  const card = withTexts(source.card, toFhirString);
  // On each resource, since a server stores them without their Bundle.
  const meta = card.simulated
    ? { security: [coding('http://terminology.hl7.org/CodeSystem/v3-ActReason', 'HTEST')] }
    : undefined;
  const entry = (resourceType: string, content: Element): Element => ({
    fullUrl: urlOf(resourceType, card),
    resource: { resourceType, meta, ...content },
  });
  return JSON.stringify({
    resourceType: 'Bundle',
    // Not on the Coverage, where a server would merge it with the tags of earlier visits.
    meta: { tag: [coding(VERDICTS, card.valid ? 'valid' : 'invalid')] },
    type: 'collection',
    timestamp: options.now.toISOString(),
    entry: [
      entry('Patient', patientOf(card, fhirParameters(options))),
      entry('Coverage', coverageOf(card, urlOf('Patient', card))),
    ],
  });
}
