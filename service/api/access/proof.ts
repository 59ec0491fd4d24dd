/**
 * How a command learns that it speaks to the gateway, before it sends its token. While the service is stopped, any
 * user's program can listen on its port. Only the service knows the token's digest, so that is the key of both proofs.
 */
import { createHmac, timingSafeEqual } from 'node:crypto';
import { urlHost } from '../../support/origin.js';

const mac = (tokenDigest: string, ...parts: readonly string[]): string =>
  createHmac('sha256', tokenDigest).update(parts.join('\n')).digest('hex');

/** Names the token to the service. Without it, anyone could collect proofs and try to guess a token from them. */
export const callerProof = (tokenDigest: string, nonce: string): string => mac(tokenDigest, 'caller', nonce);

/** It covers where the service took the connection, so another listener cannot pass the question on to it. */
export const serviceProof = (tokenDigest: string, nonce: string, endpoint: string): string =>
  mac(tokenDigest, 'service', nonce, endpoint);

export const endpointOf = (address = '', port = 0): string => `${urlHost(address)}:${port}`;

/** Its time does not tell how much of a guess is right. */
export function isSameSecret(given: string, known: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(known)];
  return a.length === b.length && timingSafeEqual(a, b);
}
