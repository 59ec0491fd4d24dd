/** What users stored with any release opens whole. */
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../service/config/load.js';
import { gatewayForTest } from '../support/cards.js';
import { asPage, ORIGIN } from '../support/pairing.js';
import { folderForTest } from '../support/scratch.js';
import { RELEASES } from './released.js';

function gatewayWithStateOf({ file }) {
  const stateDir = folderForTest();
  cpSync(file('state'), stateDir, { recursive: true });
  return gatewayForTest({ stateDir });
}

const withoutDigest = ({ tokenDigest, ...shown }) => shown;

/** The token works from its own origin alone, erases only if it was allowed to, and is not the owner's. */
async function expectRights(gateway, { token, origin = null, mayErase }) {
  const call = asPage(gateway, token, origin);
  expect((await call('GET', '/v1/readers')).status).toBe(200);
  expect((await call('POST', '/v1/cards/x/acknowledge', {})).status).toBe(mayErase ? 404 : 403);
  expect((await call('GET', '/v1/programs')).status).toBe(403);
  expect((await asPage(gateway, token, origin ? null : ORIGIN)('GET', '/v1/readers')).status).toBe(403);
}

describe.each(RELEASES)('release $number', (release) => {
  const { file, saved } = release;

  test('a configuration with every setting means what it meant', async () => {
    const config = await loadConfig({ config: file('config.jsonc') }, {});
    expect(config).toMatchObject(saved('settings.json').loaded);
    expect(config.given).toHaveLength(saved('settings.json').variables.length);
  });

  test('opening a state folder rewrites none of its files', async () => {
    const { stateDir } = await gatewayWithStateOf(release);
    for (const name of readdirSync(file('state')))
      expect(readFileSync(path.join(stateDir, name)), name).toEqual(readFileSync(file(`state/${name}`)));
  });

  test("a state folder keeps the owner's token and each pairing's rights", async () => {
    const gateway = await gatewayWithStateOf(release);
    expect(gateway.token).toBe(readFileSync(file('state/token'), 'utf8').trim());
    const { pairings } = (await gateway.call('GET', '/v1/pairings')).body;
    expect(pairings).toMatchObject(saved('state/pairings.json').pairings.map(withoutDigest));
    for (const pairing of saved('paired-tokens.json')) await expectRights(gateway, pairing);
  });

  test('each card image gives the card or the problem that it gave', async () => {
    const { call } = await gatewayForTest();
    for (const [name, { image, card, reason }] of Object.entries(saved('cards.json')))
      expect((await call('POST', '/v1/decode', image)).body, name).toMatchObject(card ?? { reason });
  });
});

// The first release had neither programs.json nor settings.json.
describe.each(RELEASES.slice(1))('release $number', (release) => {
  const { saved } = release;

  test("a state folder keeps each program's token and rights", async () => {
    const gateway = await gatewayWithStateOf(release);
    const { programs } = (await gateway.call('GET', '/v1/programs')).body;
    expect(programs).toMatchObject(saved('state/programs.json').programs.map(withoutDigest));
    for (const program of saved('program-tokens.json')) await expectRights(gateway, program);
  });

  test('the settings that the console stored are in effect', async () => {
    const { call } = await gatewayWithStateOf(release);
    const shown = saved('shown-settings.json');
    expect((await call('GET', '/v1/settings')).body).toMatchObject(shown);
    expect((await call('GET', '/v1/status')).body.drivers).toMatchObject(
      shown.serial.map(({ id }) => ({ id })),
    );
    const header = await call('POST', '/v1/decode?format=form-text', saved('cards.json').egk.image);
    expect(header.body).toContain(shown.doctors[0].doctorNumber);
  });
});
