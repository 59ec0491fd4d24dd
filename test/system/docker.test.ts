import { once } from 'node:events';
import { statSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { inProject } from '../../deploy/packaging/workspace.js';
import { sampleCard } from '../support/cards.js';
import { clientFor } from '../support/gateway.js';
import { buildImage } from './docker-image.js';
import { expectNothingMissing, personOf } from './install-cards.js';
import { execute, outputOf } from './install-root.js';
import { startPcscd } from './pcscd.js';

const composeConfig = async () =>
  outputOf(await execute('docker-compose', ['--profile', 'demo', 'config'], { cwd: inProject() }));

test('docker-compose.yml is valid, and publishes the port on 127.0.0.1 alone', async () => {
  const published = [...(await composeConfig()).matchAll(/ports:\n((?: +- .*\n)+)/g)].map(([, list]) =>
    list.trim(),
  );
  expect(published).toEqual(Array(2).fill('- 127.0.0.1:23021:23021/tcp'));
});

describe("the Dockerfile's commands, run without a Docker engine", () => {
  let image;
  beforeAll(async () => void (image = await buildImage()));
  afterAll(() => image?.discard());

  async function start(args) {
    const container = image.start(args);
    const ended = once(container, 'exit');
    const stop = () => (container.kill(), ended);
    onTestFinished(stop);
    await expect.poll(image.isHealthy).toBe(true);
    return { pid: container.pid, stop };
  }
  const command = async (...args) => outputOf(await image.exec(['egk-gateway', ...args]));

  test("give a gateway that reads a card through the host's pcscd without root, and is healthy while it serves", async () => {
    const pcscd = await startPcscd();
    onTestFinished(() => pcscd.stop());
    await pcscd.slots[0].insert(sampleCard('egk'));
    const { pid, stop } = await start();
    expect(statSync(`/proc/${pid}`).uid).not.toBe(0);
    expect(JSON.parse(await command('read')).person).toEqual(personOf('egk'));
    await expectNothingMissing(await command('token'), pcscd.slots[0].readerId);

    // A published port arrives at another address than 127.0.0.1, with the Host that the caller used.
    const published = clientFor('http://127.0.0.2:23021', await command('token'));
    expect(
      (await published.call('GET', '/v1/readers', undefined, { headers: { host: '127.0.0.1:23021' } }))
        .status,
    ).toBe(200);

    expect(await stop()).toEqual([0, null]);
    expect(await image.isHealthy()).toBe(false);
  });

  test("run the compose file's demo, with the token in the volume", async () => {
    const token = await command('token');
    const [, list] = /command:\n((?: +- .*\n)+)/.exec(await composeConfig());
    await start(
      list
        .trim()
        .split('\n')
        .map((line) => line.trim().slice('- '.length)),
    );
    expect(JSON.parse(await command('read'))).toMatchObject({ simulated: true });
    expect(await command('token')).toBe(token);
  });

  test('give a health check that also passes with TLS', async () => {
    const [cert, key] = ['cert.pem', 'key.pem'].map((name) => `/var/lib/egk-gateway/${name}`);
    const selfSigned =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=praxis.example';
    outputOf(await image.exec(['openssl', ...selfSigned.split(' '), '-out', cert, '-keyout', key]));
    await start(['serve', '--no-pcsc', '--tls-cert', cert, '--tls-key', key]);
  });
});
