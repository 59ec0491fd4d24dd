/** pairings.json and programs.json, which keep the tokens that were handed out. */
import path from 'node:path';
import { SetupError } from '../../support/setup-error.js';
import { readStateJson, stateJson } from '../../support/state-files.js';

/**
 * Version 2 has `readers`. It is written only where a token is limited, so that an older egk-gateway refuses that file
 * instead of showing the token every reader.
 */
const WITH_LIMITS = 2;

export interface Grant {
  id: string;
  name?: string;
  /** Of a pairing. */
  origin?: string;
  /** SHA-256 of the token, hex. */
  tokenDigest: string;
  mayErase: boolean;
  /** Absent means all. */
  readers?: string[];
  approvedBySetting?: boolean;
  createdAt: string;
}

/** Names the file and its list. Beside each is the field that its entries must have. */
const KINDS = { pairings: 'origin', programs: 'name' } as const;

export type Kind = keyof typeof KINDS;
export type GrantOf<K extends Kind> = Grant & Record<(typeof KINDS)[K], string>;

export const grantFile = (kind: Kind, stateDir: string): string => path.join(stateDir, `${kind}.json`);

export const grantsJson = (kind: Kind, grants: readonly Grant[]): string =>
  stateJson({ [kind]: grants }, grants.some(({ readers }) => readers) ? WITH_LIMITS : undefined);

const isText = (value: unknown): boolean => typeof value === 'string';

export function loadGrants<K extends Kind>(kind: K, stateDir: string): GrantOf<K>[] {
  const file = grantFile(kind, stateDir);
  const damaged = new SetupError(
    `${file} is damaged; restore it, or delete it and give the applications access again`,
  );
  const isGrant = (value: Record<string, unknown> | null): boolean =>
    ['id', 'tokenDigest', 'createdAt', KINDS[kind]].every((name) => isText(value?.[name])) &&
    typeof value?.mayErase === 'boolean' &&
    (value.readers === undefined || (Array.isArray(value.readers) && value.readers.every(isText)));
  const { [kind]: grants } = readStateJson(file, damaged, WITH_LIMITS) ?? { [kind]: [] };
  if (Array.isArray(grants) && grants.every(isGrant)) return grants;
  throw damaged;
}
