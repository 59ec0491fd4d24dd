/** From an eGK's files to the Card, with the checks in the order of the eGK guide, 3.3. */
import type { Insurance } from '../../model/card.js';
import type { EgkImage } from '../../model/image.js';
import { ProblemError } from '../../problems/fault.js';
import { fromHex } from '../../../support/bytes.js';
import { asStored } from '../mobile.js';
import { present, type Reading } from '../reading.js';
import { corrupt } from '../refusals.js';
import { gzipStreams } from './container.js';
import { openDocuments, type VsdDocument } from './documents.js';
import { PRIVATE_ELEMENT, STATUTORY_ELEMENT } from './elements.js';
import { hcvOf } from './hcv.js';
import { elementAt, mapDocuments } from './mapping.js';
import { readReceipt } from './receipt.js';
import { SCHEMAS, type Schema } from './schemas.js';
import { parseStatus, requireNoOpenTransaction } from './status.js';
import { generationOf, iccsnOf } from './version.js';

/** Private insurers have a schema of their own; in 5.1.0 they had an element of their own. */
function schemeOf(schema: Schema, documents: readonly VsdDocument[]): Insurance['scheme'] {
  const has = (path: string): boolean => documents.some(({ root, refuse }) => elementAt(root, path, refuse));
  if (schema !== SCHEMAS.private && !has(PRIVATE_ELEMENT)) return 'statutory';
  if (!has(STATUTORY_ELEMENT)) return 'private';
  throw corrupt(
    'EF.VD: Die Versicherung ist zugleich gesetzlich und privat.',
    'EF.VD: The insurance is both statutory and private.',
  );
}

/**
 * Private insurers' online check-in uses the statutory schema with substitute values, among them WOP 00 (gematik's
 * guide to the Ersatzbescheinigung). KBV allows that WOP on a statutory card too, whose insurer's id begins with 10.
 */
const isPrivateCheckIn = ({ wop, insurer }: Partial<Insurance> = {}): boolean =>
  wop === '00' && !insurer?.id?.startsWith('10');

export function readEgk({
  state,
  files,
  mobile,
  receipt,
  viaKonnektor,
  certificateInvalid,
}: EgkImage): Reading {
  if (state === 'no-root-application') throw new ProblemError('egk-outdated');
  const generation = generationOf(files);
  if (state === 'blocked') throw new ProblemError('egk-blocked');
  const efStatusVd = fromHex(files['EF.StatusVD'] ?? '');
  const status = efStatusVd.length > 0 ? parseStatus(efStatusVd) : undefined;
  if (status) requireNoOpenTransaction(efStatusVd);

  const isStored = mobile || status?.capture !== undefined;
  const streams = gzipStreams(files, isStored);
  const { schema, documents } = openDocuments(streams);
  const { values, invalidFields } = mapDocuments(documents);
  const { insurantId, familyName } = values.person ?? {};
  if (!insurantId || !familyName) {
    throw corrupt(
      'EF.PD: Nachname oder Versicherten-ID fehlt.',
      'EF.PD: The family name or the insurant id is missing.',
    );
  }
  const iccsn = files['EF.GDO'] && iccsnOf(fromHex(files['EF.GDO']));
  if (files['EF.GDO'] && !iccsn) invalidFields.push('iccsn');
  if (status && !status.updatedAt) invalidFields.push('vsd.updatedAt');
  const onlineCheck = receipt ? readReceipt(fromHex(receipt)) : undefined;
  if (receipt && !onlineCheck) invalidFields.push('onlineCheck');

  const isCheckIn = isPrivateCheckIn(values.insurance);
  const insurance: Insurance = { scheme: schemeOf(schema, documents), ...values.insurance };
  // Its start of cover is the day on which it was sent.
  const withoutSubstitutes = {
    scheme: 'private',
    start: undefined,
    insurantType: undefined,
    wop: undefined,
  } as const;

  const card = present<Reading['card']>({
    type: 'egk',
    generation,
    iccsn,
    vsd: present({
      version: schema.version,
      updatedAt: status?.updatedAt,
      protectedData: streams.gvd !== undefined,
    }),
    person: { ...values.person, insurantId, familyName },
    address: values.address,
    postBox: values.postBox,
    insurance: isCheckIn ? present({ ...insurance, ...withoutSubstitutes }) : insurance,
    provisional: values.provisional,
    onlineCheck,
    hcv: hcvOf(values.insurance?.start, values.address?.street),
  });
  if (!isStored) return { card, invalidFields, isCheckIn, viaKonnektor, certificateInvalid };
  const parts = [efStatusVd, streams.pd, streams.vd, streams.gvd ?? new Uint8Array()];
  return asStored({ card, invalidFields }, parts, status?.capture);
}
