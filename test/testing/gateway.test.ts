/** What `egk-gateway/testing` offers. test/system/vendor-tests.test.ts runs it from the installed package. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { GatewayClient } from '../../clients/typescript/node.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { packageFile } from '../../service/support/package.js';
import { startTestGateway } from '../../service/testing/index.js';
import { scratchFolder } from '../support/gateway.js';

async function startForTest(options) {
  const gateway = await startTestGateway(options);
  onTestFinished(gateway.stop);
  return gateway;
}

function folderForTest() {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const answers = (url) => fetch(`${url}/health`).then(Boolean, () => false);

describe('one gateway for many tests', () => {
  let gateway;
  beforeAll(async () => void (gateway = await startTestGateway()));
  afterEach(() => gateway.remove());
  afterAll(() => gateway.stop());
  const next = () => gateway.client.next({ waitSeconds: 0 });

  test('starts with an empty reader and an empty mobile terminal, and no other', async () => {
    const ids = (await gateway.client.readers()).map(({ id }) => id);
    expect(ids.sort()).toEqual([gateway.readerId, gateway.mobileReaderId].sort());
    for (const readerId of ids)
      await expect(gateway.client.read({ readerId, waitSeconds: 0 })).rejects.toMatchObject({
        reason: 'no-card',
      });
  });

  test('every insertion is the next patient, even that of the same sample', async () => {
    for (const sample of [undefined, 'egk', SAMPLES.egk.image()]) {
      await gateway.insert(sample);
      expect((await next()).person.familyName).toBe('Hößler');
      await expect(next()).rejects.toMatchObject({ reason: 'card-already-read' });
    }
  });

  test('lists its samples, and names them when it is asked for another', async () => {
    expect(gateway.samples).toEqual(Object.keys(SAMPLES));
    await expect(gateway.insert('passport')).rejects.toThrow('The simulator knows only: egk,');
  });

  test('each fault causes the problem that it is named after', async () => {
    for (const reason of gateway.faults) {
      await gateway.fail(reason);
      // The card that was pulled is gone by now.
      await expect(next()).rejects.toMatchObject({ reason: reason === 'card-removed' ? 'no-card' : reason });
      await gateway.remove();
    }
  });

  test('a card after an unplugging is the next patient, even if the same sample was in before', async () => {
    await gateway.insert('egk');
    await next();
    await gateway.fail('reader-unavailable');
    await gateway.remove();
    await gateway.insert('egk');
    expect((await next()).person.familyName).toBe('Hößler');
  });

  test('the samples have the verdicts that the manual gives them', async () => {
    const verdicts = {};
    for (const sample of [
      'egk',
      'egk-private',
      'egk-shortened',
      'egk-long-names',
      'kvk',
      'egk-expired',
      'egk-g1',
    ]) {
      await gateway.insert(sample);
      verdicts[sample] = (await next()).valid;
    }
    expect(Object.keys(verdicts).filter((sample) => !verdicts[sample])).toEqual(['egk-expired', 'egk-g1']);
  });

  test('a fault lasts until the card is removed', async () => {
    expect(gateway.faults).toContain('card-mute');
    await gateway.fail('card-mute');
    await expect(next()).rejects.toMatchObject({ reason: 'card-mute' });
    await gateway.remove();
    await expect(next()).rejects.toMatchObject({ reason: 'no-card' });
  });

  test('the mobile terminal gives what was stored, once it is unlocked', async () => {
    const { client, mobileReaderId } = gateway;
    await gateway.storeRecord('egk-shortened');
    expect(await client.read({ readerId: mobileReaderId, waitSeconds: 0 })).toHaveProperty('mobile');
    await gateway.storeRecord();
    await gateway.lockMobile();
    await expect(client.read({ readerId: mobileReaderId, waitSeconds: 0 })).rejects.toMatchObject({
      reason: 'terminal-locked',
    });
    await gateway.lockMobile(false);
    const names = [];
    for await (const { card } of client.records(mobileReaderId)) names.push(card.person.familyName);
    expect(names).toEqual(['Özdemir', 'Hößler']);
  });

  test('a record can be stored in a locked mobile terminal', async () => {
    await gateway.lockMobile();
    await gateway.storeRecord('kvk');
    await gateway.lockMobile(false);
    const types = [];
    for await (const { card } of gateway.client.records(gateway.mobileReaderId)) types.push(card.type);
    expect(types).toEqual(['kvk']);
  });

  test('an online result is refused without a Konnektor', async () => {
    await expect(gateway.insert('egk', { onlineResult: 3 })).rejects.toThrow('konnektor: true');
  });
});

test("the Konnektor's online check gives the result that was asked for", async () => {
  const { client, insert, remove, readerId } = await startForTest({ konnektor: true });
  await insert('egk', { onlineResult: 3 });
  const card = await client.next({ waitSeconds: 0, onlineCheck: true });
  expect(card).toMatchObject({ readerId, onlineCheck: { result: 3 } });
  expect(await remove()).toMatchObject({ id: readerId, state: 'empty' });
});

test('a page of an allowed origin may call with the token, and no other', async () => {
  const { url, token } = await startForTest({ allowOrigins: ['http://localhost:5173'] });
  const statusFor = async (origin) =>
    (await fetch(`${url}/v1/readers`, { headers: { origin, authorization: `Bearer ${token}` } })).status;
  expect([await statusFor('http://localhost:5173'), await statusFor('http://localhost:1')]).toEqual([
    200, 403,
  ]);
});

test('a pairing of an approved origin needs no person', async () => {
  const { url, insert } = await startForTest({ approveOrigins: ['app://praxis'] });
  const client = new GatewayClient({ url, origin: 'app://praxis' });
  await client.pair({ onCode: () => expect.unreachable() });
  await insert('kvk');
  expect((await client.next()).type).toBe('kvk');
});

test('a wrong option and a taken port are named', async () => {
  await expect(startTestGateway({ allowOrigins: ['localhost'] })).rejects.toThrow(/not start: allowOrigins/);
  const { port } = new URL((await startForTest()).url);
  await expect(startTestGateway({ port: Number(port) })).rejects.toThrow(port);
});

test("the user's own configuration and state are neither read nor written", async () => {
  const home = folderForTest();
  mkdirSync(path.join(home, 'egk-gateway'));
  writeFileSync(path.join(home, 'egk-gateway/config.json'), 'no configuration');
  onTestFinished(() => vi.unstubAllEnvs());
  for (const name of ['XDG_CONFIG_HOME', 'XDG_STATE_HOME', 'EGK_GATEWAY_STATE_DIR']) vi.stubEnv(name, home);
  vi.stubEnv('EGK_GATEWAY_TOKEN', 'of-the-real-service');
  vi.stubEnv('EGK_GATEWAY_SERIAL', path.join(home, 'terminal'));

  const { client, token } = await startForTest();
  await client.call('POST', '/v1/programs', { body: { name: 'Reception' } });
  expect(token).not.toBe('of-the-real-service');
  expect(await client.readers()).toHaveLength(2);
  expect(readdirSync(home, { recursive: true })).toEqual(['egk-gateway', 'egk-gateway/config.json']);
});

test.each([
  ['stops it twice', (child) => child.stdin.end('stop')],
  ['forgets to stop it', (child) => child.stdin.end()],
  ['is killed with its whole group', (child) => process.kill(-child.pid, 'SIGKILL')],
])('neither port nor folder is left when the test %s', async (_, end) => {
  const program = `
    import { text } from 'node:stream/consumers';
    import { startTestGateway } from 'egk-gateway/testing';
    const { url, client, stop } = await startTestGateway();
    await client.call('POST', '/v1/programs', { body: { name: 'Reception' } });
    console.log(url);
    if (await text(process.stdin)) await stop().then(stop);`;
  const TMPDIR = folderForTest();
  const child = spawn(process.execPath, ['--input-type=module', '--eval', program], {
    cwd: packageFile('.'),
    env: { ...process.env, TMPDIR },
    detached: true,
  });
  const [url] = await once(createInterface(child.stdout), 'line');
  const [stateDir] = readdirSync(TMPDIR).map((name) => path.join(TMPDIR, name));
  expect([existsSync(stateDir), await answers(url)]).toEqual([true, true]);

  end(child);
  const [code] = await once(child, 'exit');
  expect(code ?? 0).toBe(0);
  await expect.poll(async () => [readdirSync(TMPDIR), await answers(url)]).toEqual([[], false]);
});
