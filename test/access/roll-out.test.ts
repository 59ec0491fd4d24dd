/** The setting approveOrigins, the command that writes it, and lastUsedAt. */
import { chmodSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Gate } from '../../service/api/access/gate.js';
import { loadConfig } from '../../service/config/load.js';
import { SILENT } from '../../service/support/log.js';
import { gatewayForTest } from '../support/cards.js';
import { runCli, startGateway } from '../support/gateway.js';
import { asPage, ORIGIN, pair } from '../support/pairing.js';
import { fileForTest, folderForTest } from '../support/scratch.js';
import { serveSleeper } from '../support/sleep.js';
import { commandFor } from './support.js';

const APPROVING = { approveOrigins: [ORIGIN] };

async function pairAlone(gateway, origin = ORIGIN, wish = {}) {
  const page = asPage(gateway, undefined, origin);
  const { id, secret, approved } = (await page('POST', '/v1/pairings', wish)).body;
  return { approved, ...(await page('POST', `/v1/pairings/${id}/token`, { secret })).body };
}

const pairingsOf = async ({ call }) => (await call('GET', '/v1/pairings')).body.pairings;

describe('an approved origin', () => {
  test('pairs with no person, as often as it has browsers, and is listed as approved by the setting', async () => {
    const gateway = await gatewayForTest({ demo: true, ...APPROVING });
    for (let browsers = 0; browsers < 25; browsers++) {
      const { token, ...rest } = await pairAlone(gateway);
      expect(rest).toEqual({ approved: true, mayErase: false });
      expect((await asPage(gateway, token)('POST', '/v1/read', { next: true })).body.type).toBe('egk');
    }
    expect((await pairingsOf(gateway))[0]).toMatchObject({ state: 'paired', approvedBySetting: true });
    expect((await commandFor(gateway)(['pair', 'list'])).stdout).toContain(
      `${ORIGIN}, approved by the setting`,
    );
    expect((await pairAlone(gateway, 'https://other.example')).reason).toBe('pairing-pending');
  });

  test('is that very origin', async () => {
    const gateway = await gatewayForTest(APPROVING);
    for (const origin of [
      'http://praxis.example',
      `${ORIGIN}:8443`,
      'https://www.praxis.example',
      `${ORIGIN}.other.example`,
    ])
      expect([origin, (await pairAlone(gateway, origin)).reason]).toEqual([origin, 'pairing-pending']);
    for (const origin of ['*', 'https://*.praxis.example', 'praxis.example', `${ORIGIN}/desk`, 'null'])
      await expect(loadConfig({ 'approve-origin': [origin] }, {})).rejects.toThrow('must be an origin');
  });

  test('needs a person for the right to erase', async () => {
    const gateway = await gatewayForTest(APPROVING);
    expect(await pairAlone(gateway, ORIGIN, { mayErase: true })).toMatchObject({
      approved: undefined,
      reason: 'pairing-pending',
    });
  });

  test("loses its pairings for good with the setting, but keeps a person's", async () => {
    const stateDir = folderForTest();
    const first = await startGateway({ stateDir, ...APPROVING });
    const tokens = [(await pairAlone(first)).token, (await pair(first)).token];
    await first.stop();
    async function statusesWith(settings) {
      const gateway = await startGateway({ stateDir, ...settings });
      const answers = await Promise.all(tokens.map((token) => asPage(gateway, token)('GET', '/v1/readers')));
      await gateway.stop();
      return answers.map(({ status }) => status);
    }
    expect([await statusesWith(APPROVING), await statusesWith({}), await statusesWith(APPROVING)]).toEqual([
      [200, 200],
      [401, 200],
      [401, 200],
    ]);
  });

  test('keeps its 500 most recently used pairings', () => {
    const stateDir = folderForTest();
    const stored = (_, index) => ({
      id: `${index}`,
      origin: ORIGIN,
      tokenDigest: `${index}`,
      mayErase: false,
      approvedBySetting: true,
      createdAt: new Date(index * 1000).toISOString(),
    });
    writeFileSync(
      `${stateDir}/pairings.json`,
      JSON.stringify({ pairings: Array.from({ length: 500 }, stored) }),
    );
    const now = () => ({ ms: 0, date: Date.now() });
    const { pairings, lastUses } = new Gate('token-of-the-tests', { stateDir, ...APPROVING }, now, SILENT);
    lastUses.note('0');
    const { id, secret } = pairings.ask(ORIGIN, {});
    pairings.collect(id, ORIGIN, secret);
    const ids = pairings.list().map((pairing) => pairing.id);
    expect([ids.length, ids.slice(0, 2), ids.at(-1)]).toEqual([500, ['0', '2'], id]);
  });
});

