/** The client in a real browser, on pages of other origins. */
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { packageFile } from '../../service/support/package.js';
import { pairingsOf } from '../client/support.js';
import { gatewayForTest, sampleCard } from '../support/cards.js';
import { spawnGateway, startGateway } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import {
  approveInConsole,
  goTo,
  launchChromium,
  openConsole,
  openPage,
  press,
  shows,
  startSite,
} from './browser.js';
import { outcomesOf, twice } from './outcomes.js';
import { startPcscd } from './pcscd.js';

let browser, site, publicSite;

beforeAll(async () => {
  [site, publicSite] = await Promise.all([startSite(), startSite()]);
  browser = await launchChromium([
    `--ip-address-space-overrides=127.0.0.1:${publicSite.port}=public`,
    '--host-resolver-rules=MAP *.test 127.0.0.1',
  ]);
});
afterAll(async () => {
  await browser?.close();
  site.stop();
  publicSite.stop();
});

const storedTokens = (page) => page.evaluate('localStorage.length');

test('the example page is refused, pairs, gets a card from pcscd, outlasts a restart and is revoked', async () => {
  const pcscd = await startPcscd();
  onTestFinished(() => pcscd.stop());
  const [slot] = pcscd.slots;
  const state = ['--state-dir', folderForTest()];
  let gateway = await spawnGateway(state);
  onTestFinished(() => gateway.stop());

  const page = await openPage(browser, `${site.origin}/clients/examples/page.html?gateway=${gateway.url}`);
  await shows(page, 'This application is not paired');
  const consolePage = await openConsole(browser, gateway);
  await press(page, 'Pair');
  await approveInConsole(consolePage, page);
  await shows(page, 'Please insert a card');
  expect(await pairingsOf(gateway)).toMatchObject([{ origin: site.origin, mayErase: false }]);

  const inserted = await slot.insert(sampleCard('egk'));
  await shows(page, 'Hößler, Marlene');

  await gateway.stop();
  await shows(page, 'egk-gateway does not answer');
  await shows(consolePage, 'No connection to the service');
  await inserted.pull();
  gateway = await spawnGateway([...state, '--port', new URL(gateway.url).port]);
  await shows(page, 'Please insert a card');
  await slot.insert(sampleCard('kvk-private'));
  await shows(page, 'Köhnlechner, Roswitha');
  await page.reload();
  await shows(page, 'Köhnlechner, Roswitha');

  await press(consolePage, 'Revoke');
  await press(consolePage.getByRole('alertdialog'), 'Revoke');
  await shows(page, 'This application is not paired');
  expect(await storedTokens(page)).toBe(0);
  await page.reload();
  await shows(page, 'This application is not paired');
  await goTo(consolePage, 'Card');
  await shows(consolePage, 'Roswitha Köhnlechner');
  expect([...page.errors, ...consolePage.errors]).toEqual([]);
});

describe('the example page', () => {
  /** The page, paired with a gateway. */
  async function reception(settings) {
    const gateway = await gatewayForTest({ allowOrigins: [site.origin], ...settings });
    const page = await openPage(browser, site.origin);
    await page.evaluate(`localStorage.setItem('egk-gateway token ${gateway.url}', '${gateway.token}')`);
    await page.clock.install();
    await page.goto(`${site.origin}/clients/examples/page.html?gateway=${gateway.url}`);
    const simulate = async (route, body = {}) => {
      const { status, body: answer } = await gateway.call('POST', `/v1/simulator/${route}`, body);
      expect(status).toBe(200);
      return answer;
    };
    /** Lets the two minutes of the present card run out, in less time than a socket may be silent. */
    async function age() {
      const { readers } = (await gateway.call('GET', '/v1/readers')).body;
      const { presentSince } = readers.find((reader) => reader.presentSince);
      await page.clock.setSystemTime(Date.parse(presentSince) + 95_000);
      await page.reload();
      await expect.poll(() => page.locator('output').innerText()).not.toMatch(/Connecting|for a while/);
      await page.clock.fastForward(30_000);
      await shows(page, 'This card has been in for a while');
      expect(await page.getByRole('button').count()).toBe(0);
    }
    return { gateway, page, simulate, age };
  }

  test('takes the name away when a card has been in for two minutes', async () => {
    const { page, age } = await reception({ demo: true });
    await shows(page, 'Hößler, Marlene');
    await age();
    expect(await page.locator('body').innerText()).not.toContain('Hößler');
    expect(page.errors).toEqual([]);
  });

  test("shows the service's verdict and the next step", async () => {
    const { page, simulate } = await reception({ demo: true });
    await shows(page, 'The card is valid.');
    await simulate('insert', { sample: 'egk-expired' });
    await shows(page, 'The card is not valid.');
    await shows(page, 'Ask for another card');
  });

  test('gives no name for a card that nobody saw arrive, until it is inserted again', async () => {
    const reader = new SimulatedReader();
    reader.insert(sampleCard('egk'));
    const { page } = await reception({ drivers: [reader] });
    await shows(page, 'This card has been in for a while');
    reader.remove();
    await shows(page, 'Please insert a card');
    reader.insert(sampleCard('egk'));
    await shows(page, 'Hößler, Marlene');
  });

  test('reads a card behind a Konnektor when its button is pressed, and can press it again after a failure', async () => {
    const { gateway, page, simulate, age } = await reception({ demo: true, demoKonnektor: true });
    await shows(page, 'A card is in the terminal');
    expect((await gateway.call('GET', '/v1/readers/simulator-konnektor-t1')).body.state).toBe('waiting');
    await page.route('**/v1/read', (route) => route.abort(), { times: 1 });
    await press(page, 'Read the card');
    await shows(page, 'broke off');
    await press(page, 'Read the card');
    await shows(page, 'Hößler, Marlene');
    expect(await page.getByRole('button').count()).toBe(0);

    await simulate('konnektor/insert', { sample: 'egk-blocked' });
    await press(page, 'Read the card');
    await shows(page, 'blocked');
    await simulate('konnektor/insert', { sample: 'kvk' });
    await shows(page, 'A card is in the terminal');
    await age();
    expect(page.errors).toEqual([]);
  });

  test('asks for the access number of a contactless card, and keeps none for the next card', async () => {
    const { page, simulate, age } = await reception({ demo: true });
    const field = page.getByRole('textbox', { name: 'Access number' });
    const present = () => simulate('fault', { fault: 'can-required' });
    await present();
    await field.waitFor();
    await page.keyboard.type('654321\n');
    await shows(page, 'does not fit this card');
    await page.keyboard.type('123 123\n');
    await shows(page, 'Hößler, Marlene');
    expect(await field.isVisible()).toBe(false);

    await present();
    await field.fill('123');
    await simulate('remove');
    await shows(page, 'Please insert a card');
    await present();
    expect(await field.inputValue()).toBe('');
    await age();
    expect(page.errors).toEqual([]);
  });
});

