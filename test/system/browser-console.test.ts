/** The console in a real browser. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import axe from 'axe-core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FORMATS } from '../../service/core/formats/table.js';
import { CATALOGUE } from '../../service/core/problems/catalogue.js';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { pairingsOf } from '../client/support.js';
import { gatewayForTest, gatewayWithReaders, sampleCard } from '../support/cards.js';
import { startGateway } from '../support/gateway.js';
import { fileForTest } from '../support/scratch.js';
import { downloaded, goTo, openPage, press, shows, startSite } from './browser.js';
import { consoleInBrowser } from './console.js';

const { browser, open, demo } = consoleInBrowser();

/** Erases records through the API, as the practice software would. */
async function takeRecords(gateway, count) {
  for (let taken = 0; taken < count; taken++) {
    const { body } = await gateway.call('POST', '/v1/read', { readerId: 'simulator-mobile' });
    await gateway.call('POST', `/v1/cards/${body.id}/acknowledge`);
  }
}

const focused = (page) =>
  page.evaluate('document.activeElement.ariaLabel ?? document.activeElement.textContent');

describe('the link', () => {
  test('gives its token to this tab alone, and the page never shows it', async () => {
    const { gateway, page } = await demo();
    expect(page.url()).toBe(`${gateway.url}/`);
    expect(await page.content()).not.toContain(gateway.token);
    await page.reload();
    await shows(page, 'Marlene Hößler');

    const other = await page.context().newPage();
    await other.goto(gateway.url);
    await shows(other, 'egk-gateway console');
    await other.goto(`${gateway.url}/#token=wrong`);
    await shows(other, 'This link is not valid');
    await other.goto(`${gateway.url}/#token=${gateway.token}`);
    await shows(other, 'Marlene Hößler');
    expect(other.url()).toBe(`${gateway.url}/`);
  });

  test('works over TLS', async () => {
    const [cert, key] = [fileForTest('cert.pem', ''), fileForTest('key.pem', '')];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
    execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
    const { page } = await demo({ tls: { cert, key }, page: { ignoreHTTPSErrors: true } });
    expect(page.url()).toMatch(/^https:/);
    expect(page.errors).toEqual([]);
  });

  test('cannot be opened in a frame', async () => {
    const [gateway, site] = await Promise.all([gatewayForTest(), startSite()]);
    const page = await openPage(browser(), site.origin);
    site.stop();
    await page.setContent(`<iframe src="${gateway.url}/"></iframe>`);
    await expect.poll(() => page.errors.join()).toContain("frame-ancestors 'none'");
  });
});

