/** A revocation also stops the requests that are under way. */
import { execFileSync } from 'node:child_process';
import { closeSync, constants, existsSync, openSync, readSync, writeSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { clientFor, spawnGateway } from '../support/gateway.js';
import { rawConnection, requestText, statusesIn } from '../support/raw-http.js';
import { folderForTest } from '../support/scratch.js';

async function programOf(gateway) {
  const { id, token } = (await gateway.call('POST', '/v1/programs', { name: 'Import', mayErase: true })).body;
  return { ...clientFor(gateway.url, token), revoke: () => gateway.call('DELETE', `/v1/programs/${id}`) };
}

const recordsIn = async (gateway) => (await gateway.call('GET', '/v1/simulator')).body.mobile.records;

test('requests whose bodies come after the revocation neither erase, print, eject nor read', async () => {
  const paper = `${folderForTest()}/lp`;
  const gateway = await spawnGateway(['--demo', '--no-pcsc', '--printer', paper]);
  onTestFinished(() => gateway.stop());
  const program = await programOf(gateway);
  const { id } = (await program.call('POST', '/v1/read', { readerId: 'simulator-mobile' })).body;
  const routes = [
    `/v1/cards/${id}/print`,
    `/v1/cards/${id}/acknowledge`,
    '/v1/readers/simulator/eject',
    '/v1/read',
  ];
  const connections = [];
  for (const route of routes) {
    const connection = await rawConnection(gateway);
    const headers = { 'Content-Length': 2, Expect: '100-continue', Connection: 'close' };
    connection.socket.write(requestText('POST', route, { token: program.token, headers }));
    await expect.poll(connection.received).toContain('100 Continue');
    connections.push(connection);
  }
  await program.revoke();
  for (const { socket, closed } of connections) {
    socket.write('{}');
    expect(statusesIn(await closed)).toEqual([100, 401]);
  }
  const { state } = (await gateway.call('GET', '/v1/readers/simulator')).body;
  expect([await recordsIn(gateway), existsSync(paper), state]).toEqual([3, false, 'ready']);
});

test('an erasure that is revoked while its record is being compared erases nothing', async () => {
  const gateway = await gatewayForTest({ demo: true });
  const program = await programOf(gateway);
  const { id } = (await program.call('POST', '/v1/read', { readerId: 'simulator-mobile' })).body;
  const { slot } = gateway.hub.reader('simulator-mobile');
  const erase = slot.erase.bind(slot);
  slot.erase = (...args) => program.revoke().then(() => erase(...args));
  expect((await program.call('POST', `/v1/cards/${id}/acknowledge`)).body.reason).toBe('card-removed');
  expect(await recordsIn(gateway)).toBe(3);
});

test('a job that waits behind another at the printer is dropped', async () => {
  const path = `${folderForTest()}/lp`;
  execFileSync('mkfifo', [path]);
  const paper = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  onTestFinished(() => closeSync(paper));
  const bytes = Buffer.alloc(1 << 21);
  const printed = () => bytes.toString('utf8', 0, readSync(paper, bytes));
  writeSync(paper, bytes);

  const printer = { path, format: 'form-text', onInsertion: false, copies: 1 };
  const gateway = await gatewayForTest({ demo: true, printer });
  const program = await programOf(gateway);
  const route = `/v1/cards/${(await gateway.call('POST', '/v1/read')).body.id}/print`;
  const jobs = [];
  for (const caller of [gateway, program]) {
    jobs.push(caller.call('POST', route));
    // Rendering the same form here lets the job reach the printer's queue first.
    await gateway.call('POST', '/v1/read?format=form-text');
  }
  await program.revoke();
  printed();
  expect((await Promise.all(jobs)).map(({ status }) => status)).toEqual([204, 401]);
  expect(printed().match(/Hößler/g)).toHaveLength(1);
});
