/** Tokens that are limited to some readers. To them, the other readers and their cards do not exist. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { routesFor } from '../../service/api/routes/index.js';
import { gatewayForTest, gatewayWithReaders, whenWaiting } from '../support/cards.js';
import { clientFor, startGateway } from '../support/gateway.js';
import { asPage, ORIGIN } from '../support/pairing.js';
import { folderForTest } from '../support/scratch.js';
import { commandFor } from './support.js';

async function limitedTo(readers, gateway) {
  const body = { name: `Desk ${readers}`, readers, mayErase: true };
  return clientFor(gateway.url, (await gateway.call('POST', '/v1/programs', body)).body.token);
}

test('a read and a poll get the card in the own reader, whatever is in the others', async () => {
  const gateway = await gatewayWithReaders();
  const { call } = await limitedTo(['left'], gateway);
  await gateway.insert(gateway.right, 'kvk');
  expect((await call('POST', '/v1/read', { waitSeconds: 0 })).body.reason).toBe('no-card');
  for (const query of ['', '?next=true'])
    expect((await call('GET', `/v1/poll${query}`)).body.state).toBe('empty');

  const { answer } = await whenWaiting(gateway.hub, () => call('POST', '/v1/read', { next: true }));
  await gateway.insert(gateway.right, 'vsd-corrupt');
  const { id } = await gateway.insert(gateway.left, 'egk');
  expect((await answer).body.id).toBe(id);
  expect((await call('GET', '/v1/poll')).body.card.id).toBe(id);
  expect((await gateway.read()).body.reason).toBe('several-cards');
});

test.each([30, 0])(
  'a poll is not told of a card that came and went in another reader, kept for %i s',
  async (retentionSeconds) => {
    const gateway = await gatewayWithReaders({ retentionSeconds });
    const { call } = await limitedTo(['left'], gateway);
    const poll = async (caller, cursor) => (await caller('GET', `/v1/poll?wait=0&after=${cursor}`)).body;
    const { cursor } = (await call('GET', '/v1/poll')).body;
    await gateway.insert(gateway.right, 'kvk');
    gateway.right.remove();
    await expect
      .poll(() => poll(gateway.call, cursor))
      .toMatchObject(retentionSeconds ? { state: 'removed' } : { gap: true });
    expect(await poll(call, cursor)).toEqual({ state: 'empty', cursor: expect.any(String) });
  },
);

test('no route that takes an id knows another reader, its card or its record', async () => {
  const printer = { path: `${folderForTest()}/lp`, format: 'form-text', copies: 1 };
  const gateway = await gatewayWithReaders({ demo: true, demoKonnektor: true, printer });
  const { call } = await limitedTo(['left'], gateway);
  await gateway.call('POST', '/v1/simulator/konnektor/insert');
  const others = (await gateway.call('GET', '/v1/readers')).body.readers.filter(
    ({ id }) => !['left', 'right'].includes(id),
  );
  expect(others.map(({ transport, kind }) => `${transport} ${kind}`)).toEqual(
    expect.arrayContaining(['konnektor stationary', 'simulator mobile']),
  );
  const routes = routesFor(true).filter(
    ({ path, access }) => /(cards|readers)\/\{id\}/.test(path) && ['token', 'erase'].includes(access),
  );
  expect(routes.length).toBeGreaterThanOrEqual(8);
  for (const { id: readerId } of others) {
    const card = (await gateway.read({ readerId, waitSeconds: 5 })).body;
    for (const { method, path } of routes) {
      const [id, reason] = path.startsWith('/v1/cards')
        ? [card.id, 'card-unknown']
        : [readerId, 'reader-unknown'];
      expect([path, (await call(method, path.replace('{id}', id))).body.reason]).toEqual([path, reason]);
    }
    expect((await call('POST', '/v1/read', { readerId })).body.reason).toBe('reader-unknown');
    expect((await call('POST', '/v1/read/stream', { readerId })).body.problem.reason).toBe('reader-unknown');
    for (const query of ['', '&read=true'])
      expect((await call('GET', `/v1/poll?reader=${readerId}${query}`)).body.problem.reason).toBe(
        'reader-unknown',
      );
  }
});

test('lists and events show the own readers alone', async () => {
  const gateway = await gatewayWithReaders();
  const limited = await limitedTo(['left', 'unplugged'], gateway);
  await gateway.insert(gateway.right, 'kvk');
  expect((await limited.call('GET', '/v1/readers')).body.readers).toMatchObject([{ id: 'left' }]);
  // The owner's socket comes first, so that a message made for it could be handed on.
  const [all, own, named] = [
    await gateway.events(),
    await limited.events(),
    await limited.events('?reader=right'),
  ];
  await gateway.insert(gateway.right, 'egk-private');
  await gateway.insert(gateway.left, 'egk');
  await Promise.all(
    [all, own].map((socket) => socket.next('card.read', ({ reader }) => reader.id === 'left')),
  );
  expect(JSON.stringify(all.all)).toContain('"right"');
  expect(JSON.stringify(own.all)).not.toContain('"right"');
  expect(named.all).toMatchObject([{ type: 'snapshot', readers: [], cards: [] }]);
});

test('a token whose only reader is unplugged is told so, although another one works', async () => {
  const { call } = await limitedTo(['unplugged'], await gatewayWithReaders());
  expect((await call('POST', '/v1/read', { waitSeconds: 0 })).body.reason).toBe('reader-unavailable');
});

test("another desk's broken terminal is not this one's problem", async () => {
  const gateway = await gatewayForTest({ serial: [{ path: '/dev/ttyNONE1', baud: 9600 }] });
  await expect.poll(() => gateway.hub.drivers[0].state).toBe('down');
  const viewOf = async (readers) => {
    const { call } = await limitedTo(readers, gateway);
    const answers = [await call('POST', '/v1/read', { waitSeconds: 0 }), await call('GET', '/v1/status')];
    return answers.map(({ body }) => JSON.stringify(body).includes('ttyNONE1'));
  };
  expect([await viewOf(['serial-ttynone1']), await viewOf(['serial-ttynone12'])]).toEqual([
    [true, true],
    [false, false],
  ]);
});

test('an empty list is refused, since it could be taken for no limit', async () => {
  const { call } = await gatewayForTest();
  expect((await call('POST', '/v1/programs', { name: 'Desk', readers: [] })).status).toBe(400);
});

test('the commands limit a program and a pairing, and the limits outlast a restart in a file of version 2', async () => {
  const stateDir = folderForTest();
  const first = await startGateway({ demo: true, stateDir });
  const run = commandFor(first);
  const made = await run(['token', '--create', 'Visits', '--reader', 'simulator-mobile', '--reader', 'typo']);
  expect(made.stderr).toMatch(/^No reader has the id "typo" at present\. There are: .*simulator-mobile/);
  const { id, code, secret } = (await asPage(first)('POST', '/v1/pairings')).body;
  expect((await run(['pair', 'approve', code, '--reader', 'simulator'])).stdout).toContain(
    'only "simulator"',
  );
  const paired = (await asPage(first)('POST', `/v1/pairings/${id}/token`, { secret })).body;
  expect((await run(['token', '--list'])).stdout).toContain('Visits, only "simulator-mobile" and "typo"');
  await first.stop();

  for (const name of ['programs', 'pairings'])
    expect(JSON.parse(readFileSync(`${stateDir}/${name}.json`, 'utf8')).version).toBe(2);
  const second = await gatewayForTest({ demo: true, stateDir });
  const seenBy = async (token, origin) =>
    (await asPage(second, token, origin)('GET', '/v1/readers')).body.readers;
  expect(await seenBy(made.stdout.trim(), null)).toMatchObject([{ id: 'simulator-mobile' }]);
  expect(await seenBy(paired.token, ORIGIN)).toMatchObject([{ id: 'simulator' }]);
});
