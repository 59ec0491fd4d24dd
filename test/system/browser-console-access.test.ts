/** What the console's Applications screen says about who may read cards. */
import { expect, test } from 'vitest';
import { pairingsOf } from '../client/support.js';
import { gatewayWithReaders } from '../support/cards.js';
import { clientFor } from '../support/gateway.js';
import { asPage, ORIGIN, pair } from '../support/pairing.js';
import { goTo, press, shows } from './browser.js';
import { consoleInBrowser } from './console.js';

const { open, demo } = consoleInBrowser();

async function revokeFirst(page, question) {
  await page.getByRole('button', { name: 'Revoke …' }).first().click();
  await shows(page.getByRole('alertdialog'), question);
  await press(page.getByRole('alertdialog'), 'Revoke');
}

test('revoking one of two pairings of an address says that the application still gets in', async () => {
  const { gateway, page } = await demo();
  await pair(gateway);
  await pair(gateway);
  await goTo(page, 'Applications');
  await expect.poll(() => page.getByRole('button', { name: 'Revoke …' }).count()).toBe(2);
  await revokeFirst(page, 'can still read cards');
  await shows(page, 'Only this entry is revoked.');
  await revokeFirst(page, 'loses its access at once');
  await shows(page, 'Access revoked.');
});

test('revoking a pairing that the setting has approved says that it can pair again', async () => {
  const { gateway, page, askForPairing } = await demo({ approveOrigins: [ORIGIN] });
  const { id, secret } = await askForPairing();
  await asPage(gateway)('POST', `/v1/pairings/${id}/token`, { secret });
  await goTo(page, 'Applications');
  await shows(page, 'admitted by the settings');
  await revokeFirst(page, 'it can pair again without anybody being asked');
  await expect.poll(() => pairingsOf(gateway)).toEqual([]);
});

test('a request whose page has gone says so, and no longer calls for attention', async () => {
  const { page, askForPairing } = await demo();
  await askForPairing();
  await shows(page, 'Review the request');
  await expect.poll(() => page.getByText('Review the request').count()).toBe(0);
  await goTo(page, 'Applications');
  await shows(page, 'This application is no longer waiting');
});

test('a pairing and a program are limited to the ticked readers, and show when they were last used', async () => {
  const gateway = await gatewayWithReaders();
  await asPage(gateway)('POST', '/v1/pairings');
  const page = await open(gateway);
  await goTo(page, 'Applications');
  const readerBoxes = (where) => page.locator(where).getByRole('checkbox', { name: 'Simulator' });
  await readerBoxes('.request').first().check();
  await press(page, 'Approve');
  await expect.poll(() => pairingsOf(gateway)).toMatchObject([{ readers: ['left'] }]);
  await shows(page, 'Only at: Simulator');

  await page.getByLabel('Name of the program').fill('Praxis');
  await readerBoxes('form').last().check();
  await press(page, 'Create an access key');
  const program = clientFor(gateway.url, await page.locator('.secret').innerText());
  expect((await program.call('GET', '/v1/readers')).body.readers).toMatchObject([{ id: 'right' }]);
  await shows(page.getByRole('listitem').filter({ hasText: 'Praxis' }).last(), 'last used on');
});
