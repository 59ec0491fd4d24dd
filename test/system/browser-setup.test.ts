/** Setting an installation up in the console, in a real browser. */
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { gatewayForTest, sampleCard } from '../support/cards.js';
import { clientFor, runCli, spawnGateway } from '../support/gateway.js';
import { pair } from '../support/pairing.js';
import { fileForTest, folderForTest } from '../support/scratch.js';
import { isolatedPty } from '../terminals/isolated-pty.js';
import {
  downloaded,
  goTo,
  launchChromium,
  openConsole,
  openPage,
  press,
  shows,
  startSite,
} from './browser.js';
import { startPcscd } from './pcscd.js';
import { ADAPTER, linkById, listingPorts, ORGA } from './ports.js';

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

async function serve(args, env) {
  const gateway = await spawnGateway(args, { env });
  onTestFinished(() => gateway.stop());
  return gateway;
}

async function plugIn(port) {
  const terminal = new VirtualStationaryTerminal({ pushesOut: false });
  const { line } = await isolatedPty(terminal, `/dev/${port.name}`);
  linkById(port);
  onTestFinished(() => rmSync(`/dev/serial/by-id/${port.link}`));
  return { terminal, line };
}

const stepsDone = (page) => page.getByRole('img', { name: 'done' }).count();

test('a new installation gets from its link to a card on a serial terminal, in a paired page, by clicks alone', async () => {
  const [{ terminal, line }, other] = [await plugIn(ORGA), await plugIn(ADAPTER)];
  const site = await startSite();
  onTestFinished(() => site.stop());
  const state = ['--state-dir', folderForTest()];
  const env = { ...listingPorts({ name: 'ttyS0' }, ADAPTER, ORGA), EGK_GATEWAY_TOKEN: '' };
  const gateway = await serve(state, env);
  const port = ['--port', new URL(gateway.url).port];
  const link = (await runCli(['console', ...port, ...state])).stdout.trim();

  const page = await openPage(browser, link);
  await shows(page, 'Three steps to the first card');
  await shows(page, 'Add terminal');
  expect(await page.getByLabel('Port').locator('option').allTextContents()).toEqual([
    'Please choose',
    'ORGA 930 (/dev/ttyACM0)',
    'Prolific PL2303 (/dev/ttyUSB0)',
    '/dev/ttyS0',
  ]);
  expect([page.url(), await stepsDone(page), line.count.bytes]).toEqual([`${gateway.url}/#start`, 0, 0]);
  await press(page, 'Add terminal');
  await expect.poll(() => stepsDone(page)).toBe(1);
  terminal.insert(sampleCard('kvk-private'));
  await shows(page, 'A card was read, so the reader works.');
  expect(await page.content()).not.toContain('Köhnlechner');
  terminal.remove();

  const application = await openPage(
    browser,
    `${site.origin}/clients/examples/page.html?gateway=${gateway.url}`,
  );
  await press(application, 'Pair');
  await shows(application, 'Approve code');
  await shows(page, /\d{6}/.exec(await application.locator('output').innerText())[0]);
  await press(page, 'Approve');
  await shows(application, 'Please insert a card');
  terminal.insert(sampleCard('egk'));
  await shows(application, 'Hößler, Marlene');
  await shows(page, 'Everything is set up.');
  expect([other.line.count.bytes, page.errors]).toEqual([0, []]);

  await shows(await openPage(browser, link), 'This link is not valid');
  await gateway.stop();
  await serve([...state, ...port], env);
  const next = await openPage(browser, (await runCli(['console', ...port, ...state])).stdout.trim());
  await shows(next, 'Marlene Hößler');
  await goTo(next, 'Devices');
  await press(next, `Remove …: /dev/serial/by-id/${ORGA.link}`);
  await press(next.getByRole('alertdialog'), 'Remove');
  await shows(next, 'No reader is connected.');
  await shows(next.getByLabel('Port'), 'ORGA 930');
});

test('a port is chosen by its id alone, once, and not where terminals are fixed or the system lists none', async () => {
  const { line } = await plugIn(ORGA);
  const env = listingPorts(ORGA);
  const [{ call }, fixed, unlisted] = await Promise.all([
    serve(['--no-pcsc'], env),
    serve(['--no-pcsc', '--serial', '/dev/ttyUSB5'], env),
    serve(['--no-pcsc'], { PATH: '/no/such/folder' }),
  ]);
  const [{ id: portId }] = (await call('GET', '/v1/ports')).body.ports;
  const file = fileForTest('chosen', 'untouched');
  for (const named of [file, '/dev/ttyACM0', 'ttyACM0', `/dev/serial/by-id/${ORGA.link}`, `${portId}/../x`])
    expect((await call('POST', '/v1/terminals', { portId: named })).status).toBe(400);
  expect((await call('POST', '/v1/terminals', { portId, baud: 1 })).status).toBe(400);
  expect((await fixed.call('POST', '/v1/terminals', { portId })).status).toBe(403);
  expect((await unlisted.call('GET', '/v1/ports')).body.remedy).toContain('udev');
  expect([readFileSync(file, 'utf8'), line.count.bytes]).toEqual(['untouched', 0]);

  const twice = await Promise.all([1, 2].map(() => call('POST', '/v1/terminals', { portId })));
  expect(twice.map(({ status }) => status).sort()).toEqual([200, 400]);
  expect((await call('GET', '/v1/settings')).body.serial).toMatchObject([{ baud: 9600, parity: 'none' }]);
});

