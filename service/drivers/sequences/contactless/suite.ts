/**
 * The eGK's one PACE suite: ECDH with generic mapping on brainpoolP256r1, and AES-128 (ICAO Doc 9303-11, 4.4, 9.7 and
 * 9.8). Terminal and card compute the same.
 */
import { createHash, timingSafeEqual } from 'node:crypto';
import { cbc, cmac } from '@noble/ciphers/aes.js';
import { brainpoolP256r1 } from '@noble/curves/misc.js';
import { encodeObject } from '../../../core/iso7816/tlv.js';
import { concat, fromHex, toHex } from '../../../support/bytes.js';

const { Point, utils } = brainpoolP256r1;
export type Point = typeof Point.BASE;

/** id-PACE-ECDH-GM-AES-CBC-CMAC-128. */
export const PROTOCOL = fromHex('04007F00070202040202');
export const BLOCK = 16;
/** A copy, since the library would build a table for its own at the first use, which takes as long as eight products. */
export const GENERATOR = Point.fromAffine(Point.BASE.toAffine());

const COORDINATE = 32;
const MAC_LENGTH = 8;
const PURPOSES = { encryption: 1, mac: 2, password: 3 };

export interface SessionKeys {
  encryption: Uint8Array;
  mac: Uint8Array;
}

export function deriveKey(secret: Uint8Array, purpose: keyof typeof PURPOSES): Uint8Array {
  const counter = Uint8Array.of(0, 0, 0, PURPOSES[purpose]);
  return createHash('sha1').update(secret).update(counter).digest().subarray(0, BLOCK);
}

const aes = (key: Uint8Array, iv: Uint8Array = new Uint8Array(BLOCK)): ReturnType<typeof cbc> =>
  cbc(key, iv, { disablePadding: true });

export const encrypt = (key: Uint8Array, blocks: Uint8Array, iv?: Uint8Array): Uint8Array =>
  aes(key, iv).encrypt(blocks);

export const decrypt = (key: Uint8Array, blocks: Uint8Array, iv?: Uint8Array): Uint8Array =>
  aes(key, iv).decrypt(blocks);

export const macOf = (key: Uint8Array, message: Uint8Array): Uint8Array =>
  cmac(message, key).subarray(0, MAC_LENGTH);

export const isSameMac = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && timingSafeEqual(a, b);

const numberOf = (bytes: Uint8Array): bigint => BigInt(`0x${toHex(bytes)}`);

export const randomKey = (): bigint => numberOf(utils.randomSecretKey());

export const encodePoint = (point: Point): Uint8Array => point.toBytes(false);

/** Gives undefined for anything but an uncompressed point on the curve. */
export function parsePoint(bytes: Uint8Array): Point | undefined {
  try {
    return bytes.length === 1 + 2 * COORDINATE ? Point.fromBytes(bytes) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * One side's point for the key agreement, which is key · (nonce · G + mappingKey · theirs). It is multiplied out, so that
 * the first half can be computed before their point is known. Gives undefined where nonce and point make it useless.
 */
export function prepareAgreement(
  nonce: Uint8Array,
  mappingKey: bigint,
  key: bigint,
): (theirs: Point) => Point | undefined {
  const scalar = numberOf(nonce);
  if (scalar === 0n) return () => undefined;
  const ofNonce = GENERATOR.multiply(Point.Fn.mul(key, scalar));
  return (theirs) => {
    const point = ofNonce.add(theirs.multiply(Point.Fn.mul(key, mappingKey)));
    return point.is0() ? undefined : point;
  };
}

export function agreeKeys(ownKey: bigint, theirs: Point): SessionKeys {
  // One secret in 170 begins with a zero byte, which belongs to it.
  const secret = encodePoint(theirs.multiply(ownKey)).subarray(1, 1 + COORDINATE);
  return { encryption: deriveKey(secret, 'encryption'), mac: deriveKey(secret, 'mac') };
}

/** Each side proves its keys with a token over the other's point. */
export function tokenFor(keys: SessionKeys, point: Point): Uint8Array {
  return macOf(
    keys.mac,
    encodeObject(0x7f49, concat(encodeObject(0x06, PROTOCOL), encodeObject(0x86, encodePoint(point)))),
  );
}
