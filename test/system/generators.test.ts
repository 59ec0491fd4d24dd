/** Clients that other people's generators make from the API description, compiled under strict and run. */
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inProject } from '../../deploy/packaging/workspace.js';
import { startTestGateway } from '../../service/testing/index.js';
import { NEWEST_NODE } from '../terminals/newest-node.js';
import { VENDOR_TOOLS } from './install-files.js';
import { vendorProject, vendorTool } from './vendor-project.js';

const DESCRIPTION = inProject('openapi/openapi.json');

const project = vendorProject();
let gateway;

beforeAll(async () => {
  symlinkSync(path.join(VENDOR_TOOLS, 'node_modules'), project.file('node_modules'));
  gateway = await startTestGateway();
});
afterAll(() => gateway.stop());

/** Both generators need Node 22 or later. */
const generate = (tool, ...args) => project.run(NEWEST_NODE.file, vendorTool(tool), ...args);

/** `source` has the function `describeCard`. It runs once with a good card and once with a blocked one. */
async function outputsOf(name, source) {
  project.write(`${name}/main.ts`, `${source}\ndescribeCard().then((line: string) => console.log(line));`);
  const flags = ['--strict', '--skipLibCheck', '--target', 'es2022', '--module', 'node16'];
  await project.node(vendorTool('tsc'), ...flags, `${name}/main.ts`);
  const outputs = [];
  for (const sample of ['egk', 'egk-blocked']) {
    await gateway.insert(sample);
    outputs.push(await project.node(`${name}/main.js`));
  }
  return outputs;
}

test("orval's client reads a card and a problem, and its zod schemas accept the request and the card", async () => {
  const config = {
    client: { input: DESCRIPTION, output: { target: 'orval/api.ts', client: 'fetch', baseUrl: gateway.url } },
    zod: { input: DESCRIPTION, output: { target: 'orval/zod.ts', client: 'zod' } },
  };
  project.write('orval.config.mjs', `export default ${JSON.stringify(config)};`);
  await generate('orval');
  const program = `
    import { read } from './api';
    import { AskForPairingBody, ReadBody, ReadResponse } from './zod';

    async function describeCard() {
      AskForPairingBody.parse({ name: 'Praxis Müller' });
      const headers = { authorization: 'Bearer ${gateway.token}' };
      const answer = await read(ReadBody.parse({ next: true, waitSeconds: 0 }), undefined, { headers });
      if (answer.status !== 200) return answer.data.reason;
      const card = ReadResponse.parse(answer.data);
      return [card.person.familyName, card.valid].join(' ');
    }`;
  expect(await outputsOf('orval', program)).toEqual(['Hößler true', 'egk-blocked']);
});

test("hey-api's client reads a card and a problem", async () => {
  await generate('openapi-ts', '--input', DESCRIPTION, '--output', 'hey-api/generated');
  const program = `
    import { read } from './generated';

    async function describeCard() {
      const service = ${JSON.stringify({ baseUrl: gateway.url, auth: gateway.token })};
      const { data: card, error } = await read({ ...service, body: { next: true, waitSeconds: 0 } });
      return card ? [card.person.familyName, card.valid].join(' ') : String(error?.reason);
    }`;
  expect(await outputsOf('hey-api', program)).toEqual(['Hößler true', 'egk-blocked']);
});
