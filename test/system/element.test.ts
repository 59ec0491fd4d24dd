/** <egk-reader> in Chromium: its states, and whose card it shows and hands over. */
import axe from 'axe-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { pairingsOf } from '../client/support.js';
import { RELEASES } from '../release/released.js';
import { gatewayForTest, gatewayWithReaders, holdAt, sampleCard, whenWaiting } from '../support/cards.js';
import { spawnGateway, startGateway } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { launchChromium, openPage, press } from './browser.js';
import { elementIn, startElementSite } from './element-site.js';
import { releasedMain } from './releases.js';

let browser, site;
beforeAll(async () => void ([browser, site] = await Promise.all([launchChromium(), startElementSite()])));
afterAll(async () => {
  await browser?.close();
  site.stop();
});

/** A page whose element is paired with the gateway. */
async function deskAt(gateway, attributes) {
  const page = await openPage(browser, site.address({ url: gateway.url, ...attributes }));
  const element = elementIn(page);
  const pairingId = await element.approveAt(gateway);
  await expect.poll(element.text).not.toMatch(/\d{6}|Connecting/);
  return { page, element, pairingId };
}

const simulatorOf = (gateway) => async (action, body) =>
  expect((await gateway.call('POST', `/v1/simulator/${action}`, body)).status).toBe(200);

test.each([
  ['en', 'light', 640],
  ['de', 'dark', 320],
])('axe finds nothing in any state, in %s on a %s page of %i pixels', async (lang, colorScheme, width) => {
  const other = new SimulatedReader('other');
  const page = await openPage(browser, 'about:blank', { colorScheme, viewport: { width, height: 700 } });
  await page.goto(site.address({ lang }));
  await page.evaluate(axe.source);
  const element = elementIn(page);
  let count = 0;
  async function check(en, de) {
    await element.shows(lang === 'en' ? en : de);
    const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
    expect(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      en,
    ).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth'), en).toBeLessThanOrEqual(width);
    expect(await element.text()).not.toMatch(/origin|token|slot|undefined/i);
    // For looking at every state.
    const folder = process.env.EGK_TEST_PICTURES;
    if (folder)
      await page.locator('egk-reader').screenshot({ path: `${folder}/element-${lang}-${10 + count++}.png` });
  }

  await check('does not answer', 'antwortet nicht');
  const gateway = await gatewayForTest({ demo: true, drivers: [other], port: 23021 });
  const simulate = simulatorOf(gateway);
  await simulate('remove');
  await check('Please approve', 'Anwendung erlauben');
  await gateway.call('DELETE', `/v1/pairings/${(await pairingsOf(gateway))[0].id}`);
  await check('Try again', 'Erneut versuchen');
  const answer = holdAt(0);
  await page.route('**/v1/about', (route) => answer.beforeCommand(0).then(() => route.continue()), {
    times: 1,
  });
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await check('If the browser asks', 'Falls der Browser');
  answer.release();
  await element.approveAt(gateway);
  await check('Please insert a card', 'Bitte Karte stecken');

  const slow = holdAt(2);
  other.insert(sampleCard('egk-long-names'), slow);
  await check('Reading the card', 'Karte wird gelesen');
  slow.release();
  await check('Card is valid', 'Karte gültig');
  await gateway.call('POST', '/v1/readers/other/eject');
  await check('Please take the card out', 'Bitte Karte entnehmen');
  other.remove();
  await simulate('insert', { image: buildEgk({ person: { insurantId: 'M482913570' } }) });
  await check('with a note', 'mit Hinweis');
  await simulate('insert', { sample: 'egk-expired' });
  await check('Card is not valid', 'Karte nicht gültig');
  await simulate('remove');
  await check('Previous card', 'Vorige Karte');
  await simulate('insert', { sample: 'egk-blocked' });
  await check('Ersatzverfahren is not allowed', 'Ersatzverfahren ist nicht zulässig');
  await simulate('insert', { sample: 'vsd-corrupt' });
  await check('Ersatzverfahren may be used', 'darf das Ersatzverfahren');
  await simulate('fault', { fault: 'card-removed' });
  await check('was removed', 'entfernt');
  await simulate('fault', { fault: 'can-required' });
  await check('Access number (CAN)', 'Zugangsnummer (CAN)');
  await page.keyboard.type('123\n');
  await check('has six digits', 'hat sechs Ziffern');
  await page.keyboard.type('456\n');
  await check('does not fit', 'passt nicht');
  other.insert(sampleCard('egk-private'));
  await check('Which reader', 'Welches Lesegerät');
  await page.getByRole('button').last().click();
  await element.shows('Reuß');
  await check('Another card is still in', 'noch eine andere Karte');
  other.remove();
  await simulate('insert', { sample: 'egk-shortened' });
  await element.shows('Özdemir');
  await page.reload();
  await page.evaluate(axe.source);
  await check('read already', 'gelesen');
  expect(page.errors).toEqual([]);
});

