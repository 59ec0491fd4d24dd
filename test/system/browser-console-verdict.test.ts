/** The console's Card screen, tried as a receptionist would. */
import { expect, test } from 'vitest';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { FAULTS } from '../../service/drivers/simulator/faults.js';
import { gatewayWithReaders } from '../support/cards.js';
import { downloaded, goTo, press, shows } from './browser.js';
import { consoleInBrowser } from './console.js';

const { open, demo } = consoleInBrowser();

const verdictOf = (page) => page.locator('.verdict');

test("the verdict comes first, large and with a shape of its own, and then the service's next step", async () => {
  const { gateway, page, simulate } = await demo();
  const english = { headers: { 'accept-language': 'en' } };
  const shapes = new Set();
  for (const [choice, verdict, addition] of [
    [{ sample: 'egk' }, 'Card is valid', 'Hand the card back once the practice software has it.'],
    [{ image: buildEgk({ person: { insurantId: 'A000000001' } }) }, 'Card is valid, with a note'],
    [{ sample: 'egk-expired' }, 'Card is not valid'],
    [{ sample: 'vsd-corrupt' }, 'Card was not read', 'the Ersatzverfahren may be used'],
    [{ sample: 'egk-blocked' }, 'Card is not valid', 'The Ersatzverfahren is not allowed'],
  ]) {
    await simulate('insert', choice);
    const { body } = await gateway.call('POST', '/v1/read', { waitSeconds: 0 }, english);
    await shows(verdictOf(page), `Next step: ${body.remedy ?? body.warnings[0]?.remedy ?? addition}`);
    if (addition) await shows(verdictOf(page), addition);
    const heading = page.locator('main h2').first();
    expect(await heading.innerText()).toBe(verdict);
    expect(
      await heading.evaluate((element) => parseFloat(globalThis.getComputedStyle(element).fontSize)),
    ).toBeGreaterThan(40);
    shapes.add(await heading.locator('path').getAttribute('d'));
  }
  expect(shapes.size).toBe(4);
});

test('an expired card with a good receipt shows nothing green, and the time of the check is German time', async () => {
  const { page, simulate } = await demo({ demoKonnektor: true, page: { timezoneId: 'UTC' } });
  await simulate('konnektor/insert', { sample: 'egk-expired' });
  await press(page, 'Read with an online check');
  await shows(page, 'Online check: No update was needed');
  expect(await page.locator('main .good').count()).toBe(0);
  await shows(verdictOf(page), 'Card is not valid');
  expect(await page.getByRole('status').first().textContent()).toBe('Card is not valid');
  expect(await page.getByRole('button', { name: 'Check online' }).count()).toBe(0);

  // The simulated Konnektor stamps the present time, so the answer gets a moment at which the German day differs.
  await page.route(/cards\/[^/?]+$/, async (route) => {
    const card = await (await route.fetch()).json();
    await route.fulfill({ json: { ...card, onlineCheck: { at: '2026-06-30T22:30:00', result: 2 } } });
  });
  await page.reload();
  await shows(page, '1 Jul 2026, 00:30');
});

test('a failed online check can be repeated, result 4 is an invalid card, and a KVK cannot be checked', async () => {
  const { page, simulate } = await demo({ demoKonnektor: true });
  const check = async (choice, outcome) => {
    await simulate('konnektor/insert', choice);
    await press(page, 'Read with an online check');
    await shows(verdictOf(page), outcome);
  };
  await check({ onlineResult: 3 }, 'Card is valid, with a note');
  const [answer] = await Promise.all([
    page.waitForResponse('**/online-check'),
    press(page, 'Check online again'),
  ]);
  expect(answer.status()).toBe(200);
  await check({ onlineResult: 4 }, 'Card is not valid');
  await shows(verdictOf(page), 'Ask for a newer card');
  await check({ sample: 'kvk-private' }, 'A KVK cannot be checked online.');
});

test('an online check is offered for a card whose remedy it is', async () => {
  const { page, simulate } = await demo({ demoKonnektor: true });
  await simulate('konnektor/insert', { sample: 'vsd-update-incomplete' });
  await press(page, 'Read the card');
  await shows(verdictOf(page), 'Run an online check');
  await press(page, 'Check online');
  await shows(page, "could not repair the card's data");
});

test("with two readers, neither a foreign card nor a reader's fault hides behind the request for a card", async () => {
  const gateway = await gatewayWithReaders();
  const page = await open(gateway);
  await shows(page, 'Please insert a card');
  FAULTS['card-unsupported'].cause(gateway.left, virtualCard(buildEgk()));
  await shows(verdictOf(page), 'This is not a health insurance card');
  await page.clock.setFixedTime(Date.now() + 180_000);
  await shows(page, 'Please insert a card');
  await shows(page, 'Simulator: This is not a health insurance card');
  gateway.left.unplug();
  await shows(page, 'Simulator: The reader is not available');
});

test('a card that was pulled too early gets a message, until the next one comes', async () => {
  const { page, simulate } = await demo();
  await simulate('fault', { fault: 'card-removed' });
  await shows(verdictOf(page), 'Card was pulled too early');
  await shows(verdictOf(page), 'Insert the card again and leave it in');
  await simulate('insert');
  await shows(page, 'Marlene Hößler');
  await simulate('remove');
  await shows(page, 'Please insert a card');
});

test("each card's download has a name of its own", async () => {
  const { page, simulate } = await demo();
  const first = await downloaded(page, 'Download');
  await simulate('insert', { sample: 'kvk-private' });
  await shows(page, 'Roswitha Köhnlechner');
  expect((await downloaded(page, 'Download')).name).not.toBe(first.name);
});

test('a CAN may be typed with a blank, and one that is too short is not sent', async () => {
  const { page, simulate } = await demo();
  await simulate('fault', { fault: 'can-required' });
  const can = page.getByLabel('Access number (CAN)');
  await can.pressSequentially('123 12');
  expect(await can.evaluate((input) => input.validationMessage)).toBe('The access number has six digits.');
  await can.pressSequentially('3\n');
  await shows(page, 'Marlene Hößler');
});

test('codes are shown with their meaning, and an unknown one as a code', async () => {
  const { page, simulate } = await demo();
  const insurance = { insurantType: '3', wop: '71', personGroup: '04', dmp: '99' };
  await simulate('insert', { image: buildEgk({ insurance }) });
  for (const text of ['Family member (3)', 'Bayern (71)', 'Social assistance (04)', 'Code 99'])
    await shows(page, text);
});

test("the simulator's panel chooses the online result, and remembers its choices", async () => {
  const { page } = await demo({ demoKonnektor: true });
  const [device, result] = [
    page.getByRole('combobox', { name: 'Device' }),
    page.getByLabel('online check gives'),
  ];
  await result.selectOption('5');
  await press(page, 'eGK, privately insured');
  await expect
    .poll(() => page.getByRole('button', { name: 'eGK, privately insured' }).isEnabled())
    .toBe(true);
  await press(page, 'Read with an online check');
  await shows(verdictOf(page), 'Checking the certificate was technically impossible');

  await device.selectOption('Reader');
  await page.getByText('Cause a fault').click();
  await goTo(page, 'Devices');
  await shows(page, 'Drivers');
  await goTo(page, 'Card');
  await shows(page, 'Card upside down');
  expect([await device.inputValue(), await result.inputValue()]).toEqual(['reader', '5']);
});