describe('a card', () => {
  test('whose name is HTML shows as text, as does the name of an application', async () => {
    const { page, simulate, askForPairing } = await demo();
    const html = '<img src=x onerror=alert(1)>';
    await simulate('insert', { image: buildEgk({ person: { familyName: html, givenName: '<b>Eva</b>' } }) });
    await shows(page.getByRole('article'), `<b>Eva</b> ${html}`);
    await shows(page.getByRole('group', { name: 'Form header' }), html);
    await shows(page.getByRole('group', { name: 'The card as json' }), html);
    expect(await page.locator('main :is(img, b)').count()).toBe(0);

    await askForPairing({ name: html });
    await goTo(page, 'Applications');
    await shows(page, html);
    expect(await page.locator('main img').count()).toBe(0);
    expect(page.errors).toEqual([]);
  });

  test('leaves nothing behind when it is pulled, not even the address of a download', async () => {
    const { page } = await demo();
    await page.evaluate('globalThis.revoked = []; URL.revokeObjectURL = (url) => revoked.push(url); 0');
    const { url, name } = await downloaded(page, 'Download');
    expect(name).toMatch(/^card-[0-9a-f]{8}-json\.json$/);
    await press(page, 'Pull the card');
    await shows(page, 'Please insert a card');
    expect(await page.content()).not.toMatch(/Hößler|M482913576|Lindenstra/);
    expect(await page.evaluate('revoked')).toContain(url);
    expect(await page.evaluate('[localStorage.length, sessionStorage.length]')).toEqual([0, 1]);
  });

  test('leaves the page when the connection is lost', async () => {
    const gateway = await startGateway({ demo: true });
    const page = await open(gateway);
    await shows(page, 'Marlene Hößler');
    await gateway.stop();
    await shows(page, 'No connection to the service');
    expect(await page.content()).not.toMatch(/Hößler|M482913576/);
  });

  test('that arrives late is not shown in the place of the next one', async () => {
    const { page, simulate } = await demo();
    const held = [];
    await page.route('**/v1/cards/*', (route) => held.push(route), { times: 1 });
    await simulate('insert', { sample: 'kvk-private' });
    await expect.poll(() => held).toHaveLength(1);
    await simulate('insert', { sample: 'egk-shortened' });
    await shows(page, 'Elif Özdemir');
    await held[0].continue();
    await shows(page.getByRole('group', { name: 'Form header' }), 'Özdemir');
    expect(await page.content()).not.toContain('Köhnlechner');
  });

  test('that could not be fetched is fetched again on request', async () => {
    const { page, simulate } = await demo();
    await page.route('**/v1/cards/*', (route) => route.abort(), { times: 1 });
    await simulate('insert', { sample: 'kvk-private' });
    await press(page, 'Try again');
    await shows(page, 'Roswitha Köhnlechner');
  });

  test("comes in every format of the service's table, to download, copy and print", async () => {
    const path = fileForTest('printer', '');
    const { gateway, page, simulate } = await demo({
      printer: { path, format: 'form-text', copies: 1 },
      page: { permissions: ['clipboard-read', 'clipboard-write'] },
    });
    const select = page.getByRole('combobox', { name: 'Format' });
    expect(await select.locator('option').allTextContents()).toEqual(Object.keys(FORMATS));
    await select.selectOption('kvk-fixed');
    await shows(page, 'Ask for another format');

    const { cardId } = await simulate('insert', { sample: 'kvk-private' });
    await shows(page, 'Roswitha Köhnlechner');
    for (const format of ['kvk-fixed', 'gdt']) {
      await select.selectOption(format);
      const { bytes } = await gateway.call('GET', `/v1/cards/${cardId}?format=${format}`);
      expect((await downloaded(page, 'Download')).bytes).toEqual(bytes);
    }
    await press(page, 'Copy');
    await shows(page, 'Copied.');
    expect(await page.evaluate('navigator.clipboard.readText()')).toContain('3101Köhnlechner');
    expect((await downloaded(page, 'Save as PDF')).bytes.toString('latin1')).toMatch(/^%PDF/);
    await press(page, 'Print');
    await shows(page, 'Sent to the printer.');
    expect(readFileSync(path, 'latin1')).toContain('Roswitha');
  });

  test('is shown beside another, under a warning, and there are no demo buttons without the demo', async () => {
    const gateway = await gatewayWithReaders();
    await gateway.insert(gateway.left, 'egk');
    await gateway.insert(gateway.right, 'kvk-private');
    const page = await open(gateway);
    for (const text of [
      'Several cards are in',
      'Please take out every card',
      'Marlene Hößler',
      'Roswitha Köhnlechner',
    ])
      await shows(page, text);
    expect(await page.getByRole('button', { name: 'Pull the card' }).count()).toBe(0);
  });
});

test("the demo's buttons insert samples and cause faults, each marked as simulated and with its remedy", async () => {
  const { gateway, page } = await demo();
  const reader = async () =>
    (await gateway.call('GET', '/v1/readers/simulator', undefined, { headers: { 'accept-language': 'en' } }))
      .body;
  await press(page, 'eGK whose cover has ended');
  await shows(page, 'Tobias Wendländer');
  await shows(page.getByRole('article'), 'Simulated');
  await shows(page.getByRole('article').locator('.verdict'), 'cover');

  await page.getByText('Cause a fault').click();
  for (const [button, reason] of [
    ['KVK with a wrong checksum', 'kvk-inconsistent'],
    ['Reader unplugged', 'reader-unavailable'],
  ]) {
    await press(page, button);
    await shows(page, reason);
    await shows(page, (await reader()).problem.remedy);
  }
  await goTo(page, 'Devices');
  await shows(page, (await reader()).problem.remedy);
  expect(page.errors).toEqual([]);
});

describe('a card that has been in for minutes', () => {
  const passMinutes = (page, minutes) => page.clock.setFixedTime(Date.now() + minutes * 60_000 + 1000);

  test('is pointed out until it is pulled', async () => {
    const { page, simulate } = await demo();
    expect(await page.content()).not.toContain('has been in for');
    await passMinutes(page, 3);
    await shows(page, 'The card has been in for 3 minutes. Please pull it and hand it back.');
    await simulate('remove');
    await shows(page, 'Please insert a card');
    expect(await page.content()).not.toContain('has been in for');
  });

  test('is counted from when the page first saw it, if nobody saw it arrive', async () => {
    const reader = new SimulatedReader('desk');
    reader.insert(sampleCard('egk'));
    const page = await open(await gatewayForTest({ drivers: [reader] }));
    await shows(page, 'Marlene Hößler');
    await passMinutes(page, 2);
    await shows(page, 'for at least 2 minutes');
    await shows(page, 'since this page first saw it');
  });
});