test('a PC/SC reader is ignored and used again without a restart, and its neighbour stays', async () => {
  const pcscd = await startPcscd();
  onTestFinished(() => pcscd.stop());
  const [first, second] = pcscd.slots;
  const gateway = await serve([]);
  const page = await openConsole(browser, gateway);
  const readers = async () => (await gateway.call('GET', '/v1/readers')).body.readers.map(({ id }) => id);
  await goTo(page, 'Devices');
  await press(page, `Ignore: ${second.name}`);
  await shows(page, 'Ignored readers');
  await expect.poll(readers).toEqual([first.readerId]);
  const card = await first.insert(sampleCard('egk'));
  onTestFinished(() => card.pull());
  const { body: read } = await gateway.call('POST', '/v1/read');
  expect(read.readerId).toBe(first.readerId);

  await press(page, 'Use again');
  await expect.poll(readers).toEqual([first.readerId, second.readerId]);
  await shows(page, 'Card read');
  expect((await gateway.call('POST', '/v1/read', { after: read.id, waitSeconds: 0 })).body.reason).toBe(
    'no-card',
  );
});

test("the findings follow the devices, in the page's language, and the support zip is a button", async () => {
  const gateway = await gatewayForTest({ demo: true });
  const page = await openConsole(browser, gateway, { locale: 'de-DE' });
  await goTo(page, 'Start');
  const findings = page.locator('section', { hasText: 'Erneut prüfen' });
  await shows(findings, 'Alles in Ordnung.');
  const { body } = await gateway.call('POST', '/v1/simulator/insert', { sample: 'egk-blocked' });
  await shows(findings, body.problem.remedy);
  const { name, bytes } = await downloaded(page, 'Support-Datei speichern');
  expect([name, Object.keys(unzipSync(bytes))]).toEqual([
    'egk-gateway-support.zip',
    expect.arrayContaining(['trace.json']),
  ]);
});

test("a program's token is shown once, works, and is revoked", async () => {
  const gateway = await gatewayForTest();
  const page = await openConsole(browser, gateway);
  await goTo(page, 'Applications');
  await page.getByLabel('Name of the program').fill('<b>Praxis</b>');
  await page.keyboard.press('Enter');
  const token = await page.locator('.secret').innerText();
  const status = async () => (await clientFor(gateway.url, token).call('GET', '/v1/readers')).status;
  expect(await status()).toBe(200);
  await press(page, 'Done');
  expect(await page.content()).not.toContain(token);
  await press(page, 'Revoke …: <b>Praxis</b>');
  await press(page.getByRole('alertdialog'), 'Revoke');
  await expect.poll(status).toBe(401);
  expect(page.errors).toEqual([]);
});

test('a revocation that is not saved stays in the list, with a warning, until it is', async () => {
  const gateway = await gatewayForTest();
  await pair(gateway);
  const file = `${gateway.stateDir}/pairings.json`;
  rmSync(file);
  mkdirSync(file);
  const page = await openConsole(browser, gateway);
  await goTo(page, 'Applications');
  await press(page, 'Revoke …');
  await press(page.getByRole('alertdialog'), 'Revoke');
  await shows(page.getByRole('listitem'), 'could not be saved yet');
  rmSync(file, { recursive: true });
  await shows(page, 'No application is paired yet.');
});

test('doctors and offsets are previewed and saved, and a doctor is chosen when printing', async () => {
  const path = fileForTest('printer', '');
  const gateway = await gatewayForTest({
    demo: true,
    printer: { path, format: 'form-text', copies: 1 },
    given: ['form.offsetYMm'],
  });
  const page = await openConsole(browser, gateway);
  await goTo(page, 'Form');
  for (const [name, site] of [
    ['Dr. Vogt', '721111100'],
    ['Dr. Aydın', '031234567'],
  ]) {
    await press(page, 'Add a person');
    await page.keyboard.type(name);
    await page.getByLabel('BSNR').last().fill(site);
  }
  await page.getByLabel('From the left').fill('13.5');
  const lastLine = page.getByRole('img', { name: 'Preview' }).locator('text').last();
  expect([await lastLine.textContent(), await lastLine.getAttribute('x')]).toEqual([
    expect.stringMatching(/^721111100/),
    expect.stringMatching(/^13.50 16.04 /),
  ]);
  expect(await page.getByLabel('From the top').isEditable()).toBe(false);
  await shows(page, 'form.offsetYMm');
  await press(page, 'Save');
  await shows(page, 'Saved.');
  expect((await gateway.call('GET', '/v1/settings')).body).toMatchObject({
    offsetXMm: 13.5,
    doctors: [{ id: 'Dr. Vogt' }, { id: 'Dr. Aydın' }],
  });

  await goTo(page, 'Card');
  await shows(page.getByRole('group', { name: 'Form header' }), '721111100');
  await page.getByLabel('Doctor').selectOption('Dr. Aydın');
  await shows(page.getByRole('group', { name: 'Form header' }), '031234567');
  await press(page, 'Print');
  await shows(page, 'Sent to the printer.');
  expect([readFileSync(path, 'latin1'), page.errors]).toEqual([expect.stringContaining('031234567'), []]);
});