describe('configure', () => {
  const configure = (file, ...args) => runCli(['configure', '--config', file, ...args]);

  test("replaces a setting, and keeps the file's comments, other settings and rights", async () => {
    const before =
      '\ufeff// Empfang\r\n{\r\n  // "demo": true,\r\n  "approveOrigins": ["https://old.example"],\r\n  "retentionSeconds": 5, // kurz\r\n}\r\n';
    const file = fileForTest('config.json', Buffer.from(before, 'utf16le'));
    chmodSync(file, 0o640);
    const flags = [
      '--approve-origin',
      'https://Praxis.example/',
      '--approve-origin',
      'https://b.example',
      '--port',
      '23022',
    ];
    expect((await configure(file, ...flags)).code).toBe(0);
    expect(await loadConfig({ config: file }, {})).toMatchObject({
      approveOrigins: [ORIGIN, 'https://b.example'],
      port: 23022,
      retentionSeconds: 5,
      demo: false,
    });
    expect(readFileSync(file, 'utf8')).toMatch(/Empfang.*"demo".*kurz/s);
    expect(statSync(file).mode & 0o777).toBe(0o640);
  });

  test('adds a setting without moving a comment, and makes a named file that others can read', async () => {
    const file = fileForTest('config.json', '{\n  "demo": true // the demo\n}\n');
    await configure(file, '--port', '23022');
    expect(readFileSync(file, 'utf8')).toBe('{\n  "port": 23022,\n  "demo": true // the demo\n}\n');
    const fresh = `${folderForTest()}/desk/config.json`;
    await configure(fresh, '--port', '23023');
    expect([(await loadConfig({ config: fresh }, {})).port, statSync(fresh).mode & 0o777]).toEqual([
      23023, 0o644,
    ]);
  });

  test("makes the user's file where there is none", async () => {
    const folder = folderForTest();
    const env = { XDG_CONFIG_HOME: folder };
    expect((await runCli(['configure', '--port', '23022'], { env })).stdout).toContain(folder);
    expect((await loadConfig({}, env)).port).toBe(23022);
  });

  test.each([
    ['{}', ['--approve-origin', 'https://*.example'], 'must be an origin'],
    ['{}', [], 'needs a setting'],
    ['{"port": null, "port": 1234}', ['--port', '1'], 'set twice'],
    ['{"port": ', ['--port', '1'], 'line 1'],
  ])('leaves %j alone for %j', async (content, flags, cause) => {
    const file = fileForTest('config.json', content);
    expect(await configure(file, ...flags)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
    expect(readFileSync(file, 'utf8')).toBe(content);
  });
});

describe('lastUsedAt', () => {
  const minutesAgo = (at) => Math.floor((Date.now() - Date.parse(at)) / 120_000);

  test('is absent until a token is used, and outlasts a restart without a grant being rewritten', async () => {
    const stateDir = folderForTest();
    const first = await startGateway({ stateDir });
    const [page, { token }] = [
      await pair(first),
      (await first.call('POST', '/v1/programs', { name: 'Import' })).body,
    ];
    const datesOf = async (gateway) =>
      [...(await pairingsOf(gateway)), ...(await gateway.call('GET', '/v1/programs')).body.programs].map(
        ({ lastUsedAt }) => lastUsedAt,
      );
    expect(await datesOf(first)).toEqual([undefined, undefined]);
    await Promise.all([page.call('GET', '/v1/readers'), asPage(first, token, null)('GET', '/v1/poll')]);
    const dates = await datesOf(first);
    expect(dates.map(minutesAgo)).toEqual([0, 0]);
    // As an administrator does to withdraw all pairings.
    rmSync(`${stateDir}/pairings.json`);
    await first.stop();
    expect(await datesOf(await gatewayForTest({ stateDir }))).toEqual([dates[1]]);
  });

  test('is saved once an hour, and not at each request', async () => {
    const gateway = await serveSleeper(['--no-pcsc']);
    const page = await pair(gateway);
    const isSavedAfterUse = async () => (
      await page.call('GET', '/v1/readers'),
      existsSync(`${gateway.stateDir}/last-used.json`)
    );
    expect(await isSavedAfterUse()).toBe(false);
    await gateway.sleep();
    expect(await isSavedAfterUse()).toBe(true);
  });

  test.each(['', '{"lastUsedAt": null}', '{"lastUsedAt": {"a": 5, "b": [{}]}}', '{"version": 9}'])(
    'in the file %j stops no start',
    async (content) => {
      const stateDir = folderForTest();
      writeFileSync(`${stateDir}/last-used.json`, content);
      expect(await pairingsOf(await gatewayForTest({ stateDir }))).toEqual([]);
    },
  );
});