test('a verdict never stands beside the next card, and a card that has left is named for 30 s', async () => {
  const gateway = await gatewayWithReaders();
  const { page, element } = await deskAt(gateway);
  await page.clock.install();
  gateway.left.insert(sampleCard('egk'));
  await element.shows('Card is valid');

  // The first card stays in, and the second goes to another of the application's requests.
  const slow = holdAt(2);
  gateway.right.insert(sampleCard('egk-expired'), slow);
  await element.shows('Reading the card');
  expect(await element.text()).not.toMatch(/valid|Hößler/);
  const token = await page.evaluate('Object.values(localStorage)[0]');
  const headers = { origin: site.origin, authorization: `Bearer ${token}` };
  const { answer } = await whenWaiting(gateway.hub, () =>
    gateway.call('POST', '/v1/read', { next: true }, { headers }),
  );
  slow.release();
  expect((await answer).body.valid).toBe(false);
  await element.shows('read already');
  expect(await element.text()).not.toMatch(/valid|Hößler/);

  gateway.right.remove();
  gateway.left.insert(sampleCard('egk-private'));
  await element.shows('Reuß');
  gateway.left.remove();
  await element.shows('Previous card: Card is valid');
  expect(await element.text()).toMatch(/^Please insert a card.*Reuß/s);
  await page.clock.fastForward(30_000);
  await expect.poll(element.text).not.toMatch(/valid|Reuß/);
  expect(await element.cards()).toEqual(['Hößler', 'Reuß']);
});

test('of two cards, the one that was not chosen does not follow as the next patient', async () => {
  const gateway = await gatewayWithReaders();
  await gateway.insert(gateway.left, 'egk');
  await gateway.insert(gateway.right, 'egk-private');
  const { page, element } = await deskAt(gateway);
  await element.shows('Read the card: Simulator (right)');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await element.shows('Hößler');
  gateway.left.insert(sampleCard('egk-shortened'));
  await element.shows('Özdemir');
  expect(await element.cards()).toEqual(['Hößler', 'Özdemir']);
  await press(page, 'Read the card');
  await element.shows('Reuß');

  gateway.left.remove();
  await expect.poll(element.text).not.toContain('Another card');
  gateway.left.insert(sampleCard('kvk-private'));
  await element.shows('Köhnlechner');
});

test('a person who changes their mind while a Konnektor reads gets the second choice alone', async () => {
  const other = new SimulatedReader('other');
  const gateway = await gatewayForTest({ demo: true, demoKonnektor: true, drivers: [other] });
  const stateOfTerminal = async () =>
    (await gateway.call('GET', '/v1/readers/simulator-konnektor-t1')).body.state;
  await simulatorOf(gateway)('konnektor/insert', { sample: 'egk-shortened', readSeconds: 3 });
  other.insert(sampleCard('egk-private'));
  const { page, element } = await deskAt(gateway);
  await press(page, 'Konnektor');
  await element.shows('Reading the card');
  await expect.poll(stateOfTerminal).toBe('reading');
  await press(page, '(other)');
  await element.shows('Reuß');
  await expect.poll(stateOfTerminal).toBe('ready');
  await gateway.call('POST', '/v1/readers/simulator-konnektor-t1/reset');
  await element.shows('Another card is still in');
  expect([await element.cards(), await element.text()]).toEqual([
    ['Reuß'],
    expect.stringContaining('Card is valid'),
  ]);
  await press(page, 'Konnektor');
  await element.shows('Özdemir');
});

