/** Where the gzip streams lie in EF.PD, EF.VD and EF.GVD (eGK guide 4.2.3 and 4.2.4). */
import type { EgkFiles } from '../../model/image.js';
import { concat, fromHex, uint16, uint16At } from '../../../support/bytes.js';
import { corrupt, within } from '../refusals.js';

const PD_HEADER = 2;
const VD_HEADER = 8;
const NO_OFFSET = 0xffff;
const VD_FILE_SIZE = 1250;

export interface Streams {
  pd: Uint8Array;
  vd: Uint8Array;
  gvd?: Uint8Array;
}

/** Bytes of EF.PD or EF.GVD that are in use, the length field included. */
export function usedLengthOfPd(head: Uint8Array): number {
  return PD_HEADER + uint16At(head, 0);
}

/** Both offsets must say "none", so that no single flipped bit can drop the protected data. */
export function hasProtectedCopy(efVd: Uint8Array): boolean {
  const [start, last] = [uint16At(efVd, 4), uint16At(efVd, 6)];
  return start !== last || (start !== NO_OFFSET && start !== 0);
}

/**
 * Whether EF.VD has offsets for the protected data but none of their bytes: it ends after the general data, or holds
 * only zeros beside them. A mobile terminal that gives the protected data by a read of its own may leave it so.
 */
export function withholdsProtectedCopy(efVd: Uint8Array): boolean {
  const [start, last] = [uint16At(efVd, 0), uint16At(efVd, 2)];
  const [copyStart, copyLast] = [uint16At(efVd, 4), uint16At(efVd, 6)];
  const isApart = copyStart > last || copyLast < start;
  const fits = copyStart >= VD_HEADER && copyStart < copyLast && copyLast < VD_FILE_SIZE && isApart;
  const beside = concat(efVd.subarray(VD_HEADER, start), efVd.subarray(last + 1));
  return fits && last < efVd.length && beside.every((byte) => byte === 0);
}

/** Bytes of EF.VD that are in use, the offsets included. */
export function usedLengthOfVd(head: Uint8Array): number {
  return Math.max(VD_HEADER, uint16At(head, 2) + 1, hasProtectedCopy(head) ? uint16At(head, 6) + 1 : 0);
}

function afterLength(name: string, file: Uint8Array): Uint8Array {
  const refuse = within(name, corrupt);
  const end = usedLengthOfPd(file);
  if (end === PD_HEADER) throw refuse('Die Datei ist leer.', 'The file is empty.');
  if (end > file.length)
    throw refuse('Die Datei ist kürzer als angegeben.', 'The file is shorter than it declares.');
  return file.subarray(PD_HEADER, end);
}

/** The second offset is that of the stream's last byte. */
function betweenOffsets(file: Uint8Array, position: number): Uint8Array {
  const [start, last] = [uint16At(file, position), uint16At(file, position + 2)];
  if (start < VD_HEADER || last < start || last >= file.length) {
    throw corrupt('EF.VD: Die Offsets passen nicht zur Datei.', 'EF.VD: The offsets do not fit the file.');
  }
  return file.subarray(start, last + 1);
}

/** `mobile`: the files are a mobile terminal's record. On a card, protected data that is missing from EF.VD is damage. */
export function gzipStreams(files: EgkFiles, mobile = false): Streams {
  const efVd = fromHex(files['EF.VD']);
  const efGvd = fromHex(files['EF.GVD'] ?? '');
  const streams = { pd: afterLength('EF.PD', fromHex(files['EF.PD'])), vd: betweenOffsets(efVd, 0) };
  if (hasProtectedCopy(efVd) && !(mobile && withholdsProtectedCopy(efVd)))
    return { ...streams, gvd: betweenOffsets(efVd, 4) };
  // A card without protected data has an EF.GVD of zeros.
  return efGvd.some((byte) => byte !== 0) ? { ...streams, gvd: afterLength('EF.GVD', efGvd) } : streams;
}

/** EF.PD, or EF.GVD, around a stream. */
export function encodePd(stream: Uint8Array): Uint8Array {
  return concat(uint16(stream.length), stream);
}

export function encodeVd(vd: Uint8Array, gvd?: Uint8Array): Uint8Array {
  const next = VD_HEADER + vd.length;
  const offsets = [VD_HEADER, next - 1, ...(gvd ? [next, next + gvd.length - 1] : [NO_OFFSET, NO_OFFSET])];
  return concat(...offsets.map(uint16), vd, gvd ?? new Uint8Array());
}
