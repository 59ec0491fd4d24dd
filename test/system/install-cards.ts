import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { encodeTemplate } from '../../service/core/cards/kvk/template.js';
import { loadConfig } from '../../service/config/load.js';
import { KVK_DEFAULTS } from '../../service/drivers/simulator/samples/build-kvk.js';
import { ORIGIN } from '../client/support.js';
import { clientFor } from '../support/gateway.js';
import { fileForTest } from '../support/scratch.js';
import { contentOfImage, sample } from '../terminals/cards.js';

/** Where an installed gateway listens when nobody has set anything. */
export const URL = 'http://127.0.0.1:23021';

export const personOf = (name) => contentOfImage(sample(name)).person;

export const serves = (url = URL) =>
  clientFor(url, '')
    .call('GET', '/health')
    .then(
      ({ status }) => status === 200,
      () => false,
    );

/** Pairs a web application, has `approve(code)` approve it, and gives a check that its token still works. */
export async function pair(approve) {
  const asPage = (token, method, route, body) =>
    clientFor(URL, token).call(method, route, body, { headers: { origin: ORIGIN } });
  const { id, code, secret } = (await asPage('', 'POST', '/v1/pairings', {})).body;
  await approve(code);
  const { token } = (await asPage('', 'POST', `/v1/pairings/${id}/token`, { secret })).body;
  return async () => (await asPage(token, 'GET', '/v1/readers')).status === 200;
}

/** Each of these loads files or libraries on demand, which a package could have left out. */
export async function expectNothingMissing(token, readerId) {
  const { call } = clientFor(URL, token);
  for (const format of ['xml', 'fhir', 'gdt', 'connector', 'form-pdf']) {
    expect((await call('POST', `/v1/read?format=${format}`, { readerId })).status, format).toBe(200);
  }
  for (const route of ['/', '/console.js', '/console.css', '/openapi.json', '/metrics'])
    expect((await call('GET', route)).status, route).toBe(200);
}

/** Takes the two slashes from every example in a shipped configuration. */
export async function expectExamplesValid(file) {
  const config = fileForTest('config.json', readFileSync(file, 'utf8').replaceAll('// "', '"'));
  expect(await loadConfig({ config }, {})).toMatchObject({ allowOrigins: [ORIGIN], ctapi: [{ ctn: 1 }] });
}

/** The source of a CT-API library whose terminal always holds the sample KVK. It needs no C library. */
export function writeCtapiSource(file) {
  writeFileSync(
    file,
    `#ifndef CALL
     #define CALL
     #endif
     #ifndef DATA
     #define DATA
     #endif
     typedef unsigned char u8;
     typedef unsigned short u16;
     DATA static const u8 TEMPLATE[] = { ${encodeTemplate(KVK_DEFAULTS).join(', ')} };

     char CALL CT_init(u16 ctn, u16 pn) { return 0; }
     char CALL CT_close(u16 ctn) { return 0; }
     char CALL CT_data(u16 ctn, u8 *dad, u8 *sad, u16 lenc, u8 *command, u16 *lenr, u8 *response) {
       u16 length = 0;
       if (command[1] == 0x13) response[length++] = 5;
       if (command[1] == 0xb0) while (length + command[3] < sizeof TEMPLATE) {
         response[length] = TEMPLATE[length + command[3]];
         length++;
       }
       response[length++] = 0x90;
       response[length++] = 0;
       *lenr = length;
       return 0;
     }`,
  );
}

/** Does with a link what the console does, which must come to the owner's rights without the owner's token. */
export async function expectOpensConsole(link, token) {
  const [page, code] = link.split('#code=');
  expect(page).toBe(`${URL}/`);
  expect(link).not.toContain(token);
  const asConsole = { headers: { authorization: undefined, origin: URL } };
  const { body } = await clientFor(URL, '').call('POST', '/v1/console/sign-in', { code }, asConsole);
  expect(body.token).not.toBe(token);
  expect((await clientFor(URL, body.token).call('GET', '/v1/pairings')).status).toBe(200);
}

/** Whether a page of this origin gets a token with nobody approving it. */
export async function pairsAlone(origin) {
  const post = (route, body) =>
    clientFor(URL, '').call('POST', route, body, { headers: { authorization: undefined, origin } });
  const { id, secret } = (await post('/v1/pairings', {})).body;
  return (await post(`/v1/pairings/${id}/token`, { secret })).status === 200;
}
