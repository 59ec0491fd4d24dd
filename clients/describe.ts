/** Makes the client's types from the API description. */
import { readFileSync } from 'node:fs';
import openapiTS, { astToString, type SchemaObject, UNKNOWN } from 'openapi-typescript';
import { format, resolveConfig } from 'prettier';
import { CATALOGUE } from '../service/core/problems/catalogue.js';

export const GENERATED = new URL('typescript/api.generated.ts', import.meta.url);

/** Bytes would be typed as a string, although a caller has them as a Blob or a Uint8Array. */
const bytesAsUnknown = ({ format }: SchemaObject): typeof UNKNOWN | undefined =>
  format === 'binary' ? UNKNOWN : undefined;

/** openapi-typescript copes with a body of several media types, so it gets those that are kept from other generators. */
function withEveryBody(key: string, value: Record<string, object>): unknown {
  return key === 'requestBody'
    ? { ...value, content: { ...value.content, ...value['x-other-formats'] } }
    : value;
}

export async function describeTypes(): Promise<string> {
  const description = readFileSync(new URL('../openapi/openapi.json', import.meta.url), 'utf8');
  // The description leaves `reason` open, so that a validating client survives a new one.
  const reasons = Object.keys(CATALOGUE).map((reason) => JSON.stringify(reason));
  const source = [
    '// Generated from openapi/openapi.json by `npm run generate`. Do not edit.',
    astToString(await openapiTS(JSON.parse(description, withEveryBody), { transform: bytesAsUnknown })),
    `export type KnownReason = ${reasons.join(' | ')};`,
  ].join('\n\n');
  return format(source, { ...(await resolveConfig(GENERATED)), parser: 'typescript' });
}
