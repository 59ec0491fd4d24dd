import { hash, randomBytes } from 'node:crypto';
import path from 'node:path';
import { SetupError } from '../../support/setup-error.js';
import { readStateFile, writeStateFile } from '../../support/state-files.js';

/** Hex, so that no shell, URL or old HTTP library needs it quoted. */
export function newSecret(): string {
  return randomBytes(32).toString('hex');
}

/** A pairing's secrets are stored and compared by digest, so that neither the file nor the time of a comparison tells them. */
export function digest(secret: string): string {
  return hash('sha256', secret);
}

interface TokenSource {
  token?: string;
  stateDir: string;
}

export const tokenFile = (stateDir: string): string => path.join(stateDir, 'token');

export const isGuessable = (token: string): boolean => token.length < 16;

const fitsHeader = (token: string): boolean => /^[!-~]+$/.test(token);

/** Gives undefined before the first start. A short token is refused in the file, where it can only be damage. */
export function findOwnerToken({ token, stateDir }: TokenSource): string | undefined {
  if (token !== undefined) {
    if (fitsHeader(token)) return token;
    throw new SetupError('EGK_GATEWAY_TOKEN may hold only ASCII letters, digits and punctuation');
  }
  const stored = readStateFile(tokenFile(stateDir))?.trim();
  if (stored === undefined || (fitsHeader(stored) && !isGuessable(stored))) return stored;
  throw new SetupError(
    `${tokenFile(stateDir)} holds no usable token of 16 characters or more; delete it, and the next start makes a new one`,
  );
}

export function requireOwnerToken(source: TokenSource): string {
  const token = findOwnerToken(source);
  if (token !== undefined) return token;
  throw new SetupError(
    `${tokenFile(source.stateDir)} does not exist; start the service first, or name its --state-dir`,
  );
}

export function ownerToken(source: TokenSource): string {
  const known = findOwnerToken(source);
  if (known !== undefined) return known;
  const token = newSecret();
  writeStateFile(tokenFile(source.stateDir), `${token}\n`);
  return token;
}
