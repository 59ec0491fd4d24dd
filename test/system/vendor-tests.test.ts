/** egk-gateway/testing from the installed tarball, in each test runner that the manual names. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inProject } from '../../deploy/packaging/workspace.js';
import { TARBALL } from './install-files.js';
import { vendorProject, vendorTool } from './vendor-project.js';

const project = vendorProject(TARBALL);

/** The same for Jest and vitest, whose fake timers must not hold up the gateway. */
const SUITE = `
  let gateway;
  beforeAll(async () => void (gateway = await startTestGateway()), 30_000);
  afterAll(() => gateway.stop());

  test('reads a card, and tells when it is gone', async () => {
    timers.useFakeTimers({ toFake: ['Date'], doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'], now: 0 });
    await gateway.insert('egk');
    expect((await gateway.client.next()).person.familyName).toBe('Hößler');
    await gateway.remove();
    await expect(gateway.client.next({ waitSeconds: 0 })).rejects.toBeInstanceOf(GatewayError);
  }, 30_000);`;

test('Jest runs it as CommonJS, with no configuration', async () => {
  project.write(
    'jest/card.test.js',
    `const { GatewayError } = require('egk-gateway/client');
    const { startTestGateway } = require('egk-gateway/testing');
    const timers = jest;${SUITE}`,
  );
  const flags = ['--json', `--cacheDirectory=${project.file('.cache')}`];
  const report = JSON.parse(await project.node(vendorTool('jest'), ...flags, 'jest/card'));
  expect(report).toMatchObject({ numPassedTests: 1, success: true });
});

test('vitest runs it', async () => {
  project.write(
    'vitest/card.test.ts',
    `import { GatewayError } from 'egk-gateway/client';
    import { startTestGateway } from 'egk-gateway/testing';
    const timers = vi;${SUITE}`,
  );
  const flags = ['--globals', '--reporter=json'];
  const report = await project.node(inProject('node_modules/.bin/vitest'), 'run', ...flags, 'vitest/card');
  expect(JSON.parse(report)).toMatchObject({ numPassedTests: 1, success: true });
});

test("node:test runs the manual's example", async () => {
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(inProject('docs/developers/testing.md'), 'utf8'));
  project.write('example.test.mjs', example);
  const report = await project.node('--test', '--test-reporter=tap', 'example.test.mjs');
  expect(report).toContain('# pass 2\n# fail 0');
});

test('the compiler finds its types, for ES modules and for CommonJS', async () => {
  const source = `
    import { GatewayClient } from 'egk-gateway/client';
    import { startTestGateway } from 'egk-gateway/testing';
    startTestGateway({ konnektor: true }).then(async ({ client, insert }) => {
      client satisfies GatewayClient;
      (await insert('egk', { onlineResult: 3 })).id satisfies string;
      // @ts-expect-error
      await insert('egk', { onlineResult: 7 });
    });`;
  const files = ['typed.mts', 'typed.cts'];
  for (const file of files) project.write(file, source);
  const flags = ['--noEmit', '--strict', '--module', 'node16', '--listFiles'];
  const listed = await project.node(inProject('node_modules/.bin/tsc'), ...flags, ...files);
  expect(listed.match(/dist\/testing\/\S+/g)).toEqual([
    'dist/testing/index.d.ts',
    'dist/testing/index.d.cts',
  ]);
});
