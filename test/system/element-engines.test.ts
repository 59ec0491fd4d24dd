/** <egk-reader> at a desk, in every browser. */
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { gatewayForTest, gatewayWithReaders, sampleCard } from '../support/cards.js';
import { elementIn, startElementSite } from './element-site.js';
import { launch } from './engines.js';

let site;
beforeAll(async () => void (site = await startElementSite()));
afterAll(() => site.stop());

describe.each(['Chromium', 'Firefox', 'WebKit'])('in %s', (name) => {
  let browser;
  beforeAll(async () => void (browser = await launch(name, { hosts: ['praxis.test'], publicPorts: [] })));
  afterAll(() => browser?.close());

  test('a page with only the tag and a listener pairs, and reads three patients in turn, one by a typed CAN', async () => {
    const gateway = await gatewayForTest({ demo: true, port: 23021 });
    const simulate = (action, body) => gateway.call('POST', `/v1/simulator/${action}`, body);
    await simulate('insert', { sample: 'egk-private' });
    const page = await browser.open(site.address({}));
    const element = elementIn(page);
    await element.approveAt(gateway);
    await element.shows('Card is valid');
    expect(await element.text()).toContain('Reuß');

    await simulate('remove');
    await element.shows('Please insert a card');
    await simulate('insert', { sample: 'egk-expired' });
    await element.shows('Card is not valid');
    expect(await element.text()).toMatch(/Wendländer.*Next step: /s);
    expect(await element.text()).not.toContain('Reuß');

    await page.toFront();
    await simulate('fault', { fault: 'can-required' });
    await element.shows('Access number (CAN)');
    await page.keys('654321\n');
    await element.shows('does not fit this card');
    await page.keys('123 123\n');
    await element.shows('Marlene Hößler');

    expect(await element.cards()).toEqual(['Reuß', 'Wendländer', 'Hößler']);
    expect(await element.problems()).toEqual(['can-required', 'can-wrong']);
    expect(await page.evaluate('[location.href, Object.keys(localStorage), sessionStorage.length]')).toEqual([
      site.address({}),
      [`egk-gateway token ${gateway.url}`],
      0,
    ]);
    expect(await page.evaluate("getComputedStyle(document.querySelector('egk-reader')).display")).toBe(
      'block',
    );
    expect(await page.errors()).toEqual([]);
  });

  // Only Firefox has real tabs here: Playwright calls every page visible, and WebKit's driver opens windows.
  if (name === 'Firefox')
    test('a hidden tab leaves the card to the tab in front, or takes it when it is shown', async () => {
      const gateway = await gatewayWithReaders();
      const first = await browser.open(site.address({ url: gateway.url }));
      const code = await elementIn(first).code();
      const second = await browser.open(site.address({ url: gateway.url }));
      expect(await elementIn(second).code()).toBe(code);
      await elementIn(second).approveAt(gateway);
      for (const tab of [first, second]) await elementIn(tab).shows('Please insert a card');

      await first.toFront();
      await expect.poll(() => second.evaluate('document.hidden')).toBe(true);
      gateway.left.insert(sampleCard('egk'));
      await elementIn(first).shows('Hößler');

      await (await browser.open('about:blank')).toFront();
      await expect.poll(() => first.evaluate('document.hidden')).toBe(true);
      await gateway.insert(gateway.left, 'egk-private');
      await expect.poll(elementIn(first).text).not.toContain('Hößler');
      // Time for a hidden tab to take the card, which none may.
      await setTimeout(1000);
      expect(await elementIn(second).cards()).toEqual([]);
      await second.toFront();
      await elementIn(second).shows('Reuß');
      expect([await elementIn(first).cards(), await elementIn(second).cards()]).toEqual([
        ['Hößler'],
        ['Reuß'],
      ]);
    });
});
