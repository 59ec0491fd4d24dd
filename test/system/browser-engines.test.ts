/** The main scenarios of the client and the console, in Firefox and in WebKit. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import tls from 'node:tls';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { FORMATS } from '../../service/core/formats/table.js';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { packageFile } from '../../service/support/package.js';
import { pairingsOf } from '../client/support.js';
import { gatewayForTest, sampleCard } from '../support/cards.js';
import { clientFor, scratchFolder, spawnGateway, startGateway } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { isolatedPty } from '../terminals/isolated-pty.js';
import { startSite } from './browser.js';
import { privateAddressForTest } from './engine-desktop.js';
import { launch } from './engines.js';
import { outcomesOf, twice } from './outcomes.js';
import { linkById, listingPorts, ORGA } from './ports.js';

const HOSTS = ['praxis.test', 'undecided.test', 'gateway.test'];

let folder, certificate, site, publicSite, secureSite;

beforeAll(async () => {
  folder = scratchFolder();
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => path.join(folder, name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  certificate = { cert, key };
  [site, publicSite] = await Promise.all([startSite(), startSite()]);
  secureSite = tls.createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (outer) => {
    const inner = net.connect(site.port, '127.0.0.1');
    for (const socket of [outer, inner]) socket.on('error', () => undefined);
    outer.pipe(inner).pipe(outer);
  });
  await once(secureSite.listen(0, '127.0.0.1'), 'listening');
});
afterAll(() => {
  site.stop();
  publicSite.stop();
  secureSite.close();
  rmSync(folder, { recursive: true });
});

const secureOrigin = (host = 'praxis.test') => `https://${host}:${secureSite.address().port}`;
const insecureOrigin = () => `http://praxis.test:${publicSite.port}`;

/** Runs a module in the page, as a script of its own would. */
const runModule = (page, code) =>
  page.evaluate(`void document.head.append(
    Object.assign(document.createElement('script'), { type: 'module', textContent: ${JSON.stringify(code)} }))`);

