import { expect, test } from 'vitest';
import { peekAt } from '../../service/core/cards/decode.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { runCli } from '../support/gateway.js';
import { fileForTest } from '../support/scratch.js';

const egk = (start, street) => buildEgk({ insurance: { start }, address: street ? { street } : null });

/** gematik's published examples. */
test.each([
  ['2018-01-11', 'Beispielstrasse', '17d643edc2'],
  ['1998-11-23', 'Berliner Straße', '6545491d14'],
  ['1998-11-23', '  Berliner Straße ', '6545491d14'],
  ['1984-10-03', 'Angermünder Straße', '7cc49e7af4'],
  ['2019-02-12', '', '4885ee8394'],
])('cover from %s and the street "%s" give the hcv %s', async (start, street, hcv) => {
  const { stdout } = await runCli(['decode', fileForTest('card.json', JSON.stringify(egk(start, street)))]);
  expect(JSON.parse(stdout).hcv).toBe(hcv);
});

test('a letter that ISO 8859-1 lacks is hashed as ISO 8859-15', () => {
  // printf '20180111\xa6koda-Weg' | sha256sum, with the first bit cleared
  expect(peekAt(egk('2018-01-11', 'Škoda-Weg')).card.hcv).toBe('1230446e95');
});

test('there is no hcv without a start of cover, for a street outside ISO 8859-15, or for a KVK', () => {
  const foreign = buildEgk({ xml: { pd: (xml) => xml.replace('Linden', '&#321;inden') } });
  for (const image of [egk(undefined, 'Weg'), foreign, buildKvk()]) {
    expect(peekAt(image).card.person).toBeDefined();
    expect(peekAt(image).card).not.toHaveProperty('hcv');
  }
});
