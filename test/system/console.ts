/** What the console's browser tests share. */
import { afterAll, beforeAll } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { asPage } from '../support/pairing.js';
import { launchChromium, openConsole, shows } from './browser.js';

/** One browser for the calling file. `open` gives a gateway's console, and `demo` one with the simulator. */
export function consoleInBrowser() {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());
  const open = (gateway, options) => openConsole(browser, gateway, options);

  async function demo({ page: options, ...settings } = {}) {
    const gateway = await gatewayForTest({ demo: true, ...settings });
    const page = await open(gateway, options);
    await shows(page, settings.demoKonnektor ? 'Read the card' : 'Marlene Hößler');
    const simulate = async (action, body) =>
      (await gateway.call('POST', `/v1/simulator/${action}`, body)).body;
    const stored = async () => (await gateway.call('GET', '/v1/simulator')).body.mobile.records;
    const askForPairing = async (wish, origin) =>
      (await asPage(gateway, undefined, origin)('POST', '/v1/pairings', wish)).body;
    return { gateway, page, simulate, stored, askForPairing };
  }
  return { browser: () => browser, open, demo };
}

/** Clicks, and once `between` has happened clicks the same spot again. A `clickCount` of 2 makes that a double click. */
export async function clickTwice(button, between, clickCount = 2) {
  await button.hover();
  const { mouse } = button.page();
  await mouse.down();
  await mouse.up();
  await between();
  await mouse.down({ clickCount });
  await mouse.up({ clickCount });
}

/** Collects the requests by which a page changes something. */
export function changesSentBy(page) {
  const sent = [];
  page.on('request', (request) => request.method() === 'GET' || sent.push(new URL(request.url()).pathname));
  return sent;
}

/** Waits until the page has asked for its state once more, so that any request of an earlier click has been sent. */
export const nextRefresh = (page) => page.waitForResponse('**/v1/settings');
