/** The command line against what only real stacks can show: pcscd, a pty and certificates. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { sampleCard } from '../support/cards.js';
import { listen, runCli, spawnGateway } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { terminalOnPty } from '../terminals/pty.js';
import { startPcscd } from './pcscd.js';

async function doctor(...args) {
  const { code, stdout } = await runCli(['doctor', '--port', '0', ...args]);
  return `${stdout}exit ${code}`;
}

describe('doctor', () => {
  test('names a pcscd that is not running', async () => {
    expect(await doctor()).toMatch(
      /FAIL +driver pcsc: The PC\/SC service is not running.*\n +Remedy: .*pcscd.*\nexit 1/,
    );
  });

  test('names a running pcscd that has no reader', async () => {
    const pcscd = await startPcscd({ slots: 0 });
    onTestFinished(() => pcscd.stop());
    expect(await doctor()).toMatch(
      /ok +driver pcsc: .*\nFAIL +readers: No reader is connected.\n +Remedy: Plug.*\nexit 1/,
    );
  });

  test('tries a read through pcscd, and shows nothing of the card', async () => {
    const pcscd = await startPcscd();
    onTestFinished(() => pcscd.stop());
    const card = await pcscd.slots[0].insert(sampleCard('egk'));
    onTestFinished(() => card.pull());
    await expect
      .poll(doctor)
      .toMatch(/ok +reader pcsc-virtual-pcd-a-0: .*was read.*\nWARN +reader .*is empty.*\n.*\nexit 0/);
    expect(await doctor()).not.toContain('Hößler');
  });

  test('names a mute serial terminal', async () => {
    const path = `${folderForTest()}/tty`;
    const pty = await terminalOnPty(new VirtualStationaryTerminal(), path);
    onTestFinished(() => pty.close());
    pty.line.onBlock = () => ({ kind: 'drop-block' });
    expect(await doctor('--no-pcsc', '--serial', path)).toMatch(
      /FAIL +driver serial.*answer.*\(code 4094\)\n +Remedy: .*\nexit 1/,
    );
  });
});

test('with a certificate the service speaks HTTPS and WSS, and the command line trusts that certificate alone', async () => {
  const certificate = () => {
    const [cert, key] = ['cert', 'key'].map((name) => `${folderForTest()}/${name}.pem`);
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync(
      'openssl',
      [
        'req',
        '-x509',
        '-newkey',
        'rsa:2048',
        '-nodes',
        '-days',
        '2',
        '-out',
        cert,
        '-keyout',
        key,
        ...subject,
      ],
      { stdio: 'pipe' },
    );
    return { ca: readFileSync(cert), flags: ['--tls-cert', cert, '--tls-key', key] };
  };
  const [own, other] = [certificate(), certificate()];
  const gateway = await spawnGateway(['--demo', '--no-pcsc', ...own.flags]);
  onTestFinished(() => gateway.stop());
  const socket = await listen(`${gateway.url}/v1/events`, {
    ca: own.ca,
    origin: gateway.url,
    headers: { authorization: `Bearer ${gateway.token}` },
  });
  expect([gateway.url.slice(0, 6), (await socket.next('snapshot')).cards.length]).toEqual(['https:', 1]);

  const run = (command, { flags }) =>
    runCli([command, '--port', new URL(gateway.url).port, ...flags], {
      env: { EGK_GATEWAY_TOKEN: gateway.token },
    });
  expect(JSON.parse((await run('read', own)).stdout).type).toBe('egk');
  expect(JSON.parse((await run('read', other)).stdout).reason).toBe('service-unavailable');
  expect((await run('doctor', own)).stdout).toMatch(/WARN +TLS: The certificate's validity ends/);
});
