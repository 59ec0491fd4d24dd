import { decodeCard } from '../../service/core/cards/decode.js';
import { encodePd, encodeVd, gzipStreams } from '../../service/core/cards/egk/container.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { toHex } from '../../service/support/bytes.js';

export const sample = (name) => SAMPLES[name].image();

/** The card as it is in a terminal, where a KVK is behind the VK module. */
export const inTerminal = (image, kvkWay = 'vk-module') => virtualCard(image, { kvkWay });

/** All that a Card takes from the card. */
export const contentOf = ({ type, iccsn, person, address, insurance, provisional }) => ({
  type,
  iccsn,
  person,
  address,
  insurance,
  provisional,
});

export const contentOfImage = (image) =>
  contentOf(decodeCard(image, { now: new Date(), kvkRules: 'gematik' }));

/** A record whose protected data are in EF.GVD alone, though EF.VD has their offsets. `form` is 'ends early' or 'holds zeros'. */
export function withheld(form) {
  const record = asMobileRecord(sample('egk'));
  const { vd, gvd } = gzipStreams(record.files);
  const efVd = encodeVd(vd, new Uint8Array(gvd.length));
  const given = form === 'ends early' ? efVd.subarray(0, -gvd.length) : efVd;
  return { ...record, files: { ...record.files, 'EF.VD': toHex(given), 'EF.GVD': toHex(encodePd(gvd)) } };
}
