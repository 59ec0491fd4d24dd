/** What a Konnektor answers to ReadVSD (VSDService 5.2) or ReadKVK (KvkService 4.0), without a SOAP envelope. */
import { gzipStreams } from '../cards/egk/container.js';
import { parseStatus } from '../cards/egk/status.js';
import type { Card } from '../model/card.js';
import type { EgkImage } from '../model/image.js';
import { ProblemError } from '../problems/fault.js';
import { fromHex } from '../../support/bytes.js';
import type { Source } from './format.js';
import { renderKvkAsn1 } from './kvk.js';
import { toXml } from './tree.js';

const SERVICES = 'http://ws.gematik.de/conn/vsds';

/** The schema demands a time, also of a card whose own does not exist. */
const NO_TIME = '1970-01-01T00:00:00';

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

function readVsdContent(card: Card, { files, receipt }: EgkImage): object {
  if (!files['EF.StatusVD']) {
    throw new ProblemError('format-unavailable', {
      detail: {
        de: 'Eine ReadVSDResponse braucht EF.StatusVD, und dem Abbild dieser Karte fehlt die Datei.',
        en: 'A ReadVSDResponse needs EF.StatusVD, which the image of this card lacks.',
      },
    });
  }
  const status = parseStatus(fromHex(files['EF.StatusVD']));
  const { pd, vd, gvd } = gzipStreams(files, card.mobile !== undefined);
  return {
    PersoenlicheVersichertendaten: base64(pd),
    AllgemeineVersicherungsdaten: base64(vd),
    GeschuetzteVersichertendaten: gvd && base64(gvd),
    VSD_Status: {
      Status: Number(status.open),
      Timestamp: status.updatedAt ?? NO_TIME,
      Version: status.version ?? card.vsd?.version,
    },
    // A receipt that failed its checks is not passed on.
    Pruefungsnachweis: card.onlineCheck && receipt ? base64(fromHex(receipt)) : undefined,
  };
}

export function renderConnector(source: Source): string {
  const { card, image } = source;
  return image.type === 'egk'
    ? toXml('ReadVSDResponse', readVsdContent(card, image), {
        namespace: `${SERVICES}/VSDService/v5.2`,
      })
    : toXml(
        'ReadKVKResponse',
        { KVK: base64(renderKvkAsn1(source)) },
        { namespace: `${SERVICES}/KvkService/v4.0` },
      );
}
