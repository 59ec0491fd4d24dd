import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMMANDS } from '../../service/cli/commands.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { gatewayForTest } from '../support/cards.js';
import { cleanEnvironment, clientFor, MAIN, runCli, spawnGateway } from '../support/gateway.js';
import { fileForTest, folderForTest } from '../support/scratch.js';

const imageFile = (name) => fileForTest('card.json', JSON.stringify(SAMPLES[name].image()));
const at = ({ url, stateDir }) => ['--port', new URL(url).port, '--state-dir', stateDir];

test('help names every command, and each command its options', async () => {
  const { code, stdout } = await runCli(['--help']);
  expect([code, Object.keys(COMMANDS).filter((name) => !stdout.includes(`  ${name} `))]).toEqual([0, []]);
  expect((await runCli(['serve', '--help'])).stdout).toMatch(/--\[no-\]pcsc .*--ctapi LIBRARY/s);
});

test.each([
  [['frobnicate'], 'unknown command "frobnicate"'],
  [['serve', '--prot', '1'], 'unknown option --prot'],
  [['serve', '--port'], '--port needs a value'],
  [['serve', '--port', '99999'], '--port must be a whole number'],
  [['serve', '--state-dir', '/dev/null/state'], 'cannot read /dev/null/state/'],
  [['serve', '--tls-cert', '/no/a', '--tls-key', '/no/b'], 'TLS certificate /no/a'],
  [['decode'], 'needs a FILE'],
  [['decode', '/no/card'], 'cannot read /no/card: it does not exist'],
  [['decode', '-', '--format', 'csv'], '--format must be json or'],
  [['read', '--wait', 'long'], '--wait must be a number'],
])('the wrong call %j is named in one line, with exit code 2', async (args, message) => {
  const { code, stdout, stderr } = await runCli(args);
  expect([code, stdout, stderr.trimEnd().split('\n')]).toEqual([2, '', [expect.stringContaining(message)]]);
});

describe('decode', () => {
  test('prints the card, or the problem with exit code 1', async () => {
    const good = await runCli(['decode', imageFile('egk')]);
    expect([good.code, JSON.parse(good.stdout).person.familyName]).toEqual([0, 'Hößler']);
    const bad = await runCli(['decode', imageFile('kvk-inconsistent'), '--lang', 'en']);
    expect([bad.code, JSON.parse(bad.stdout)]).toMatchObject([
      1,
      { code: 3021, display: 'Data inconsistent' },
    ]);
  });

  test('passes bytes through pipes unharmed', async () => {
    const fixed = await runCli(['decode', '-', '--format', 'kvk-fixed'], {
      input: Buffer.from(buildKvk().memory, 'hex'),
    });
    expect(fixed.bytes).toHaveLength(219);
    const again = await runCli(['decode', '-', '--format', 'gdt', '--patient-number', '7'], {
      input: fixed.bytes,
    });
    expect(again.stdout).toContain('01030007\r\n');
  });

  test('stops reading an endless input', async () => {
    expect(JSON.parse((await runCli(['decode', '/dev/zero'])).stdout).detail).toContain('256 KiB');
  });
});

describe('serve', () => {
  test('--demo prints a curl line that returns the sample card and a one-time link, and SIGTERM ends it cleanly', async () => {
    const gateway = await spawnGateway(['--demo'], {
      env: { EGK_GATEWAY_TOKEN: '', EGK_GATEWAY_LISTEN: '', EGK_GATEWAY_PCSC: 'off' },
    });
    onTestFinished(() => gateway.stop());
    const [, token, url] = /curl -X POST -H "Authorization: Bearer (\w+)" (\S+)\/v1\/read/.exec(
      gateway.output(),
    );
    expect(readFileSync(`${gateway.stateDir}/token`, 'utf8').trim()).toBe(token);
    const client = clientFor(url, token);
    const [, code] = /Console: \S+#code=(\w+)\n/.exec(gateway.output());
    expect((await client.call('POST', '/v1/console/sign-in', { code })).status).toBe(200);
    expect((await client.call('POST', '/v1/read')).body).toMatchObject({
      simulated: true,
      generation: 'G2.1',
    });
    expect((await client.call('GET', '/v1/simulator')).body.mobile.records).toBe(3);
    const socket = await client.events();
    expect([await gateway.stop(), (await socket.closed).code]).toEqual([0, 1001]);
  });

  test('keeps the token out of its output, and logs to a file when asked', async () => {
    const log = `${folderForTest()}/logs/gateway.log`;
    const gateway = await spawnGateway(['--no-pcsc', '--log-file', log]);
    await gateway.stop();
    const lines = readFileSync(log, 'utf8').trim().split('\n');
    expect(lines.map((line) => JSON.parse(line).msg)).toEqual(['listening', 'stopped']);
    expect(gateway.output() + lines.join()).not.toContain(gateway.token);
  });

  test('exits on a wrong setting also when a service host has forked it', async () => {
    const child = fork(MAIN, ['serve', '--port', 'none'], {
      env: cleanEnvironment(folderForTest()),
      silent: true,
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    expect(await once(child, 'exit')).toEqual([2, null]);
  });

  test('names a taken port in one line', async () => {
    const { port } = new URL((await gatewayForTest()).url);
    const { code, stderr } = await runCli(['serve', '--no-pcsc', '--port', port]);
    expect([code, stderr]).toEqual([
      2,
      `egk-gateway: cannot listen on port ${port} of 127.0.0.1: another program uses it\n`,
    ]);
  });
});

test('read asks the running service, in any format, and says so when there is none', async () => {
  const gateway = await gatewayForTest({ demo: true });
  expect((await runCli(['read', '--format', 'text', ...at(gateway)])).stdout).toContain(
    'card.person.familyName=Hößler',
  );
  await gateway.call('POST', '/v1/simulator/remove');
  const empty = await runCli(['read', '--reader', 'simulator', '--wait', '0', ...at(gateway)]);
  expect([empty.code, JSON.parse(empty.stdout).reason]).toEqual([1, 'no-card']);
  await gateway.stop();
  const gone = await runCli(['read', ...at(gateway)]);
  expect([gone.code, JSON.parse(gone.stdout).reason]).toEqual([1, 'service-unavailable']);
});

test('token and console print what opens the service', async () => {
  const gateway = await gatewayForTest();
  expect((await runCli(['token', ...at(gateway)])).stdout).toBe(`${gateway.token}\n`);
  expect((await runCli(['console', ...at(gateway)])).stdout).toContain(`${gateway.url}/#code=`);
});

test('pair lists a request with its origin and code, approves it by that code, and revokes it', async () => {
  const gateway = await gatewayForTest();
  const origin = 'https://praxis.example';
  const page = (path, body) =>
    gateway.call('POST', path, body, { headers: { origin, authorization: undefined } });
  const pair = (...args) => runCli(['pair', ...args, ...at(gateway)]);
  const { id, code, secret } = (await page('/v1/pairings')).body;
  expect((await pair()).stdout).toContain(`Code ${code}  ${origin}`);
  expect(await pair('approve', origin)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No request'),
  });
  expect((await pair('approve', code, '--allow-erase')).code).toBe(0);
  expect((await page(`/v1/pairings/${id}/token`, { secret })).body.mayErase).toBe(true);
  expect((await pair('revoke', origin)).stdout).toBe(`Revoked  ${origin}\n`);
  expect(JSON.parse((await pair('list', '--json')).stdout)).toEqual({ pairings: [] });
});
