/** What a public page is told when the browser guards this device and the local network. */
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { launchChromium, openPage, startSite } from './browser.js';
import { elementIn, startElementSite } from './element-site.js';
import { privateAddressForTest } from './engine-desktop.js';
import { launch } from './engines.js';

let site, elementSite;
beforeAll(async () => void ([site, elementSite] = await Promise.all([startSite(), startElementSite()])));
afterAll(() => [site, elementSite].forEach(({ stop }) => stop()));

/** That the service answered, or what the error says of its cause. */
const aboutFrom = (page, url) =>
  page.evaluate(`import('/dist/client/index.js')
    .then(({ GatewayClient }) => new GatewayClient({ url: '${url}' }).about())
    .then(() => 'answered', ({ kind, blocker, permission }) => [kind, blocker, permission].filter(Boolean).join(': '))`);

// Each test has a host of its own, since Chromium blocks one whose question was closed three times.
describe('in Chromium with a screen', () => {
  let browser;
  beforeAll(async () => {
    browser = await launch('Chromium', {
      hosts: ['one.test', 'two.test', 'outer.test', 'inner.test'],
      publicPorts: [site.port, elementSite.port],
    });
  });
  afterAll(() => browser?.close());

  /** Closes each question a while after the last, as a person would, until `outcome` is there. */
  async function dismissUntil(outcome) {
    const settled = outcome.then(
      () => true,
      () => true,
    );
    while (!(await Promise.race([settled, setTimeout(1500)]))) browser.dismissPrompt();
    return outcome;
  }

  test('a service that is not there is not-running, and a question that is closed is not', async () => {
    const page = await browser.open(`http://one.test:${site.port}`);
    expect(await aboutFrom(page, 'http://127.0.0.1:23021')).toBe('not-running');
    const { url } = await gatewayForTest();
    expect(await dismissUntil(aboutFrom(page, url))).toBe('blocked-by-browser: permission: dismissed');
  });

  test('after a closed question the element asks again only at a click', async () => {
    const { url } = await gatewayForTest();
    const element = elementIn(await browser.open(`http://two.test:${elementSite.port}/?url=${url}`));
    await dismissUntil(element.shows('closed without an answer'));
    expect(await element.text()).toMatch(/Try again\s*$/);
  });

  test('an iframe is told which attribute it lacks, and with that the browser asks', async () => {
    const { url } = await gatewayForTest();
    const page = await browser.open(`http://outer.test:${site.port}`);
    async function frameWith(attribute) {
      await page.evaluate(`new Promise((resolve) => {
        document.body.innerHTML = '<iframe src="http://inner.test:${site.port}" ${attribute}></iframe>';
        document.body.firstChild.onload = () => resolve();
      })`);
      return page.frames().at(-1);
    }
    const { remedy } = await (
      await frameWith('')
    ).evaluate(`import('/dist/client/index.js')
      .then(({ GatewayClient }) => new GatewayClient({ url: '${url}' }).about()).catch(({ remedy }) => ({ remedy }))`);
    // Chrome 142 to 144 know no other name.
    expect(remedy).toMatch(/allow=".*local-network-access"/);
    const allowed = await frameWith(/allow=".*"/.exec(remedy)[0]);
    expect(await dismissUntil(aboutFrom(allowed, url))).toMatch(/permission: (dismissed|asking)$/);
  });
});

test('an HTTPS page reaches a private address, and is not told of mixed content when nothing answers there', async () => {
  const address = privateAddressForTest();
  const { url } = await gatewayForTest({ listen: [address] });
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await openPage(browser, 'about:blank', { permissions: ['local-network-access'] });
  await page.route('https://praxis.test/**', async (route) =>
    route.fulfill({
      response: await route.fetch({ url: site.origin + new URL(route.request().url()).pathname }),
    }),
  );
  await page.goto('https://praxis.test/');
  expect(await aboutFrom(page, url)).toBe('answered');
  expect(await aboutFrom(page, `http://${address}:23021`)).toBe('not-running');
});
