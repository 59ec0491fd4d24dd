/** The polling examples, run as their headers say. The web page is in browser-client.test.ts. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { packageFile } from '../../service/support/package.js';
import { gatewayForTest, gatewayWithReaders } from '../support/cards.js';
import { scratchFolder, startGateway } from '../support/gateway.js';
import { POWERSHELL } from './install-files.js';
import { execute, outputOf } from './install-root.js';

const example = (name) => packageFile(`clients/examples/${name}`);
const scratch = scratchFolder();

const FOR_POWERSHELL = {
  DOTNET_ROOT: path.join(POWERSHELL, 'lib/dotnet'),
  POWERSHELL_TELEMETRY_OPTOUT: '1',
  POWERSHELL_UPDATECHECK: 'Off',
  HOME: scratch,
};

/** The environment names it, and no example may use it. */
const proxy = http.createServer((_, response) => response.writeHead(502).end());

beforeAll(async () => {
  outputOf(await execute('fpc', [`-FE${scratch}`, example('poll.pas')]));
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
});
afterAll(() => {
  proxy.close();
  rmSync(scratch, { recursive: true, force: true });
});

describe.each([
  ['poll.sh', ['sh', example('poll.sh')], {}],
  ['poll.py', ['python3', example('poll.py')], {}],
  ['poll.pas', [path.join(scratch, 'poll')], {}],
  ['poll.ps1', [path.join(POWERSHELL, 'bin/pwsh'), '-NoProfile', example('poll.ps1')], FOR_POWERSHELL],
])('%s', (_, [command, ...args], variables) => {
  function run({ url, token }) {
    const proxied = { http_proxy: `http://127.0.0.1:${proxy.address().port}`, no_proxy: '', NO_PROXY: '' };
    const env = { ...process.env, ...variables, ...proxied, EGK_GATEWAY_TOKEN: token };
    // In a group of its own, so that a signal reaches the shell's curl too.
    const child = spawn(command, [...args, url], { env, detached: true });
    const signal = (name) => child.exitCode === null && process.kill(-child.pid, name);
    onTestFinished(() => void signal('SIGKILL'));
    const lines = [];
    for (const input of [child.stdout, child.stderr])
      createInterface({ input }).on('line', (line) => lines.push(line));
    const says = (line) => expect.poll(() => lines.at(-1)).toEqual(line);
    return { child, lines, says, signal };
  }

  test('follows the cards, and does not take one that came and went for the present patient', async () => {
    const gateway = await gatewayWithReaders();
    const { lines, says, signal } = run(gateway);
    await says('nobody: empty');
    await gateway.insert(gateway.left, 'egk');
    await says('present: Hößler, Marlene');

    signal('SIGSTOP');
    // The first of these answers the poll that may be waiting. The second is seen by none.
    await gateway.insert(gateway.left, 'kvk-private');
    await gateway.insert(gateway.left, 'egk-shortened');
    gateway.left.remove();
    signal('SIGCONT');
    await expect.poll(() => lines).toContain('already pulled: Özdemir, Elif');
    await expect.poll(() => lines.findLast((line) => !line.startsWith('already'))).toBe('nobody: empty');
    expect(lines.filter((line) => /Hößler|Özdemir/.test(line))).toHaveLength(2);

    const { remedy } = await gateway.insert(gateway.left, 'kvk-inconsistent');
    await says(`nobody: ${remedy}`);
  });

  test('gives the verdict, and takes no card a second time after its own restart', async () => {
    const gateway = await gatewayWithReaders();
    const first = run(gateway);
    await first.says('nobody: empty');
    await gateway.insert(gateway.left, 'egk-expired');
    const { warnings } = (await gateway.call('POST', '/v1/read', {})).body;
    await first.says(`invalid: Wendländer, Tobias: ${warnings[0].remedy}`);

    const second = run(gateway);
    const { problem } = (await gateway.call('GET', '/v1/poll?next=true')).body;
    expect(problem.reason).toBe('card-already-read');
    await second.says(`nobody: ${problem.remedy}`);
    expect(first.lines.at(-1)).toMatch(/^invalid/);
  });

  test('has no patient while the service is away, and tells of the gap after its restart', async () => {
    const settings = { demo: true, token: 'the-same-token-after-a-restart' };
    const first = await startGateway(settings);
    const { lines, says } = run(first);
    await says('present: Hößler, Marlene');
    await first.stop();
    await says('nobody: the service does not answer');
    await gatewayForTest({ ...settings, port: Number(new URL(first.url).port) });
    await says('present: Hößler, Marlene');
    expect(lines).toContain('gap: cards may have been missed');
  });

  test('has each card read that waits behind a Konnektor', async () => {
    const gateway = await gatewayForTest({ demo: true, demoKonnektor: true });
    const { says } = run(gateway);
    await says('present: Hößler, Marlene');
    await gateway.call('POST', '/v1/simulator/konnektor/remove', {});
    await says('nobody: empty');
    await gateway.call('POST', '/v1/simulator/konnektor/insert', { sample: 'egk-shortened' });
    await says('present: Özdemir, Elif');
  });

  test('ends with a message when the token is wrong', async () => {
    const { child, lines } = run({ ...(await gatewayForTest()), token: 'wrong' });
    expect(await once(child, 'close')).toEqual([1, null]);
    expect(lines).toEqual(['The service refuses the request. Check the token.']);
  });
});