test.each([
  ['insert', { sample: 'egk-blocked' }, 'The health card is blocked'],
  ['fault', { fault: 'can-required' }, 'Access number (CAN)'],
])('a card that was not chosen gets its own screen by its button: %s %j', async (action, body, text) => {
  const other = new SimulatedReader('other');
  const gateway = await gatewayForTest({ demo: true, drivers: [other] });
  await simulatorOf(gateway)(action, body);
  other.insert(sampleCard('egk-private'));
  const { page, element } = await deskAt(gateway);
  await press(page, '(other)');
  await element.shows('Reuß');
  await press(page, '(simulator)');
  await element.shows(text);
  other.remove();
  await whenWaiting(gateway.hub, () => page.evaluate("dispatchEvent(new Event('focus'))"));
  await element.shows(text);
});

test('the card that was not chosen does not follow after a reload either', async () => {
  const gateway = await gatewayWithReaders();
  await gateway.insert(gateway.left, 'egk');
  await gateway.insert(gateway.right, 'egk-private');
  const { page, element } = await deskAt(gateway);
  await press(page, 'Read the card: Simulator (left)');
  await element.shows('Hößler');
  gateway.left.remove();
  await page.reload();
  await element.shows('may have been forgotten');
  expect(await element.cards()).toEqual([]);
});

test.each([
  ['gets the focus', "dispatchEvent(new Event('focus'))"],
  ['changes an attribute', "reader.name = 'Reception'"],
  ['draws the element anew', 'reader.remove(); setTimeout(() => document.body.append(reader))'],
])('a card that comes while the page is busy is not lost if the page then %s', async (_, change) => {
  const gateway = await gatewayWithReaders();
  const { page, element } = await deskAt(gateway);
  await element.shows('Please insert a card');
  // The page stands still, as under a dialog, until this request is answered.
  await page.route('**/meanwhile', async (route) => {
    await gateway.insert(gateway.left, 'egk');
    await route.fulfill();
  });
  await page.evaluate(`{
    const reader = document.querySelector('egk-reader');
    const blocking = new XMLHttpRequest();
    blocking.open('GET', '${gateway.url}/meanwhile', false);
    try { blocking.send(); } catch {}
    ${change};
  }`);
  await element.shows('Card is valid');
  expect(await element.cards()).toEqual(['Hößler']);
});

test('a pairing that is revoked and approved again by the setting does not bring the patient twice', async () => {
  const gateway = await gatewayWithReaders({ approveOrigins: [site.origin] });
  const element = elementIn(await openPage(browser, site.address({ url: gateway.url })));
  await gateway.insert(gateway.left, 'egk');
  await element.shows('Card is valid');
  await gateway.call('DELETE', `/v1/pairings/${(await pairingsOf(gateway))[0].id}`);
  await expect.poll(() => pairingsOf(gateway)).toMatchObject([{ state: 'paired' }]);
  await element.shows('Card is valid');
  gateway.left.insert(sampleCard('egk-private'));
  await element.shows('Reuß');
  expect(await element.cards()).toEqual(['Hößler', 'Reuß']);
});

