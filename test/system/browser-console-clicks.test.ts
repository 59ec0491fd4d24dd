/** A second click in the console does nothing twice, and hits nothing that nobody has looked at. */
import { expect, onTestFinished, test } from 'vitest';
import { spawnGateway } from '../support/gateway.js';
import { fileForTest } from '../support/scratch.js';
import { goTo, shows } from './browser.js';
import { changesSentBy, clickTwice, consoleInBrowser, nextRefresh } from './console.js';
import { startPcscd } from './pcscd.js';

const { open, demo } = consoleInBrowser();

const TALL = { viewport: { width: 1280, height: 1600 } };

test('a double click prints once, and so does a held Enter key', async () => {
  const { page } = await demo({
    printer: { path: fileForTest('printer', ''), format: 'form-text', copies: 1 },
  });
  const sent = changesSentBy(page);
  const print = page.getByRole('button', { name: 'Print' });
  const isReady = () => expect.poll(() => print.isEnabled()).toBe(true);
  await clickTwice(print, () => shows(page, 'Sent to the printer.').then(isReady));
  await nextRefresh(page);
  expect(sent).toHaveLength(1);

  await page.keyboard.down('Enter');
  await expect.poll(() => sent).toHaveLength(2);
  await isReady();
  await page.keyboard.down('Enter');
  await nextRefresh(page);
  expect(sent).toHaveLength(2);
});

test.each([
  ['Approve', 'Applications', 'Access granted.'],
  ['Decline', 'Start', 'Request declined.'],
])(
  'a second click on %s under %s, however slow, does not reach the next request',
  async (verb, view, done) => {
    const { page, askForPairing } = await demo({ page: TALL });
    const first = await askForPairing({}, 'https://first.example');
    await askForPairing({}, 'https://other.example');
    await goTo(page, view);
    await shows(page, 'https://other.example');
    const sent = changesSentBy(page);
    await clickTwice(
      page.getByRole('button', { name: `${verb}: https://first.example` }),
      () => shows(page, done),
      1,
    );
    await nextRefresh(page);
    expect(sent).toEqual([expect.stringContaining(first.id)]);

    await shows(page, 'No longer listed');
    await page.mouse.move(0, 0);
    await expect.poll(() => page.getByText('No longer listed').count()).toBe(0);
  },
);

test('a second click on Ignore does not reach the next reader', async () => {
  const pcscd = await startPcscd();
  onTestFinished(() => pcscd.stop());
  const [first, second] = pcscd.slots;
  const gateway = await spawnGateway([]);
  onTestFinished(() => gateway.stop());
  const page = await open(gateway);
  await goTo(page, 'Devices');
  const sent = changesSentBy(page);
  const ignore = ({ name }) => page.getByRole('button', { name: `Ignore: ${name}` });
  await clickTwice(
    ignore(first),
    () => shows(page, 'Reader ignored.').then(() => ignore(second).waitFor()),
    1,
  );
  await nextRefresh(page);
  expect(sent).toEqual(['/v1/settings']);
});
