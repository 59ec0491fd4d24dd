/** The console's screen for mobile terminals says what is so now. */
import { expect, test } from 'vitest';
import { goTo, press, shows } from './browser.js';
import { consoleInBrowser } from './console.js';

const { demo } = consoleInBrowser();

async function erase(page) {
  await press(page, 'Erase record');
  await press(page, 'Erase for good');
}

test('a terminal that the service had left in peace is looked at while the screen is open', async () => {
  const { page, simulate } = await demo({ readerTiming: { attentionMs: 1, idleMs: 3_600_000 } });
  await goTo(page, 'Mobile terminal');
  await shows(page, 'Elif Özdemir');
  await simulate('mobile/lock', { locked: true });
  await shows(page, 'The mobile terminal is locked');
  await simulate('mobile/lock', { locked: false });
  await shows(page, 'Elif Özdemir');
});

test('the next record is in view after one is erased', async () => {
  const { page } = await demo({ page: { viewport: { width: 400, height: 600 } } });
  await goTo(page, 'Mobile terminal');
  await erase(page);
  const name = page.locator('article header h2', { hasNotText: 'Özdemir' });
  await expect.poll(async () => (await name.boundingBox()).y).toSatisfy((y) => y > 0 && y < 600);
});

test('when the answer to an erasure is lost, the screen does not say to try again', async () => {
  const { page, stored } = await demo();
  await goTo(page, 'Mobile terminal');
  await page.route('**/acknowledge', (route) => route.fetch().then(() => route.abort()));
  await erase(page);
  await shows(page, 'It is not known whether the record was erased. See which name is shown now.');
  expect(await stored()).toBe(2);
});