test('the five lines of the manual pair once and read a card', async () => {
  const [, lines] = /```js\n(.*?)\n```/s.exec(readFileSync(packageFile('docs/developers/client.md'), 'utf8'));
  expect(lines.split('\n')).toHaveLength(5);
  const gateway = await gatewayForTest({ demo: true, port: 23021 });
  const page = await openPage(browser, site.origin);
  await page.addScriptTag({ type: 'module', content: lines });
  await approveInConsole(await openConsole(browser, gateway), page);
  await shows(page, 'Hößler');

  await gateway.call('POST', '/v1/simulator/insert', { sample: 'egk-private' });
  await page.reload();
  await page.addScriptTag({ type: 'module', content: lines });
  await shows(page, 'Reuß');
  expect(await pairingsOf(gateway)).toHaveLength(1);
});

describe('a page that cannot reach the service is told', () => {
  test('not-paired while it runs, and not-running once it has stopped', async () => {
    const gateway = await startGateway();
    const page = await openPage(browser, site.origin);
    expect(await outcomesOf(page, { url: gateway.url })).toEqual(twice('not-paired'));
    await gateway.stop();
    expect(await outcomesOf(page, { url: gateway.url })).toEqual(twice('not-running'));
  });

  test('that Local Network Access is denied, which does not cost its token', async () => {
    const { url, token } = await gatewayForTest({ demo: true, allowOrigins: [publicSite.origin] });
    const page = await openPage(browser, publicSite.origin, { permissions: [] });
    await page.evaluate(
      ([key, value]) => localStorage.setItem(key, value),
      [`egk-gateway token ${url}`, token],
    );
    expect(await outcomesOf(page, { url })).toEqual(twice('blocked-by-browser: permission'));
    await page.context().grantPermissions(['local-network-access']);
    expect(await outcomesOf(page, { url })).toEqual(['read', 'event']);
  });

  test('that a public page needs HTTPS', async () => {
    const { url } = await gatewayForTest();
    const page = await openPage(browser, `http://praxis.test:${publicSite.port}`);
    expect(await outcomesOf(page, { url })).toEqual(twice('blocked-by-browser: insecure-page'));
  });

  test('that an HTTPS page may not call another host without TLS', async () => {
    const { url } = await gatewayForTest({ allowHosts: ['gateway.test'] });
    const page = await openPage(browser, 'about:blank', { permissions: ['local-network-access'] });
    await page.route('https://praxis.test/**', async (route) =>
      route.fulfill({
        response: await route.fetch({ url: site.origin + new URL(route.request().url()).pathname }),
      }),
    );
    await page.goto('https://praxis.test/');
    expect(await outcomesOf(page, { url: url.replace('127.0.0.1', 'gateway.test') })).toEqual(
      twice('blocked-by-browser: mixed-content'),
    );
  });

  test('that its own policy forbids requests, or just the socket', async () => {
    const { url, token } = await gatewayForTest({ demo: true, allowOrigins: [site.origin] });
    const under = async (sources) =>
      outcomesOf(await openPage(browser, `${site.origin}/?policy=connect-src ${sources}`), { url, token });
    const blocked = 'blocked-by-browser: content-security-policy';
    expect(await under("'self'")).toEqual(twice(blocked));
    expect(await under(url)).toEqual(['read', blocked]);
    expect(await under(`${url} ${url.replace('http', 'ws')}`)).toEqual(['read', 'event']);
  });
});
