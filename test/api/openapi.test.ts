/** Keeps out of the API description what breaks generators. test/system/generators.test.ts runs two of them. */
import { expect, test } from 'vitest';
import { describeApi } from '../../openapi/describe.js';
import { gatewayForTest } from '../support/cards.js';

const api = JSON.parse(describeApi());

/** The keywords of OpenAPI 3.0's Schema Object that mean the same in JSON Schema, in which the routes are written. */
const KEYWORDS =
  `$ref type format title description default enum anyOf oneOf allOf items minItems maxItems uniqueItems
  properties required additionalProperties minProperties maxProperties minimum maximum multipleOf minLength maxLength
  pattern deprecated`.split(/\s+/);
const TYPES = ['object', 'array', 'string', 'number', 'integer', 'boolean'];

function* withInner(schema) {
  yield schema;
  const { properties = {}, items, additionalProperties, anyOf = [], oneOf = [], allOf = [] } = schema;
  for (const inner of [
    ...Object.values(properties),
    items,
    additionalProperties,
    ...anyOf,
    ...oneOf,
    ...allOf,
  ])
    if (typeof inner === 'object') yield* withInner(inner);
}

function* inOperations(value) {
  for (const [key, inner] of Object.entries(value)) {
    if (key === 'schema') yield inner;
    else if (typeof inner === 'object') yield* inOperations(inner);
  }
}

const schemas = [...Object.values(api.components.schemas), ...inOperations(api.paths)].flatMap((schema) => [
  ...withInner(schema),
]);

test('it is OpenAPI 3.0, since openapi-generator takes the strings of 3.1 for objects', () => {
  expect(api.openapi).toBe('3.0.3');
  expect(api.info.license).toEqual({ name: 'MIT' });
});

test.each([
  [
    'a keyword that 3.0 lacks, such as const',
    (schema) => Object.keys(schema).some((key) => !KEYWORDS.includes(key)),
  ],
  ['the type null, or a list of types', ({ type }) => type !== undefined && !TYPES.includes(type)],
  ['a pattern with \\p, which Python and orval 7 cannot read', ({ pattern = '' }) => /\\p/i.test(pattern)],
  ['an enum without a type', (schema) => schema.enum && !schema.type],
  ['an array without items', ({ type, items }) => type === 'array' && !items],
  ['an empty list of required fields', ({ required }) => required?.length === 0],
  ['anything beside a $ref', (schema) => schema.$ref && Object.keys(schema).length > 1],
])('no schema has %s', (_, isAtFault) => {
  expect(schemas.length).toBeGreaterThan(500);
  expect(schemas.filter(isAtFault)).toEqual([]);
});

test('no body has two media types, for which orval writes code that does not compile', () => {
  const operations = Object.values(api.paths).flatMap(Object.values);
  const types = operations.map(({ requestBody }) => requestBody && Object.keys(requestBody.content).join());
  expect(new Set(types)).toEqual(new Set([undefined, 'application/json']));
});

test('a download is described as bytes, which a generated client would otherwise parse as JSON', () => {
  const { content } = api.paths['/v1/support-zip'].get.responses[200];
  expect(content['application/zip'].schema).toEqual({ type: 'string', format: 'binary' });
});

test('the rule for names is described in words, and the service still enforces it', async () => {
  const { schema } = api.paths['/v1/programs'].post.requestBody.content['application/json'];
  expect(schema.properties.name.description).toContain('control characters');
  const { call } = await gatewayForTest();
  const statusFor = async (name) => (await call('POST', '/v1/programs', { name })).status;
  expect([await statusFor('Empfang Süd'), await statusFor('Empfang\u202e')]).toEqual([201, 400]);
});

test('every flag in a query may be spelt True or FALSE, as Python and Visual Basic do', async () => {
  const { call } = await gatewayForTest({ demo: true });
  const flags = Object.entries(api.paths).flatMap(([route, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters }]) =>
      parameters
        .filter(({ schema }) => schema.type === 'boolean')
        .map(({ name }) => [method.toUpperCase(), `${route.replace('{id}', 'unknown')}?${name}=`]),
    ),
  );
  expect(flags).toContainEqual(['GET', '/v1/poll?read=']);
  for (const [method, query] of flags) {
    const answerTo = async (value) => {
      const { status, body } = await call(method, query + value);
      return [query, status, status >= 400 && body.detail];
    };
    expect(await answerTo('True')).toEqual(await answerTo('true'));
    expect(await answerTo('FALSE')).toEqual(await answerTo('false'));
    expect(await answerTo('perhaps')).not.toEqual(await answerTo('true'));
  }
});