test("a Konnektor's card is read on request, and checked online only by a button of its own", async () => {
  const gateway = await gatewayForTest({ demo: true, demoKonnektor: true });
  const page = await open(gateway);
  await press(page, 'Read the card');
  await shows(page, 'Marlene Hößler');
  expect(await page.content()).not.toContain('Online check:');
  await press(page, 'Check online');
  await shows(page, 'Online check: No update was needed');

  await gateway.call('POST', '/v1/simulator/konnektor/insert', { onlineResult: 4 });
  await press(page, 'Read with an online check');
  await shows(page, "The card's certificate is invalid");
  await press(page, 'Pull the card');
  await shows(page, 'Please insert a card');
});

test('a contactless card asks for its CAN, again after a wrong one, and the page keeps none', async () => {
  const { page, simulate } = await demo();
  await simulate('fault', { fault: 'can-required' });
  await page.getByRole('img', { name: 'top right of the front' }).waitFor();
  for (const [can, outcome] of [
    ['654321', 'does not fit this card'],
    ['123123', 'Marlene Hößler'],
  ]) {
    await page.keyboard.type(can);
    await page.keyboard.press('Enter');
    await shows(page, outcome);
  }
  await shows(page.getByRole('article'), 'Contactless');
  expect([
    await page.getByLabel('Access number (CAN)').count(),
    page.url().includes('123123'),
    page.errors,
  ]).toEqual([0, false, []]);
});

test('a Konnektor that is down is shown with cause and remedy, also beside a reader that works', async () => {
  const site = await startSite();
  onTestFinished(() => site.stop());
  const context = { mandantId: 'm', clientSystemId: 'c', workplaceId: 'w' };
  const { gateway, page } = await demo({
    konnektor: { url: site.origin, allowPlainHttp: true, ...context },
  });
  await shows(page.locator('.notice.bad'), 'Konnektor');
  const { body } = await gateway.call('GET', '/v1/status', undefined, {
    headers: { 'accept-language': 'en' },
  });
  const { detail, remedy } = body.drivers.find(({ state }) => state === 'down').lastFault.problem;
  for (const text of [detail, remedy]) await shows(page, text);
});

test('a driver that is down is shown with its remedy', async () => {
  const gateway = await gatewayForTest({ serial: [{ path: '/dev/no-such-terminal', baud: 9600 }] });
  const page = await open(gateway);
  await goTo(page, 'Devices');
  await shows(page, 'Down');
  const { body } = await gateway.call('GET', '/v1/status', undefined, {
    headers: { 'accept-language': 'en' },
  });
  await shows(page.locator('section', { hasText: 'Drivers' }), body.drivers[0].lastFault.problem.remedy);
});

describe('a mobile record', () => {
  test('is erased only after a confirmation, which does not pass to the next record', async () => {
    const { gateway, page, stored } = await demo();
    const dialog = page.getByRole('alertdialog');
    expect(await page.content()).not.toContain('Özdemir');
    await goTo(page, 'Mobile terminal');
    await press(page, 'Erase record');
    await shows(dialog, 'Elif Özdemir');
    await page.keyboard.press('Enter');
    await expect.poll(() => focused(page)).toBe('Erase record …');
    expect(await stored()).toBe(3);

    await press(page, 'Erase record');
    await takeRecords(gateway, 1);
    await expect.poll(() => dialog.count()).toBe(0);
    expect(await page.content()).not.toContain('Özdemir');
    expect(await stored()).toBe(2);

    await press(page, 'Erase record');
    await press(dialog, 'Erase for good');
    await shows(page, 'Dr. Konstantin Reuß');
    expect(await stored()).toBe(1);
  });

  test('that is unreadable can be saved, and is discarded after a confirmation', async () => {
    const { gateway, page, stored } = await demo();
    await takeRecords(gateway, 3);
    await goTo(page, 'Mobile terminal');
    await shows(page, 'No records');
    await press(page, 'eGK with damaged data');
    expect(JSON.parse((await downloaded(page, 'Save raw data')).bytes)).toMatchObject({
      type: 'egk',
      mobile: true,
    });
    await press(page, 'Discard record');
    expect(await stored()).toBe(1);
    await press(page, 'Discard for good');
    await shows(page, 'No records');
    expect(await stored()).toBe(0);
  });
});

test('erasing is granted only by a tick of its own, which outlasts updates; a request can be declined', async () => {
  const { gateway, page, askForPairing } = await demo();
  const first = await askForPairing({ mayErase: true });
  await page.getByRole('link', { name: 'Review the request' }).click();
  const request = ({ code }) => page.locator('.request', { hasText: code });
  expect(await request(first).getByRole('checkbox', { name: 'erase' }).isChecked()).toBe(false);
  await request(first).getByRole('checkbox', { name: 'erase' }).check();

  const [second, third] = [await askForPairing({ mayErase: true }), await askForPairing()];
  await press(request(second), 'Approve');
  await press(request(third), 'Decline');
  await press(request(first), 'Approve');
  await expect
    .poll(() => pairingsOf(gateway))
    .toMatchObject([
      { id: first.id, state: 'approved', mayErase: true },
      { id: second.id, state: 'approved', mayErase: false },
    ]);
});