test('says when a card is pulled while a Konnektor reads it', async () => {
  const gateway = await gatewayForTest({ demo: true, demoKonnektor: true });
  const simulate = simulatorOf(gateway);
  await simulate('konnektor/remove');
  const { element } = await deskAt(gateway);
  const inserted = simulate('konnektor/insert', { readSeconds: 20 });
  await expect
    .poll(async () => (await gateway.call('GET', '/v1/readers/simulator-konnektor-t1')).body.state)
    .toBe('reading');
  await Promise.all([simulate('konnektor/remove'), inserted]);
  await element.shows('pulled too early');
});

test('tells the page once of an unplugged reader, and goes on after a listener has changed a card', async () => {
  const gateway = await gatewayForTest({ demo: true });
  const simulate = simulatorOf(gateway);
  await simulate('fault', { fault: 'reader-unavailable' });
  const { page, element } = await deskAt(gateway);
  await element.shows('The reader is not available');
  expect(await element.text()).not.toContain('Card was not read');
  await page.evaluate("addEventListener('card', ({ detail }) => delete detail.person)");
  for (const [sample, name] of [
    ['egk', 'Hößler'],
    ['egk-private', 'Reuß'],
  ]) {
    await simulate('remove');
    await simulate('insert', { sample });
    await element.shows(name);
  }
  expect(await element.problems()).toEqual(['reader-unavailable']);
});

test("names the page's own mistakes, and takes no record from a mobile terminal", async () => {
  const gateway = await gatewayForTest({ demo: true });
  const { page, element } = await deskAt(gateway, { reader: 'simulator-mobile' });
  await element.shows('names a mobile terminal');
  await page.evaluate("document.querySelector('egk-reader').url = 'localhost:23021'");
  await element.shows('not an http or https address');
  expect([await element.cards(), page.errors]).toEqual([[], []]);
});

test('with the attribute reader it heeds that reader alone, and waits until that is plugged in again', async () => {
  const gateway = await gatewayWithReaders();
  await gateway.insert(gateway.left, 'egk');
  const { element } = await deskAt(gateway, { reader: 'right' });
  await element.shows('Please insert a card');
  gateway.right.unplug();
  await expect.poll(element.text).toMatch(/reader is (unknown|not available)/);
  gateway.right.remove();
  await element.shows('Please insert a card');
  gateway.right.insert(sampleCard('egk-private'));
  await element.shows('Reuß');
  expect(await element.cards()).toEqual(['Reuß']);
  expect(await element.problems()).toHaveLength(1);
});

test("follows the verdict of the page's online check, without handing the patient over again", async () => {
  const gateway = await gatewayForTest({ demo: true, demoKonnektor: true });
  await simulatorOf(gateway)('konnektor/insert', { sample: 'egk-shortened', onlineResult: 4 });
  const { element } = await deskAt(gateway);
  await element.shows('Card is valid');
  const { cardId } = (await gateway.call('GET', '/v1/readers/simulator-konnektor-t1')).body;
  await gateway.call('POST', `/v1/cards/${cardId}/online-check`);
  await element.shows('Card is not valid');
  expect(await element.cards()).toEqual(['Özdemir']);
});

test('of two pages that are both visible, the one that was used last gets the card', async () => {
  const gateway = await gatewayWithReaders();
  const { page } = await deskAt(gateway);
  await page.goto(site.address({ url: gateway.url }, '/twice'));
  const elements = [0, 1].map((index) => elementIn(page, `frames[${index}]`));
  for (const element of elements) await element.shows('Please insert a card');
  const frames = page.frames().slice(1);
  const isWaiting = (index, hasFocus) =>
    page.waitForResponse((response) => {
      const { waitedSeconds } = response.request().postDataJSON() ?? {};
      return response.frame() === frames[index] && (hasFocus ? waitedSeconds === 0 : waitedSeconds > 0);
    });
  const use = (index) => Promise.all([isWaiting(index, true), frames[index].locator('h1').click()]);
  await use(1);
  await use(0);
  // The other page now asks anew, as it would after a restart of the service.
  await Promise.all([isWaiting(1, false), page.evaluate('frames[1].location.reload()')]);
  gateway.left.insert(sampleCard('egk'));
  await elements[0].shows('Hößler');
  await use(1);
  gateway.left.insert(sampleCard('egk-private'));
  await elements[1].shows('Reuß');
  expect(await Promise.all(elements.map(({ cards }) => cards()))).toEqual([['Hößler'], ['Reuß']]);
});

