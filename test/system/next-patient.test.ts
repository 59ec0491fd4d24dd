/** The next patient on the built service, with a real pcscd, libccid and browser. */
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { GatewayClient } from '../../clients/typescript/index.js';
import { packageFile } from '../../service/support/package.js';
import { nameOf } from '../konnektor/practice.js';
import { RELEASES } from '../release/released.js';
import { sampleCard } from '../support/cards.js';
import { spawnGateway } from '../support/gateway.js';
import { serveSleeper } from '../support/sleep.js';
import { idIn, startUsb } from '../usb/bus.js';
import { approveInConsole, launchChromium, openConsole, openPage, shows, startSite } from './browser.js';
import { releasedMain } from './releases.js';

const nextOf = (client, options = {}) => client.next({ waitSeconds: 0, ...options }).then(nameOf, nameOf);

describe('through libccid', () => {
  let usb;
  beforeAll(async () => (usb = await startUsb()));
  afterAll(() => usb.stop());

  async function plug() {
    const reader = await usb.plug('SCR3310');
    onTestFinished(() => (reader.pull(), usb.remove(reader)));
    return reader;
  }

  async function shown(gateway, reader, state) {
    const id = await idIn(gateway, reader);
    await expect.poll(async () => (await gateway.call('GET', `/v1/readers/${id}`)).body.state).toBe(state);
  }

  async function insert(gateway, reader, name) {
    await shown(gateway, reader, 'empty');
    reader.insert(sampleCard(name));
    await shown(gateway, reader, 'ready');
  }

  test('an empty SAM slot ends no wait and is no second card', async () => {
    const [sam, reader] = [await plug(), await plug()];
    sam.insert(sampleCard('egk'), { mutePowerUps: Infinity });
    const gateway = await serveSleeper();
    await shown(gateway, sam, 'failed');
    await shown(gateway, reader, 'empty');
    const waiting = gateway.read({ waitSeconds: 30 });
    expect(nameOf(await gateway.read({ waitSeconds: 0.3 }))).toBe('card-mute');
    reader.insert(sampleCard('egk'));
    expect(nameOf(await waiting)).toBe('Hößler');
  });

  test("the last patient's card in another reader is no second card", async () => {
    const [first, second] = [await plug(), await plug()];
    const gateway = await serveSleeper();
    const client = new GatewayClient(gateway);
    await insert(gateway, first, 'egk');
    expect(await nextOf(client)).toBe('Hößler');
    await insert(gateway, second, 'egk-private');
    expect(await nextOf(client)).toBe('Reuß');
  });

  test('a card that was inserted while the process stalled is not called forgotten', async () => {
    const reader = await plug();
    const gateway = await serveSleeper();
    await shown(gateway, reader, 'empty');
    await gateway.standStill(async () => reader.insert(sampleCard('egk')));
    await shown(gateway, reader, 'ready');
    expect(
      [await gateway.read({ maxAgeSeconds: 120 }), await gateway.read({ maxAgeSeconds: 3 })].map(nameOf),
    ).toEqual(['Hößler', 'card-forgotten']);
  });

  test('a removal that the reader signals just after a sleep makes no new patient', async () => {
    const reader = await plug();
    const gateway = await serveSleeper();
    await insert(gateway, reader, 'egk');
    const { id } = await gateway.read();
    const socket = await gateway.events();
    await gateway.sleep();
    reader.pull();
    await socket.next('reader.changed', ({ reader }) => reader.state === 'empty');
    reader.insert(sampleCard('egk'));
    await socket.next('card.read');
    expect(
      [await gateway.read({ after: id }), await gateway.read({ maxAgeSeconds: 120 })].map(nameOf),
    ).toEqual(['no-card', 'card-forgotten']);
  });

  test("the README's five lines read a card, and neither a reload nor a second tab gets a patient twice", async () => {
    const [lines] = /(?<=```js\n)[^]*?(?=```)/.exec(readFileSync(packageFile('README.md'), 'utf8'));
    expect(lines.trimEnd().split('\n')).toHaveLength(5);
    const [reader, site, browser] = [await plug(), await startSite(), await launchChromium()];
    onTestFinished(() => (site.stop(), browser.close()));
    // The lines name no address, so the service has its usual port.
    const gateway = await serveSleeper(['--port', '23021']);
    await shown(gateway, reader, 'empty');
    const run = (tab) => void tab.addScriptTag({ type: 'module', content: lines }).catch(() => undefined);
    const runUntilWaiting = async (tab) => {
      const asked = tab.waitForRequest(
        (request) => request.method() === 'POST' && new URL(request.url()).pathname === '/v1/read',
      );
      run(tab);
      await asked;
      // This request is sent later, and needs a preflight of its own. So the read has arrived by its end.
      await tab.evaluate(
        `fetch('${gateway.url}/v1/status', { headers: { authorization: 'none' } }).catch(() => {})`,
      );
    };

    const first = await openPage(browser, site.origin);
    run(first);
    await approveInConsole(await openConsole(browser, gateway), first);
    reader.insert(sampleCard('egk'));
    await shows(first, 'Hößler');

    await first.reload();
    await runUntilWaiting(first);
    const second = await first.context().newPage();
    await second.goto(site.origin);
    await runUntilWaiting(second);
    const outputs = () => Promise.all([first, second].map((tab) => tab.locator('output').textContent()));

    reader.pull();
    await insert(gateway, reader, 'egk-private');
    await expect.poll(outputs).toEqual(['', 'Reuß']);
    reader.pull();
    await insert(gateway, reader, 'egk-expired');
    await expect.poll(outputs).toEqual(['Wendländer', 'Reuß']);
  });
});

test.each(RELEASES)(
  "today's next() gives each card once with a service of release $number",
  async (release) => {
    const gateway = await spawnGateway(['--demo', '--no-pcsc'], { main: await releasedMain(release) });
    onTestFinished(() => gateway.stop());
    const insert = (sample) => gateway.call('POST', '/v1/simulator/insert', { sample });
    for (const language of ['de', 'en']) {
      const client = new GatewayClient({ ...gateway, language });
      await insert('egk');
      expect([await nextOf(client, { consumer: 'desk' }), await nextOf(client)]).toEqual([
        'Hößler',
        'no-card',
      ]);

      const reasons = [];
      const waiting = nextOf(client, {
        waitSeconds: Infinity,
        onWaiting: ({ reason }) => reasons.push(reason),
      });
      await expect.poll(() => reasons).toEqual(['no-card']);
      await insert('egk-private');
      expect(await waiting).toBe('Reuß');

      await insert('egk');
      await new Promise((resolve) => setTimeout(resolve, 50));
      expect(await nextOf(client, { maxAgeSeconds: 0.01 })).toMatch(/^(card-forgotten|no-card)$/);
    }
  },
);
