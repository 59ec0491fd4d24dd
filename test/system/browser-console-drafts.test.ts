/** What a person has entered in the console is not lost without a word. */
import { expect, test } from 'vitest';
import { goTo, press, shows } from './browser.js';
import { consoleInBrowser } from './console.js';

const { demo } = consoleInBrowser();

const asksBeforeClosing = (page) =>
  page.evaluate("!dispatchEvent(new Event('beforeunload', { cancelable: true }))");

async function leaveAndReturn(page, view) {
  await goTo(page, 'Card');
  await press(page, 'Deutsch');
  await shows(page, 'Geburtsdatum');
  await press(page, 'English');
  await goTo(page, view);
}

test("the form's unsaved changes outlast another view and language, are pointed out, and can be discarded", async () => {
  const { gateway, page } = await demo();
  await goTo(page, 'Form');
  await press(page, 'Add a person');
  await page.keyboard.type('Dr. Vogt');
  await leaveAndReturn(page, 'Form');
  await shows(page, 'The changes are not saved yet.');
  expect([await page.getByLabel('Name').inputValue(), await asksBeforeClosing(page)]).toEqual([
    'Dr. Vogt',
    true,
  ]);
  await press(page, 'Save');
  await shows(page, 'Saved.');
  expect(await asksBeforeClosing(page)).toBe(false);

  await page.getByLabel('Name').fill('Dr. Other');
  await press(page, 'Discard the changes');
  expect([await page.getByLabel('Name').inputValue(), await asksBeforeClosing(page)]).toEqual([
    'Dr. Vogt',
    false,
  ]);
  expect((await gateway.call('GET', '/v1/settings')).body.doctors).toEqual([{ id: 'Dr. Vogt' }]);
});

test('a name that is there twice is refused in German alone', async () => {
  const { gateway, page } = await demo({ page: { locale: 'de-DE' } });
  await goTo(page, 'Formular');
  for (const name of ['Dr. Vogt', 'Dr. Vogt ']) {
    await press(page, 'Person hinzufügen');
    await page.keyboard.type(name);
  }
  const second = page.getByLabel('Name').last();
  expect(await second.evaluate((input) => input.validationMessage)).toBe('Diesen Namen gibt es schon.');
  const change = { doctors: [{ id: 'Dr. Vogt' }, { id: 'Dr. Vogt' }] };
  const { body } = await gateway.call('POST', '/v1/settings', change, {
    headers: { 'accept-language': 'de' },
  });
  expect(body.detail).toBe('Ein Wert für doctors ist ungültig oder doppelt.');
});

test("a program's name, and then its new token, stay until the person is done, and reach no storage", async () => {
  const { page } = await demo();
  await goTo(page, 'Applications');
  await page.getByLabel('Name of the program').fill('Praxis');
  await leaveAndReturn(page, 'Applications');
  expect(await page.getByLabel('Name of the program').inputValue()).toBe('Praxis');
  await page.getByLabel('Name of the program').press('Enter');
  const token = await page.locator('.secret').innerText();
  await leaveAndReturn(page, 'Applications');
  await shows(page, token);
  expect(await asksBeforeClosing(page)).toBe(true);
  expect(await page.evaluate('JSON.stringify([localStorage, sessionStorage])')).not.toContain(token);
  await press(page, 'Done');
  expect([await page.getByLabel('Name of the program').inputValue(), await asksBeforeClosing(page)]).toEqual([
    '',
    false,
  ]);
});