test('keeps its verdict when it is moved, takes no card while it is out of the page, and follows lang', async () => {
  const gateway = await gatewayWithReaders();
  const { page, element } = await deskAt(gateway);
  gateway.left.insert(sampleCard('egk'));
  await element.shows('Card is valid');
  await page.evaluate("document.body.append(globalThis.reader = document.querySelector('egk-reader'))");
  expect(await element.text()).toContain('Card is valid');

  await page.evaluate('reader.remove()');
  expect(await page.evaluate('reader.shadowRoot.textContent')).toBe('');
  await gateway.insert(gateway.left, 'egk-private');
  await page.evaluate("reader.lang = 'de'; document.body.append(reader)");
  await element.shows('Karte gültig');
  expect(await element.cards()).toEqual(['Hößler', 'Reuß']);
  expect(page.errors).toEqual([]);
});

test('drops its verdict when the service stops, goes on after a restart, and pairs anew when it is revoked', async () => {
  const stateDir = folderForTest();
  let reader = new SimulatedReader('desk');
  let gateway = await startGateway({ stateDir, drivers: [reader] });
  onTestFinished(() => gateway.stop());
  const { element, pairingId } = await deskAt(gateway);
  reader.insert(sampleCard('egk'));
  await element.shows('Card is valid');
  await gateway.stop();
  await element.shows('does not answer');
  expect(await element.text()).not.toMatch(/valid|Hößler/);

  reader = new SimulatedReader('desk');
  reader.insert(sampleCard('egk'));
  gateway = await startGateway({ stateDir, drivers: [reader], port: Number(new URL(gateway.url).port) });
  await element.shows('may have been forgotten');
  reader.insert(sampleCard('egk-private'));
  await element.shows('Reuß');
  expect(await element.cards()).toEqual(['Hößler', 'Reuß']);
  expect(await element.problems()).toContain('not-running');

  await gateway.call('DELETE', `/v1/pairings/${pairingId}`);
  await element.shows('Please approve');
});

test('a page that is reloaded while it shows its code shows that code again', async () => {
  const gateway = await gatewayWithReaders();
  const page = await openPage(browser, site.address({ url: gateway.url, name: 'Reception' }));
  const element = elementIn(page);
  const code = await element.code();
  await page.reload();
  expect(await element.code()).toBe(code);
  expect(await pairingsOf(gateway)).toMatchObject([{ code, name: 'Reception' }]);
  await element.approveAt(gateway);
  await element.shows('Please insert a card');
});

test("a name on a card stays text, in the page's font and colour", async () => {
  const gateway = await gatewayForTest({ demo: true });
  await simulatorOf(gateway)('insert', { image: buildEgk({ person: { familyName: '<b>Fett</b>' } }) });
  const { page, element } = await deskAt(gateway);
  await element.shows('<b>Fett</b>');
  await page.emulateMedia({ colorScheme: 'dark' });
  const look = (node) => [getComputedStyle(node).fontFamily, getComputedStyle(node).color];
  expect(await page.getByText('Fett').evaluate(look)).toEqual(['serif', 'rgb(232, 232, 232)']);
});

test.each(RELEASES)(
  'says that release $number is too old, and neither pairs nor shows a card',
  async (release) => {
    const gateway = await spawnGateway(['--demo', '--no-pcsc'], { main: await releasedMain(release) });
    onTestFinished(() => gateway.stop());
    const element = elementIn(await openPage(browser, site.address({ url: gateway.url })));
    await element.shows('too old');
    expect([await element.problems(), await element.cards(), await pairingsOf(gateway)]).toEqual([
      ['too-old'],
      [],
      [],
    ]);
  },
);
