/** One card after another goes into a Konnektor's terminal, and everything that shows or obeys the verdict is asked. */
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { gatewayForTest } from '../support/cards.js';
import { folderForTest } from '../support/scratch.js';
import { shows } from './browser.js';
import { consoleInBrowser } from './console.js';

const { open } = consoleInBrowser();

const egk = (familyName, rest = {}) => buildEgk({ ...rest, person: { familyName } });
const suspension = (type) => ({ provisional: { suspension: { start: '2025-01-01', type } } });

// A valid card comes last, so that its form shows that the printer has dealt with all before it.
const CASES = [
  { image: egk('Abend'), valid: true },
  { image: egk('Berg', { insurance: { end: '2025-01-01' } }), valid: false },
  { image: egk('Christ', { insurance: { start: '2099-01-01' } }), valid: false },
  { image: egk('Dorn', suspension('1')), valid: false },
  { image: egk('Engel', suspension('2')), valid: true },
  { image: egk('Falk', { schema: '5.1.0' }), valid: false },
  { image: buildKvk({ familyName: 'Graf', vknr: '01310' }), valid: false },
  { image: egk('Hahn'), onlineResult: 4, valid: false },
  { image: egk('Imhof'), onlineResult: 3, valid: true },
];

test('JSON, header, poll, event, FHIR, KVDT, the printer and the console agree on the verdict', async () => {
  const printer = { path: `${folderForTest()}/lp`, format: 'form-text', onInsertion: true, copies: 1 };
  const gateway = await gatewayForTest({ demo: true, demoKonnektor: true, printer });
  const [page, events] = await Promise.all([open(gateway), gateway.events('?lang=en')]);
  const call = (method, route, body) =>
    gateway.call(method, route, body, { headers: { 'accept-language': 'en' } });
  const printed = () => (existsSync(printer.path) ? readFileSync(printer.path, 'utf8') : '');

  const names = [];
  for (const { image, onlineResult, valid } of CASES) {
    await call('POST', '/v1/simulator/konnektor/insert', { image, onlineResult });
    const { body: card, headers } = await call('POST', '/v1/read', {
      onlineCheck: onlineResult !== undefined,
    });
    const name = card.person.familyName;
    names.push(name);
    const as = (format) => call('GET', `/v1/cards/${card.id}?format=${format}`);
    const kvdt = await as('kvdt');
    await shows(page.getByRole('article'), name);
    const answers = {
      json: card.valid,
      header: JSON.parse(headers['card-valid']),
      headerOfGdt: JSON.parse((await as('gdt')).headers['card-valid']),
      poll: JSON.parse(/^card\.valid=(\w+)/m.exec((await call('GET', '/v1/poll?format=text')).body)[1]),
      event: (await events.next('card.read', ({ cardId }) => cardId === card.id)).card.valid,
      fhir: (await as('fhir')).body.meta.tag[0].code === 'valid',
      kvdt: kvdt.status === 200 ? /^\d{3}4109/m.test(kvdt.body) : kvdt.body.entitlement !== 'invalid',
      savedImage: (await call('POST', '/v1/decode', (await as('image')).body)).body.valid,
      console: !(await page.locator('.verdict h2').innerText()).includes('not valid'),
    };
    expect([name, answers]).toEqual([
      name,
      Object.fromEntries(Object.keys(answers).map((key) => [key, valid])),
    ]);
    if (!valid) await shows(page.locator('.verdict'), `Next step: ${card.warnings[0].remedy}`);
  }
  await expect.poll(printed).toContain(names.at(-1));
  expect(names.map((name) => printed().includes(name))).toEqual(CASES.map(({ valid }) => valid));
});