test("the language is the browser's until it is switched, also that of the service's texts", async () => {
  const { page, simulate } = await demo({ page: { locale: 'de-AT' } });
  await shows(page, '24.03.1971');
  await simulate('insert', { sample: 'kvk-inconsistent' });
  await shows(page, 'Prüfsumme falsch');
  await press(page, 'English');
  await shows(page, 'Pull the card');
  expect(await page.locator('main').innerText()).not.toContain('Prüfsumme');
  expect(await focused(page)).toBe('EN, English');
  await page.reload();
  await shows(page, 'Pull the card');
  expect(await page.getAttribute('html', 'lang')).toBe('en');
});

test('the keyboard reaches the views, and keeps its place while cards come and go', async () => {
  const { page, simulate } = await demo();
  for (let stop = 0; stop < 6; stop++) await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await shows(page, 'Drivers');
  expect(await focused(page)).toBe('Devices');

  await page.getByRole('button', { name: 'Reset: Simulator', exact: true }).focus();
  await simulate('remove');
  await shows(page, 'No card');
  expect(await focused(page)).toBe('Reset: Simulator');
  expect(await page.getByRole('status').first().textContent()).toBe('Card removed.');

  await simulate('insert');
  await goTo(page, 'Card');
  await page.getByRole('button', { name: 'Copy' }).focus();
  await simulate('remove');
  await shows(page, 'Please insert a card');
  expect(await page.evaluate('document.activeElement.tagName')).toBe('MAIN');
});

test('the reference lists every operation, type and problem, without a token', async () => {
  const gateway = await gatewayForTest();
  const { paths, components } = (await gateway.call('GET', '/openapi.json')).body;
  const page = await openPage(browser(), `${gateway.url}/#api`);
  await page.getByText('/v1/read', { exact: true }).click();
  await shows(page, 'waitSeconds?');
  const operations = Object.values(paths).flatMap((methods) => Object.keys(methods));
  expect(await page.locator('details').count()).toBe(
    operations.length + Object.keys(components.schemas).length + Object.keys(CATALOGUE).length,
  );
  await page.getByRole('link', { name: 'Problem' }).first().click();
  await shows(page, 'violations?');
  await page.getByRole('link', { name: 'Look up an error code' }).click();
  await page.getByText('3021', { exact: true }).click();
  await shows(
    page.locator('details', { hasText: 'kvk-inconsistent' }).last(),
    CATALOGUE['kvk-inconsistent'].en[2],
  );
});

test.each([
  ['light', 1280],
  ['dark', 360],
])(
  'axe finds nothing in any state, in %s at %i pixels, and nothing is too wide',
  async (colorScheme, width) => {
    const { gateway, page, simulate, askForPairing } = await demo({
      page: { colorScheme, viewport: { width, height: 800 } },
    });
    await page.evaluate(axe.source);
    const check = async (text) => {
      await shows(page, text);
      const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
      expect(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        text,
      ).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth'), text).toBeLessThanOrEqual(width);
    };

    await simulate('insert', { sample: 'egk-long-names' });
    await shows(page, 'Maximiliane');
    await page.getByText('Further details').click();
    await check('Provisional data');
    await simulate('fault', { fault: 'can-required' });
    await check('Access number (CAN)');
    await simulate('insert', { sample: 'egk-g1' });
    await check('Hildegard');
    await simulate('insert', { sample: 'egk-blocked' });
    await gateway.call('POST', `/v1/pairings/${(await askForPairing()).id}/approve`, { mayErase: true });
    await askForPairing({ name: 'Reception' });
    await check('Review the request');
    await goTo(page, 'Applications');
    await check('May erase');
    await page.getByLabel('Name of the program').fill('Praxis');
    await press(page, 'Create an access key');
    await check('shown only this once');
    await goTo(page, 'Start');
    await check('Passed:');
    await goTo(page, 'Form');
    await press(page, 'Add a person');
    await check('BSNR');
    await goTo(page, 'Devices');
    await check('egk-blocked');
    await goTo(page, 'Mobile terminal');
    await press(page, 'Erase record');
    await check('Erase for good');
    await press(page, 'Cancel');
    await press(page, 'Lock the terminal');
    await check('terminal-locked');
    await goTo(page, 'API');
    await page.getByText('/v1/read', { exact: true }).click();
    await check('waitSeconds?');
    await page.evaluate("location.hash = '#token=wrong'");
    await check('This link is not valid');
    expect(page.errors).toEqual([]);
  },
);