describe.each(['Firefox', 'WebKit'])('in %s', (name) => {
  let browser;
  beforeAll(async () => {
    browser = await launch(name, { hosts: HOSTS, publicPorts: [publicSite.port, secureSite.address().port] });
  });
  afterAll(() => browser?.close());

  async function openConsole({ url, call }) {
    return browser.open(`${url}/#code=${(await call('POST', '/v1/console/codes')).body.code}`);
  }

  async function approve(consolePage, page, { mayErase = false } = {}) {
    await page.shows('Approve code');
    const [code] = /\d{6}/.exec(await page.text());
    await consolePage.press('Applications');
    if (mayErase) await consolePage.press('May also erase', code);
    await consolePage.press('Approve', code);
  }

  test("a page's errors and the violations of its policy come to light", async () => {
    const page = await browser.open(`${site.origin}/?policy=style-src 'none'`);
    await runModule(
      page,
      "document.body.setAttribute('style', 'color: red'); throw new Error('on purpose');",
    );
    await expect.poll(async () => (await page.errors()).join()).toMatch(/on purpose/);
    await expect.poll(async () => (await page.errors()).join()).toMatch(/Content-Security-Policy.*style-src/);
  });

  describe('the client', () => {
    test('pairs once and reads a card with the five lines of the manual', async () => {
      const manual = readFileSync(packageFile('docs/developers/client.md'), 'utf8');
      const [, lines] = /```js\n(.*?)\n```/s.exec(manual);
      const gateway = await gatewayForTest({ demo: true, port: 23021 });
      const page = await browser.open(site.origin);
      await runModule(page, lines);
      await approve(await openConsole(gateway), page);
      await page.shows('Hößler');

      await gateway.call('POST', '/v1/simulator/insert', { sample: 'egk-private' });
      await page.reload();
      await runModule(page, lines);
      await page.shows('Reuß');
      expect(await pairingsOf(gateway)).toHaveLength(1);
      expect(await page.errors()).toEqual([]);
    });

    test('in the example page follows insert, pull, a restart and a revocation', async () => {
      const stateDir = folderForTest();
      let reader = new SimulatedReader('desk');
      let gateway = await startGateway({ stateDir, drivers: [reader] });
      onTestFinished(() => gateway.stop());
      const page = await browser.open(`${site.origin}/clients/examples/page.html?gateway=${gateway.url}`);
      await page.shows('This application is not paired');
      await page.press('Pair');
      let consolePage = await openConsole(gateway);
      await approve(consolePage, page);
      await page.shows('Please insert a card');
      reader.insert(sampleCard('egk'));
      await page.shows('Hößler, Marlene');
      reader.remove();
      await page.shows('Please insert a card');
      reader.insert(sampleCard('egk-shortened'));
      await page.shows('Özdemir, Elif');

      await gateway.stop();
      await page.shows('egk-gateway does not answer');
      await consolePage.shows('No connection to the service');
      reader = new SimulatedReader('desk');
      gateway = await startGateway({ stateDir, drivers: [reader], port: Number(new URL(gateway.url).port) });
      await page.shows('Please insert a card');
      reader.insert(sampleCard('kvk-private'));
      await page.shows('Köhnlechner, Roswitha');

      // The console's session has ended with the service.
      consolePage = await openConsole(gateway);
      await consolePage.press('Applications');
      await consolePage.press('Revoke');
      await consolePage.shows('Revoke access?');
      await consolePage.press('Revoke');
      await page.shows('This application is not paired');
      expect(await page.evaluate(`localStorage.getItem('egk-gateway token ${gateway.url}')`)).toBeNull();
      expect([...(await page.errors()), ...(await consolePage.errors())]).toEqual([]);
    });

    test('drains a mobile terminal once it has been granted erasing', async () => {
      const gateway = await gatewayForTest({ demo: true });
      const page = await browser.open(site.origin);
      await runModule(
        page,
        `import { GatewayClient } from 'egk-gateway/client';
        const gateway = new GatewayClient({ url: '${gateway.url}' });
        await gateway.pair({ mayErase: true, onCode: (code) => (output.textContent = 'Approve code ' + code) });
        const names = [];
        for await (const { card } of gateway.records('simulator-mobile')) names.push(card.person.familyName);
        output.textContent = 'Stored: ' + names.join(', ');`,
      );
      await approve(await openConsole(gateway), page, { mayErase: true });
      await page.shows('Stored:');
      expect(await page.text()).toMatch(/^Stored: Özdemir, \S+, Reuß\s*$/);
      expect((await gateway.call('GET', '/v1/simulator')).body.mobile.records).toBe(0);
    });

    test('tells not-paired from not-running', async () => {
      const gateway = await startGateway();
      const page = await browser.open(site.origin);
      expect(await outcomesOf(page, { url: gateway.url })).toEqual(twice('not-paired'));
      await gateway.stop();
      expect(await outcomesOf(page, { url: gateway.url })).toEqual(twice('not-running'));
    });

    // Firefox would hold back the next socket for longer with each that fails.
    test('opens no more sockets while the service is away', async () => {
      const page = await browser.open(site.origin);
      const sockets = await page.evaluate(`(async () => {
        const { GatewayClient } = await import('/dist/client/index.js');
        let sockets = 0, errors = 0, subscription;
        const Counted = class extends WebSocket { number = ++sockets; };
        await new Promise((resolve) => {
          subscription = new GatewayClient({ WebSocket: Counted }).subscribe({ onError: () => ++errors === 3 && resolve() });
        });
        subscription.close();
        return sockets;
      })()`);
      expect(sockets).toBe(1);
    });

    test('keeps its token when the service falls silent in the midst of a diagnosis', async () => {
      // Only a request with CORS names its origin.
      const stalling = http.createServer((request, response) => {
        if (request.url !== '/health') request.destroy();
        else if (!request.headers.origin) response.end();
      });
      await once(stalling.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void stalling.close().closeAllConnections());
      const url = `http://127.0.0.1:${stalling.address().port}`;
      const page = await browser.open(site.origin);
      const outcome = await page.evaluate(`(async () => {
        const { GatewayClient } = await import('/dist/client/index.js');
        localStorage.setItem('egk-gateway token ${url}', 'kept');
        const { kind } = await new GatewayClient({ url: '${url}' }).status().catch((error) => error);
        return [kind, localStorage.getItem('egk-gateway token ${url}')];
      })()`);
      expect(outcome).toEqual(['not-running', 'kept']);
    });

    test("names the page's own policy when that forbids requests, or just the socket", async () => {
      const { url, token } = await gatewayForTest({ demo: true, allowOrigins: [site.origin] });
      const under = async (sources) =>
        outcomesOf(await browser.open(`${site.origin}/?policy=connect-src ${sources}`), { url, token });
      const blocked = 'blocked-by-browser: content-security-policy';
      expect(await under("'self'")).toEqual(twice(blocked));
      expect(await under(url)).toEqual(['read', blocked]);
      expect(await under(`${url} ${url.replace('http', 'ws')}`)).toEqual(['read', 'event']);
    });

    test('names mixed content when an HTTPS page calls another host without TLS', async () => {
      const { url } = await gatewayForTest({ allowHosts: ['gateway.test'] });
      const page = await browser.open(secureOrigin());
      expect(await outcomesOf(page, { url: url.replace('127.0.0.1', 'gateway.test') })).toEqual(
        twice('blocked-by-browser: mixed-content'),
      );
    });

    // Chromium lets it through.
    test('names mixed content when an HTTPS page calls a private address without TLS', async () => {
      const { url } = await gatewayForTest({ listen: [privateAddressForTest()] });
      expect(await outcomesOf(await browser.open(secureOrigin()), { url })).toEqual(
        twice('blocked-by-browser: mixed-content'),
      );
    });

    if (name === 'WebKit') {
      test('names mixed content when an HTTPS page calls loopback, and gets through with TLS', async () => {
        const settings = { demo: true, allowOrigins: [secureOrigin()] };
        const [plain, secure] = [
          await gatewayForTest(settings),
          await gatewayForTest({ ...settings, tls: certificate }),
        ];
        const page = await browser.open(secureOrigin());
        for (const url of [plain.url, plain.url.replace('127.0.0.1', 'localhost')])
          expect(await outcomesOf(page, { url, token: plain.token })).toEqual(
            twice('blocked-by-browser: mixed-content'),
          );
        expect(await outcomesOf(page, { url: secure.url, token: secure.token })).toEqual(['read', 'event']);
      });

      test('gets through from a page without HTTPS', async () => {
        const { url, token } = await gatewayForTest({ demo: true, allowOrigins: [insecureOrigin()] });
        expect(await outcomesOf(await browser.open(insecureOrigin()), { url, token })).toEqual([
          'read',
          'event',
        ]);
      });
    } else {
      test.each([
        ['with', secureOrigin],
        ['without', insecureOrigin],
      ])(
        'names the permission when a page %s HTTPS is blocked, which does not cost its token',
        async (_, origin) => {
          const { url, token } = await gatewayForTest({ demo: true, allowOrigins: [origin()] });
          const page = await browser.open(origin());
          await page.evaluate(`localStorage.setItem('egk-gateway token ${url}', '${token}')`);
          const [[read]] = await Promise.all([outcomesOf(page, { url }), browser.answerPrompt('Block')]);
          expect(read).toBe('blocked-by-browser: permission');
          expect(await page.evaluate(`localStorage.getItem('egk-gateway token ${url}')`)).toBe(token);
        },
      );

      test('in the example page on HTTPS points to the open question, and goes on when that is answered', async () => {
        const gateway = await gatewayForTest({ demo: true });
        const page = await browser.open(
          `${secureOrigin('undecided.test')}/clients/examples/page.html?gateway=${gateway.url}`,
        );
        await page.shows('The browser is asking');
        await browser.answerPrompt('Allow');
        await page.press('Pair');
        await approve(await openConsole(gateway), page);
        await page.shows('Hößler, Marlene');
      });
    }
  });

  describe('the console', () => {
    test('opens by its link, shows a card in every format, saves it, and keeps nothing of it', async () => {
      const gateway = await gatewayForTest({ demo: true });
      const page = await openConsole(gateway);
      await page.shows('Marlene Hößler');
      expect(await page.evaluate('location.href')).toBe(`${gateway.url}/`);
      await page.reload();
      await page.shows('24 March 1971');

      const { cardId } = (await gateway.call('POST', '/v1/simulator/insert', { sample: 'kvk-private' })).body;
      await page.shows('Roswitha Köhnlechner');
      expect(
        await page.evaluate("[...document.querySelector('select').options].map(({ value }) => value)"),
      ).toEqual(Object.keys(FORMATS));
      for (const [format, excerpt] of [
        ['fhir', 'resourceType'],
        ['gdt', '3101Köhnlechner'],
      ]) {
        await page.choose('Format', format);
        await page.shows(excerpt);
      }
      await page.press('Download');
      const { bytes } = await gateway.call('GET', `/v1/cards/${cardId}?format=gdt`);
      expect(await browser.takeDownload(/^card-\w{8}-gdt\./)).toEqual(bytes);
      await page.press('Copy');
      await page.shows('Copied.');
      await page.press('Save as PDF');
      expect((await browser.takeDownload(/\.pdf$/)).toString('latin1')).toMatch(/^%PDF.*%%EOF\s*$/s);

      await page.press('Pull the card');
      await page.shows('Please insert a card');
      expect(await page.evaluate('document.documentElement.outerHTML')).not.toContain('Köhnlechner');
      expect(await page.errors()).toEqual([]);
    });

    test('erases a mobile record after a confirmation', async () => {
      const gateway = await gatewayForTest({ demo: true });
      const page = await openConsole(gateway);
      await page.press('Mobile terminal');
      await page.shows('Elif Özdemir');
      await page.press('Erase record');
      await page.press('Erase for good');
      await page.shows('The record is erased.');
      expect((await gateway.call('GET', '/v1/simulator')).body.mobile.records).toBe(2);
      expect(await page.errors()).toEqual([]);
    });

    test('leads a new installation to a card on a serial terminal, and saves the support zip', async () => {
      const terminal = new VirtualStationaryTerminal({ pushesOut: false });
      await isolatedPty(terminal, `/dev/${ORGA.name}`);
      linkById(ORGA);
      onTestFinished(() => rmSync(`/dev/serial/by-id/${ORGA.link}`));
      const gateway = await spawnGateway(['--no-pcsc'], { env: listingPorts(ORGA) });
      onTestFinished(() => gateway.stop());
      const page = await openConsole(gateway);
      await page.shows('Three steps to the first card');
      await page.choose('Port', 'ORGA 930');
      await page.press('Add terminal');
      terminal.insert(sampleCard('kvk-private'));
      await page.shows('A card was read, so the reader works.');
      await page.press('Save the support file');
      expect(unzipSync(await browser.takeDownload(/^egk-gateway-support\.zip$/))).toHaveProperty([
        'trace.json',
      ]);
      expect(await page.errors()).toEqual([]);
    });

    test('takes an access number, the offsets of the form, and the name of a program', async () => {
      const gateway = await gatewayForTest({ demo: true });
      const page = await openConsole(gateway);
      await page.shows('Marlene Hößler');
      await gateway.call('POST', '/v1/simulator/fault', { fault: 'can-required' });
      await page.shows('Access number (CAN)');
      await page.keys('654321\n');
      await page.shows('does not fit this card');
      await page.keys('123123\n');
      await page.shows('Marlene Hößler');

      await page.press('Form');
      await page.press('Add a person');
      await page.keys('Dr. Vogt');
      await page.type('Site number', '721111100');
      await page.type('From the left', '13.5\n');
      await page.shows('Saved.');
      expect((await gateway.call('GET', '/v1/settings')).body).toMatchObject({
        offsetXMm: 13.5,
        doctors: [{ id: 'Dr. Vogt' }],
      });

      await page.press('Applications');
      await page.type('Name of the program', 'Praxis\n');
      await page.shows('Done');
      const token = await page.evaluate("document.querySelector('.secret').innerText");
      expect((await clientFor(gateway.url, token).call('GET', '/v1/readers')).status).toBe(200);
      expect(await page.errors()).toEqual([]);
    });

    test('is nowhere wider than a telephone, in German', async () => {
      const page = await openConsole(await gatewayForTest({ demo: true }));
      await page.shows('Marlene Hößler');
      await page.press('DE');
      await page.resize(360, 800);
      await expect.poll(() => page.evaluate('innerWidth')).toBe(360);
      for (const [view, text] of [
        ['Start', 'Alles in Ordnung'],
        ['Karte', '24.03.1971'],
        ['Mobil', 'Elif Özdemir'],
        ['Anwendungen', 'Name des Programms'],
        ['Geräte', 'Treiber'],
        ['Formular', 'Von links'],
        ['API', '/v1/read'],
      ]) {
        await page.press(view);
        await page.shows(text);
        expect(await page.evaluate('document.documentElement.scrollWidth'), view).toBeLessThanOrEqual(360);
      }
      expect(await page.errors()).toEqual([]);
    });
  });
});
