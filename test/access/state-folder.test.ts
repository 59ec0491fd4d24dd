/** What the built service demands of its state folder and its configuration before it starts. */
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, spawnGateway } from '../support/gateway.js';
import { fileForTest, folderForTest } from '../support/scratch.js';
import { commandFor } from './support.js';

/** The time limit ends a service that starts although it should not. */
const tryToServe = (...args) => runCli(['serve', '--no-pcsc', '--port', '0', ...args], { timeout: 10_000 });

const refused = (cause) => ({
  code: 2,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^egk-gateway: .*${cause}.*\\n$`)),
});

async function serve(args, options) {
  const gateway = await spawnGateway(['--no-pcsc', ...args], options);
  onTestFinished(() => gateway.stop('SIGKILL'));
  return gateway;
}

test('a second service on the folder refuses to start, by whatever name, and one after a kill does start', async () => {
  const [stateDir, link] = [folderForTest(), `${folderForTest()}/link`];
  symlinkSync(stateDir, link);
  const first = await serve(['--state-dir', stateDir]);
  for (const name of [stateDir, link])
    expect(await tryToServe('--state-dir', name)).toMatchObject(
      refused(`another egk-gateway is using the state folder ${name}`),
    );
  // A service that stands still, as in a debugger, has not given its folder up.
  first.child.kill('SIGSTOP');
  expect(await tryToServe('--state-dir', stateDir)).toMatchObject(refused('another egk-gateway'));
  await first.stop('SIGKILL');
  expect((await (await serve(['--state-dir', stateDir])).call('GET', '/v1/readers')).status).toBe(200);
});

test.each(['x', 'fifteen-letters'])('the token file %j is refused, and left as it is', async (token) => {
  const stateDir = folderForTest();
  writeFileSync(`${stateDir}/token`, token);
  expect(await tryToServe('--state-dir', stateDir)).toMatchObject(refused('no usable token'));
  expect(readFileSync(`${stateDir}/token`, 'utf8')).toBe(token);
});

test('a short token in the variable still works, and the log and doctor warn of it', async () => {
  const gateway = await serve([], { env: { EGK_GATEWAY_TOKEN: 'short' } });
  await expect.poll(gateway.output).toContain('short enough to be guessed');
  expect((await commandFor(gateway)(['doctor'])).stdout).toMatch(/warn .*short enough to be guessed/i);
});

const deep = (open, close, inner = '') => open.repeat(50_000) + inner + close.repeat(50_000);

test.each([
  ['lists', `{\n"listen": ${deep('[', ']')}}`],
  ['objects', `{\n"serial": ${deep('{"a":', '}', '1')}}`],
  ['lists that never end', `{\n"listen": ${deep('[', '')}`],
])('a configuration of 50,000 nested %s is refused in one line', async (_, content) => {
  expect(await tryToServe('--config', fileForTest('config.json', content))).toMatchObject(
    refused('line 2: this is nested deeper than 16 levels'),
  );
});

test.each(['settings.json', 'pairings.json', 'programs.json'])('so is such a %s', async (name) => {
  const stateDir = folderForTest();
  writeFileSync(`${stateDir}/${name}`, `{"pairings": [], "programs": [], "serial": ${deep('[', ']')}}`);
  expect(await tryToServe('--state-dir', stateDir)).toMatchObject(refused(`${name} is damaged`));
});
