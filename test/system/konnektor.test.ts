/** The built program with a Konnektor: setup, doctor, and the README's lines in a browser. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { describe, expect, onTestFinished, test } from 'vitest';
import { SIMULATED_CONTEXT, SLOTS } from '../../service/drivers/simulator/konnektor/konnektor.js';
import { packageFile } from '../../service/support/package.js';
import { CARDS, konnektorForTest } from '../konnektor/practice.js';
import { flagsOf, PASSWORD, USER } from '../konnektor/server.js';
import { runCli, spawnGateway } from '../support/gateway.js';
import { fileForTest, folderForTest } from '../support/scratch.js';
import {
  approveInConsole,
  goTo,
  launchChromium,
  openConsole,
  openPage,
  shows,
  startSite,
} from './browser.js';

const SECRETS = new RegExp(`Kennwort|${Buffer.from(`${USER}:${PASSWORD}`).toString('base64').slice(0, 16)}`);

async function gatewayOn(flags) {
  const gateway = await spawnGateway(['--no-pcsc', '--log-level', 'debug', ...flags]);
  onTestFinished(() => gateway.stop());
  return gateway;
}

describe('konnektor setup', () => {
  const setup = (args, ...answers) => runCli(['konnektor', 'setup', ...args], { input: answers.join('\n') });

  test('needs only the address, and prints settings with which a card is read', async () => {
    const konnektor = await konnektorForTest();
    const { url, passwordFile } = konnektor.settings;
    const { code, stdout, stderr } = await setup(
      [url],
      'y',
      ...Object.values(SIMULATED_CONTEXT),
      USER,
      passwordFile,
    );
    expect([code, JSON.parse(stdout)]).toEqual([
      0,
      { konnektor: { ...konnektor.settings, yieldSeconds: undefined } },
    ]);
    expect(stderr).toMatch(/CN=konnektor\.konlan[^]*Simulated Konnektor[^]*\(T1\), connected/);
    expect(stderr.replaceAll(':', '').toLowerCase()).toContain(konnektor.settings.fingerprint);
    expect(stdout + stderr).not.toMatch(SECRETS);

    konnektor.simulator.insert(CARDS.Adler);
    const gateway = await gatewayOn(['--config', fileForTest('config.json', stdout)]);
    expect((await gateway.call('POST', '/v1/read', {})).body.person.familyName).toBe('Adler');
    expect(await gateway.stop()).toBe(0);
    expect(gateway.output()).not.toMatch(SECRETS);
    expect(gateway.output()).not.toMatch(/Adler|8027688311/);
  });

  test('shows the maker first, and sends no login unless a person confirms the certificate', async () => {
    const konnektor = await konnektorForTest({ login: false });
    const requests = [];
    konnektor.before = ({ operation, request }) =>
      void requests.push([operation, request.headers.authorization]);
    const login = {
      user: USER,
      passwordFile: fileForTest('password', PASSWORD),
      fingerprint: 'ab'.repeat(32),
    };
    for (const answer of ['', 'n']) {
      const { code, stdout, stderr } = await setup(flagsOf({ ...konnektor.settings, ...login }), answer);
      expect([code, stdout]).toEqual([1, '']);
      expect(stderr).toMatch(/Simulated Konnektor[^]*NOT the certificate[^]*not confirmed/);
    }
    expect(requests).toEqual(Array(2).fill(['directory', undefined]));
  });

  test('names what the Konnektor refuses, and what will keep it from reading', async () => {
    const konnektor = await konnektorForTest();
    const refused = await setup(flagsOf({ ...konnektor.settings, mandantId: 'Andere' }));
    expect(refused).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('(code 4004)') });
    konnektor.simulator.terminal().slots.get(SLOTS.smcb).pin = 'VERIFIABLE';
    const locked = await setup(konnektor.flags);
    expect(locked).toMatchObject({ code: 1, stderr: expect.stringContaining('not unlocked') });
    expect(JSON.parse(locked.stdout).konnektor).toEqual(konnektor.settings);
    expect(await setup([])).toMatchObject({ code: 2, stderr: expect.stringContaining('setup URL') });
  });
});

test('doctor names each cause with a remedy of its own, reads no card, and keeps secrets out of its zip', async () => {
  const konnektor = await konnektorForTest();
  const { simulator } = konnektor;
  const zip = path.join(folderForTest(), 'support.zip');
  const remedies = new Set();
  async function doctor(settings = {}) {
    const flags = flagsOf({ ...konnektor.settings, ...settings });
    const { stdout } = await runCli(['doctor', '--json', '--no-pcsc', '--support-zip', zip, ...flags]);
    const zipped = Object.values(unzipSync(readFileSync(zip))).map((file) => strFromU8(file));
    expect(stdout + zipped.join()).not.toMatch(SECRETS);
    const { message, remedy } = JSON.parse(stdout).findings.find(({ check }) => check === 'driver konnektor');
    remedies.add(remedy);
    return message;
  }
  const passwordFile = fileForTest('password', 'anderes Kennwort');
  simulator.insert(CARDS.Adler);
  expect(await doctor()).toContain('accepts the login and the context');
  expect(await doctor({ fingerprint: 'ab'.repeat(32) })).toContain('does not match konnektor.fingerprint');
  expect(await doctor({ passwordFile })).toContain('refuses the login');
  expect(await doctor({ workplaceId: 'Keller' })).toContain('not assigned');
  simulator.terminal().slots.get(SLOTS.smcb).pin = 'VERIFIABLE';
  expect(await doctor()).toContain('SMC-B (practice card) is not unlocked');
  simulator.remove('T1', SLOTS.smcb);
  expect(await doctor()).toContain('no SMC-B');
  await konnektor.stop();
  expect(await doctor({ passwordFile })).toContain('cannot be reached');
  expect([remedies.size, konnektor.counts.ReadVSD]).toEqual([7, undefined]);
});

test("the README's lines read a card through a Konnektor, and the console names a locked SMC-B", async () => {
  const [, lines] = /```js\n(.*?)\n```/s.exec(readFileSync(packageFile('README.md'), 'utf8'));
  const [konnektor, site, browser] = await Promise.all([konnektorForTest(), startSite(), launchChromium()]);
  onTestFinished(() => (site.stop(), browser.close()));
  const gateway = await gatewayOn([...konnektor.flags, '--port', '23021']);
  const page = await openPage(browser, site.origin);
  await page.addScriptTag({ type: 'module', content: lines });
  const consolePage = await openConsole(browser, gateway);
  await approveInConsole(consolePage, page);
  konnektor.simulator.insert(CARDS.Adler);
  await shows(page, 'Adler');
  expect([konnektor.counts.ReadVSD, page.errors]).toEqual([1, []]);

  konnektor.simulator.put({ type: 'SMC-B', pin: 'VERIFIABLE' }, 'T1', SLOTS.smcb);
  await expect.poll(async () => (await gateway.call('GET', '/health')).body.status).toBe('warn');
  await goTo(consolePage, 'Devices');
  await shows(consolePage, 'SMC-B (practice card) is not unlocked');
});
