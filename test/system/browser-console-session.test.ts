/** How the console's session ends. */
import { expect, test } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { clientFor, startGateway } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { openPage, press, shows } from './browser.js';
import { consoleInBrowser } from './console.js';

const { browser } = consoleInBrowser();

async function signIn(gateway) {
  const { code } = (await gateway.call('POST', '/v1/console/codes')).body;
  const page = await openPage(browser(), `${gateway.url}/#code=${code}`);
  await shows(page, 'Marlene Hößler');
  return { page, stored: () => page.evaluate('Object.values(sessionStorage)') };
}

test("the browser never holds the owner's token, and signing out ends the one that it holds", async () => {
  const gateway = await gatewayForTest({ demo: true });
  const { page, stored } = await signIn(gateway);
  const [token] = await stored();
  const statusOfSession = async () => (await clientFor(gateway.url, token).call('GET', '/v1/readers')).status;
  expect([token === gateway.token, await statusOfSession()]).toEqual([false, 200]);
  await press(page, 'Sign out');
  await shows(page, 'The console needs its link');
  expect([await stored(), await statusOfSession()]).toEqual([[], 401]);
});

test('after a restart of the service, the console says that its session has ended', async () => {
  const settings = { demo: true, stateDir: folderForTest() };
  const first = await startGateway(settings);
  const { page } = await signIn(first);
  await first.stop();
  await gatewayForTest({ ...settings, port: Number(new URL(first.url).port) });
  await shows(page, 'You have been signed out');
  await shows(page, 'egk-gateway console --open');
});
