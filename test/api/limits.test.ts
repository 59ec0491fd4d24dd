/** Each limit is passed on the built service, whose heap is capped at a size that an unbounded one would exceed. */
import { setMaxListeners } from 'node:events';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { LIMITS } from '../../service/api/limits.js';
import { gatewayWithReaders } from '../support/cards.js';
import { listen, spawnGateway } from '../support/gateway.js';
import { rawConnection } from '../support/raw-http.js';

const ENGLISH = { headers: { 'accept-language': 'en' } };

let gateway;
beforeAll(async () => {
  gateway = await spawnGateway(['--demo', '--no-pcsc', '--log-level', 'warn'], {
    nodeArgs: ['--max-old-space-size=96'],
  });
});
afterEach(() => expect.poll(async () => (await gateway.call('POST', '/v1/read')).body.type).toBe('egk'));
afterAll(async () => expect(await gateway.stop()).toBe(0));

async function many(count, open) {
  const opened = [];
  while (opened.length < count)
    opened.push(...(await Promise.all(Array.from({ length: Math.min(128, count - opened.length) }, open))));
  return opened;
}

test('a body past the limit gets 413, and one that is announced as a gigabyte is refused unread', async () => {
  const { body } = await gateway.call('POST', '/v1/decode', ' '.repeat(LIMITS.bodyBytes + 1), ENGLISH);
  expect(body).toMatchObject({ status: 413, reason: 'too-large', detail: 'The body exceeds 256 KiB.' });
  const { socket, closed } = await rawConnection(gateway);
  socket.write(
    `POST /v1/decode HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${gateway.token}\r\nContent-Length: 1000000000\r\n\r\n`,
  );
  expect(await closed).toMatch(/^HTTP\/1.1 413/);
});

test('deep nesting gets 400, as JSON and as XML', async () => {
  const json = `{"after":${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
  expect((await gateway.call('POST', '/v1/read', json, ENGLISH)).body.detail).toBe(
    'The JSON nests deeper than 16 levels.',
  );
  for (const body of [json, '<a>'.repeat(30_000) + '</a>'.repeat(30_000)]) {
    expect((await gateway.call('POST', '/v1/decode', body)).body.reason).toBe('request-invalid');
  }
});

test('a request past the waiting ones gets 429, a poll its 200 at once, and leaving makes room', async () => {
  const { cursor, card } = (await gateway.call('GET', '/v1/poll')).body;
  const leave = new AbortController();
  setMaxListeners(0, leave.signal);
  const wait = () =>
    gateway.call('POST', '/v1/read', { after: card.id, waitSeconds: 600 }, { signal: leave.signal });
  const waiting = Array.from({ length: LIMITS.waitingRequests + 1 }, wait);
  expect((await Promise.race(waiting)).body).toMatchObject({ status: 429, reason: 'too-many-requests' });
  expect((await gateway.call('GET', `/v1/poll?after=${cursor}`)).body.state).toBe('ready');
  expect((await gateway.call('GET', '/health')).status).toBe(200);
  leave.abort();
  await Promise.allSettled(waiting);
});

test('a socket past the limit gets 429, while all others get their event', async () => {
  const sockets = await many(LIMITS.sockets, () => gateway.events());
  await expect(gateway.events()).rejects.toThrow('429');
  await gateway.call('POST', '/v1/simulator/insert');
  await Promise.all(sockets.map((socket) => socket.next('card.read')));
  for (const socket of sockets) socket.close();
  await expect.poll(() => gateway.events().then((socket) => (socket.close(), 'open'), String)).toBe('open');
});

test('a message past the limit closes its socket with 1009', async () => {
  const { socket, closed } = await listen(`${gateway.url}/v1/events`);
  socket.send('x'.repeat(LIMITS.messageBytes + 1));
  expect((await closed).code).toBe(1009);
});

test('a socket that never authenticates is closed', async () => {
  const silent = await listen(`${gateway.url}/v1/events`);
  expect([(await silent.closed).code, silent.all]).toEqual([4401, []]);
});

test('a connection past the limit is closed at once', async () => {
  const connections = await many(LIMITS.connections + 1, () => rawConnection(gateway));
  expect(await connections.at(-1).closed).toBe('');
  for (const { socket } of connections) socket.destroy();
  await expect.poll(() => gateway.call('GET', '/health').then(({ status }) => status, String)).toBe(200);
});

test('pairing requests past the rate get 429', async () => {
  const ask = async () =>
    (await gateway.call('POST', '/v1/pairings', {}, { headers: { origin: 'https://eager.example' } })).status;
  expect([await ask(), await ask(), await ask(), await ask(), await ask(), await ask()]).toEqual([
    201, 201, 201, 201, 201, 429,
  ]);
});

test('a client that stops reading is disconnected, and another misses nothing meanwhile', async () => {
  const { hub, events } = await gatewayWithReaders();
  const [slow, quick] = [await events(), await events()];
  slow.socket.pause();
  // Large events, to fill the operating system's buffers of several megabytes in few steps.
  const slot = { id: 'wordy', name: 'x'.repeat(16_000), kind: 'stationary' };
  let link;
  hub.add({
    id: 'wordy',
    transport: 'pcsc',
    start: (host) => (link = host.attach(slot)),
    stop: async () => {},
  });
  const count = 1500;
  for (let step = 0; step < count; step++) {
    link.report(
      step % 2 ? { state: 'offline', fault: { reason: 'reader-unavailable' } } : { state: 'empty' },
    );
    await quick.next('reader.changed');
  }
  slow.socket.resume();
  expect((await slow.closed).code).toBe(1006);
  expect(slow.all.length).toBeLessThan(count);
  expect(quick.all.at(-1).seq).toBe(count + 2);
});
