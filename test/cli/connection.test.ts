/** How the commands reach the service, and what they say when they cannot. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { nodeTransport } from '../../service/app/node-transport.js';
import { gatewayForTest } from '../support/cards.js';
import { certificateForTest } from '../support/certificate.js';
import { runCli, startGateway } from '../support/gateway.js';
import { fileForTest, folderForTest } from '../support/scratch.js';
import { portOf, spawnWatch } from './watching.js';

const run = (gateway, args, env) =>
  runCli([...args, ...portOf(gateway)], { env: { EGK_GATEWAY_TOKEN: gateway.token ?? 'any', ...env } });

async function otherProgram(answer) {
  const server = http.createServer((_request, response) => answer(response)).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${server.address().port}` };
}

/** `read` prints the problem, and a command for people prints its detail. */
async function expectProblem(gateway, reason, detail) {
  const [read, list] = await Promise.all([
    run(gateway, ['read', '--lang', 'en']),
    run(gateway, ['token', '--list']),
  ]);
  expect([read.code, JSON.parse(read.stdout)]).toMatchObject([1, { reason, detail }]);
  expect(list).toMatchObject({ code: 1, stdout: '', stderr: `egk-gateway: ${detail}\n` });
}

test('a token that the service does not know is named as such', async () => {
  const { url } = await gatewayForTest();
  const detail =
    "The service on this port does not know the token. It may be another user's, or have another state folder.";
  await expectProblem({ url, token: 'wrong' }, 'unauthorized', detail);
});

test('a stopped service is named with its address and the cause', async () => {
  const gateway = await startGateway();
  await gateway.stop();
  await expectProblem(gateway, 'service-unavailable', `No service answers at ${gateway.url} (ECONNREFUSED).`);
});

test('an answer that breaks off is not taken for a whole one', async () => {
  const other = await otherProgram((response) =>
    response.writeHead(200, { 'card-id': 'x' }).write('{}', () => response.destroy()),
  );
  await expectProblem(other, 'service-unavailable', `No service answers at ${other.url} (ECONNRESET).`);
});

test.each([
  ['an error page', (response) => response.writeHead(404).end('<h1>Not found</h1>')],
  ['a page', (response) => response.end('<h1>Hello</h1>')],
  ['nothing', (response) => response.end()],
])('another program that answers with %s is named as such', async (_, answer) => {
  await expectProblem(
    await otherProgram(answer),
    'service-unavailable',
    'Another program answers on the port.',
  );
});

test('a request ends at its deadline, or when it is aborted', async () => {
  const url = new URL((await otherProgram(() => undefined)).url);
  const request = { method: 'GET', headers: {} };
  await expect(nodeTransport({ tls: {} }, { ms: 20 })(url, request)).rejects.toThrow('ABORT_ERR');
  const signal = AbortSignal.timeout(20);
  await expect(nodeTransport({ tls: {} }, { ms: 600_000 })(url, { ...request, signal })).rejects.toThrow(
    'ABORT_ERR',
  );
});

test('over TLS, the configured certificate is trusted whatever its name, and no other', async () => {
  const [own, other] = [certificateForTest('empfang.example'), certificateForTest('empfang.example')];
  const gateway = await gatewayForTest({ demo: true, tls: own });
  const read = ({ cert, key }) =>
    run(gateway, ['read'], { EGK_GATEWAY_TLS_CERT: cert, EGK_GATEWAY_TLS_KEY: key });
  const [trusted, refused] = await Promise.all([own, other].map(read));
  expect(JSON.parse(trusted.stdout).person.familyName).toBe('Hößler');
  expect(JSON.parse(refused.stdout)).toMatchObject({
    reason: 'service-unavailable',
    detail: expect.stringContaining('CERT'),
  });
});

const TELL_LOADED = `
  process.on('exit', () => {
    const loaded = [...process.moduleLoadList, ...Object.keys(require.cache)].join().replaceAll('\\\\', '/');
    console.error('Loaded:', JSON.stringify(['undici', 'node_modules/ws/'].filter((name) => loaded.includes(name))));
  });`;

test('no command loads the library behind fetch, or ws, since either would double its time', async () => {
  const hook = `--import=${pathToFileURL(fileForTest('tell-loaded.cjs', TELL_LOADED))}`;
  const heavy = "void globalThis.Headers; await import('ws');";
  const control = execFileSync(process.execPath, [
    hook,
    '--input-type=module',
    '-e',
    `console.error = console.log; ${heavy}`,
  ]);
  expect(String(control)).toBe('Loaded: ["undici","node_modules/ws/"]\n');

  const gateway = await gatewayForTest({ demo: true });
  const env = { NODE_OPTIONS: hook };
  for (const args of [['read'], ['pair', 'list'], ['token', '--list'], ['console'], ['doctor']])
    expect(await run(gateway, args, env), args[0]).toMatchObject({ code: 0, stderr: 'Loaded: []\n' });
  const watch = spawnWatch(gateway, folderForTest(), ['--reader', 'simulator-mobile'], { env });
  await expect.poll(() => watch.stdout).toContain('.json');
  await watch.stop();
  expect(watch.stderr).toContain('Loaded: []');
});
