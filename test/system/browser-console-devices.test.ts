/** What the console's Devices and Start screens say about readers. */
import { expect, onTestFinished, test } from 'vitest';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { gatewayForTest, gatewayWithReaders } from '../support/cards.js';
import { spawnGateway } from '../support/gateway.js';
import { goTo, press, shows } from './browser.js';
import { consoleInBrowser } from './console.js';
import { startPcscd } from './pcscd.js';

const { open } = consoleInBrowser();

test('each of two slots is ignored by itself, and ignored readers are not called unconnected', async () => {
  const pcscd = await startPcscd();
  onTestFinished(() => pcscd.stop());
  const gateway = await spawnGateway([]);
  onTestFinished(() => gateway.stop());
  const page = await open(gateway);
  const readers = async () => (await gateway.call('GET', '/v1/readers')).body.readers.map(({ id }) => id);
  await goTo(page, 'Devices');
  for (const [index, { name }] of pcscd.slots.entries()) {
    await press(page, `Ignore: ${name}`);
    await expect.poll(() => page.getByRole('button', { name: 'Use again' }).count()).toBe(index + 1);
  }
  await page.getByRole('button', { name: 'Use again' }).first().click();
  await expect.poll(readers).toEqual([pcscd.slots[0].readerId]);

  await press(page, `Ignore: ${pcscd.slots[0].name}`);
  await shows(page, 'No reader is in use.');
  await goTo(page, 'Card');
  await shows(page, 'See the ignored readers');
  expect(await page.content()).not.toContain('No reader is connected');
});

test('ignoring one of two equal readers names that one, and says that they may change places', async () => {
  const twin = (index) =>
    Object.assign(new SimulatedReader(`twin-${index}`, `Acme 0${index} 00`), { transport: 'pcsc' });
  const gateway = await gatewayForTest({ drivers: [twin(0), twin(1)] });
  const page = await open(gateway);
  await goTo(page, 'Devices');
  await press(page, 'Ignore: Acme 01 00');
  await shows(page, 'this may be the other one');
  expect((await gateway.call('GET', '/v1/settings')).body.ignoreReaders).toEqual(['"Acme 01 00"']);
});

test("a driver's warning is shown with its remedy", async () => {
  const reader = new SimulatedReader();
  const start = reader.start.bind(reader);
  reader.start = (host) => {
    start(host);
    host.warn([
      { code: 'smcb-expiring', message: { en: 'It expires soon.' }, remedy: { en: 'Order another.' } },
    ]);
  };
  const page = await open(await gatewayForTest({ drivers: [reader] }));
  await goTo(page, 'Devices');
  await shows(page.locator('section', { hasText: 'Drivers' }), 'It expires soon.\n\nOrder another.');
});

test("Start's second step is ticked by a card that was read before the page was opened", async () => {
  const gateway = await gatewayWithReaders();
  await gateway.insert(gateway.left, 'egk');
  gateway.left.remove();
  const page = await open(gateway);
  await goTo(page, 'Start');
  await expect.poll(() => page.locator('.step').nth(1).getByRole('img', { name: 'done' }).count()).toBe(1);
});
