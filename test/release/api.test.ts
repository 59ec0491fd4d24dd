/** A program written against any release keeps working. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import * as client from '../../clients/typescript/index.js';
import { describeApi } from '../../openapi/describe.js';
import { COMMANDS } from '../../service/cli/commands.js';
import { SETTINGS, variableOf } from '../../service/config/settings.js';
import { CATALOGUE } from '../../service/core/problems/catalogue.js';
import { breaksIn } from './breaks.js';
import { RELEASES } from './released.js';

const ROOT = path.join(import.meta.dirname, '../..');

const read = (api) => api.paths['/v1/read'].post;
const readBody = (api) => read(api).requestBody.content['application/json'].schema;

test.each([
  ['a removed route', (api) => delete api.paths['/v1/poll']],
  ['a removed field', (api) => delete api.components.schemas.Person.properties.title],
  ['a field that may now be absent', (api) => api.components.schemas.Person.required.pop()],
  ['a changed type', (api) => (api.components.schemas.Person.properties.title.type = 'integer')],
  ['a removed state', (api) => api.components.schemas.Reader.properties.state.enum.pop()],
  ['a removed event', (api) => api.components.schemas.GatewayEvent.anyOf.pop()],
  ['a removed parameter', (api) => read(api).parameters.pop()],
  ['a removed header', (api) => delete read(api).responses[200].headers['Card-Id']],
  ['a field that a request must now bring', (api) => (readBody(api).required = ['after'])],
  ['a lower limit', (api) => (readBody(api).properties.waitSeconds.maximum = 60)],
])('%s counts as a break', (_, change) => {
  const changed = RELEASES[0].saved('openapi.json');
  change(changed);
  expect(breaksIn(RELEASES[0].saved('openapi.json'), changed)).not.toEqual([]);
});

describe.each(RELEASES)('release $number', ({ saved }) => {
  test('every released route, parameter, field, event and header is still described', () => {
    expect(breaksIn(saved('openapi.json'), JSON.parse(describeApi()))).toEqual([]);
  });

  test('every released command takes its flags, and every variable keeps its name', () => {
    const shapeOf = ({ flag, repeatable, argument }) => [
      flag,
      repeatable ? 'list' : argument ? 'value' : 'switch',
    ];
    const flags = Object.entries(COMMANDS).map(([name, { options }]) => [
      name,
      Object.fromEntries(options.map(shapeOf)),
    ]);
    expect(Object.fromEntries(flags)).toMatchObject(saved('flags.json'));
    expect(SETTINGS.map(variableOf)).toEqual(expect.arrayContaining(saved('settings.json').variables));
  });

  test('every released reason keeps its status and its code', () => {
    for (const [reason, { status, code }] of Object.entries(saved('reasons.json')))
      expect([reason, CATALOGUE[reason]?.status, CATALOGUE[reason]?.code]).toEqual([reason, status, code]);
  });

  test('the package and the client export all that they did', () => {
    const { entries, bin, values, types, methods } = saved('client.json');
    const manifest = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
    expect(manifest.bin).toMatchObject(bin);
    expect(Object.keys(manifest.exports)).toEqual(expect.arrayContaining(entries));
    expect(Object.keys(client)).toEqual(expect.arrayContaining(values));
    expect(methods.filter((name) => typeof client.GatewayClient.prototype[name] !== 'function')).toEqual([]);

    const index = path.join(ROOT, 'dist/client/index.d.ts');
    const program = ts.createProgram([index], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
    const checker = program.getTypeChecker();
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(index)));
    expect(exported.map(({ name }) => name)).toEqual(expect.arrayContaining(types));
  });
});
