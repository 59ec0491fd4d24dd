/** Makes the manual's pictures of the console: npm run build && test/system/isolate npx tsx test/system/pictures.ts */
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { sampleCard } from '../support/cards.js';
import { startGateway } from '../support/gateway.js';
import { asPage } from '../support/pairing.js';
import { terminalOnPty } from '../terminals/pty.js';
import { launchChromium } from './browser.js';
import { listingPorts, ORGA } from './ports.js';

Object.assign(process.env, listingPorts(ORGA));
const terminal = new VirtualStationaryTerminal({ pushesOut: false });
const pty = await terminalOnPty(terminal, `/dev/${ORGA.name}`);
const [browser, desk, demo] = await Promise.all([
  launchChromium(),
  startGateway(),
  startGateway({ demo: true }),
]);

async function picture(name, { url, token }, view, text, selector) {
  const [locale, width] = selector ? ['de-DE', 720] : ['en-GB', 1280];
  const page = await browser.newPage({ locale, viewport: { width, height: 980 } });
  await page.goto(`${url}/#token=${token}`);
  await page.locator(`nav [href="#${view}"]`).click();
  await page.getByText(text).first().waitFor();
  await (selector ? page.locator(selector) : page).screenshot({ path: `docs/${name}.png` });
}

await picture('console', demo, 'card', '"readAt"');
await picture('desk/start', desk, 'start', 'Terminal hinzufügen', '.steps');
await desk.call('POST', '/v1/terminals', { portId: (await desk.call('GET', '/v1/ports')).body.ports[0].id });
terminal.insert(sampleCard('egk'));
await picture('desk/karte', desk, 'card', 'Marlene', 'article');
terminal.insert(sampleCard('egk-expired'));
await picture('desk/ungueltig', desk, 'card', 'Wendländer', 'article');
terminal.insert(sampleCard('vsd-corrupt'));
await picture('desk/fehler', desk, 'card', 'vsd-corrupt', '.problem');
await picture('desk/mobil', demo, 'mobile', 'Özdemir', 'article');
await asPage(desk)('POST', '/v1/pairings', { name: 'Praxissoftware' });
await picture('desk/freigabe', desk, 'applications', 'Erlauben', '.request');
await Promise.all([browser.close(), desk.stop(), demo.stop(), pty.close()]);
