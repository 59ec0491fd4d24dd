import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { describeApi } from '../../openapi/describe.js';
import { FORMATS } from '../../service/core/formats/table.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { breaksIn } from '../release/breaks.js';
import { RELEASES } from '../release/released.js';
import { gatewayForTest } from '../support/cards.js';
import { useApi } from './generated-client.js';

test('a program with a generated client compiles under strict', { timeout: 60_000 }, () => {
  const program = ts.createProgram([path.join(import.meta.dirname, 'generated-client.ts')], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2020.d.ts', 'lib.dom.d.ts'],
    types: [],
    skipLibCheck: true,
    noEmit: true,
  });
  const errors = ts.getPreEmitDiagnostics(program);
  expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});

test('that program gets from the service what its types say', async () => {
  const { call, url, token } = await gatewayForTest({ demo: true });
  await call('POST', '/v1/simulator/insert', { sample: 'egk' });
  expect(await useApi(url, token, buildKvk())).toEqual({
    names: ['Hößler', 'Hößler', 'Bärwald', 'Hößler'],
    text: expect.stringContaining('card.person.familyName=Hößler'),
    status: 404,
  });
});

const otherFormats = (api) => api.paths['/v1/read'].post.responses[200]['x-other-formats'];

test("every format's media type is described, and losing one counts as a break", () => {
  const types = new Set(Object.values(FORMATS).map(({ mediaType }) => mediaType));
  expect(new Set(Object.keys(otherFormats(JSON.parse(describeApi()))))).toEqual(types);
  for (const type of types) {
    const api = JSON.parse(describeApi());
    delete otherFormats(api)[type];
    expect(breaksIn(RELEASES[0].saved('openapi.json'), api), type).toEqual([expect.stringContaining(type)]);
  }
});
