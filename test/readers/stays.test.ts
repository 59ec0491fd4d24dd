/** What the seeded histories leave out: age, silence, failures within a stay, the poll and the client. */
import { expect, test } from 'vitest';
import { GatewayClient } from '../../clients/typescript/index.js';
import { ProblemError } from '../../service/core/problems/fault.js';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { gatewayWithReaders, sampleCard, whenWaiting } from '../support/cards.js';

const failing = (reason, times) => ({
  beforeAccess() {
    if (times-- > 0) throw new ProblemError(reason);
  },
});

/** A card whose answers can be replaced while it stays in. */
function changeable(name) {
  const card = { shows: sampleCard(name) };
  return Object.assign(card, {
    ...card.shows,
    answer: (command) => card.shows.answer(command),
    reset: () => card.shows.reset(),
  });
}

test('maxAgeSeconds passes over an old card, waits for the next, and names the old one at the end', async () => {
  const { hub, left, insert, read, call } = await gatewayWithReaders();
  const before = Date.now();
  const { id } = await insert(left, 'egk');
  const { presentSince } = (await call('GET', '/v1/readers/left')).body;
  expect(Date.parse(presentSince)).toBeGreaterThanOrEqual(before);
  expect((await read({ maxAgeSeconds: 600 })).body.id).toBe(id);
  const { body } = await read({ maxAgeSeconds: 0, waitSeconds: 0.05 });
  expect(body).toMatchObject({ status: 409, reason: 'card-forgotten', readerId: 'left' });
  expect(JSON.stringify(body)).not.toContain(id);

  await expect.poll(async () => (await read({ maxAgeSeconds: 2 })).body.reason).toBe('card-forgotten');
  const { answer } = await whenWaiting(hub, () => read({ maxAgeSeconds: 2, waitSeconds: 30 }));
  left.insert(sampleCard('egk'));
  expect((await answer).body.person.familyName).toBe('Hößler');
});

test('a forgotten card still counts as a second card, and both readers are named', async () => {
  const { left, right, insert, read } = await gatewayWithReaders();
  await insert(left, 'egk');
  await insert(right, 'kvk');
  const { reason, detail } = (await read({ maxAgeSeconds: 0 })).body;
  expect([reason, detail]).toEqual(['several-cards', expect.stringMatching(/\(left\).*\(right\)/)]);
});

test.each(['maxAgeSeconds=5', 'max_age=5', 'can=123123', 'onlineCheck=true'])(
  'a read with %s in its URL is refused, not ignored',
  async (query) => {
    const { read } = await gatewayWithReaders();
    expect((await read({}, `?${query}`)).body.reason).toBe('request-invalid');
  },
);

test('a client that got only a failure still gets the card once it reads', async () => {
  const { left, read } = await gatewayWithReaders();
  left.insert(sampleCard('egk'), failing('reader-busy', 3));
  const { reason, cardId } = (await read()).body;
  expect(reason).toBe('reader-busy');
  expect((await read({ after: cardId, waitSeconds: 30 })).body.person.familyName).toBe('Hößler');
});

test('a card that reads garbled once and then well again has stayed all along', async () => {
  const { left, read, call } = await gatewayWithReaders();
  const card = changeable('egk');
  left.insert(card);
  const { id } = (await read()).body;
  const readAgainAs = (name) => ((card.shows = sampleCard(name)), call('POST', '/v1/readers/left/reset'));

  await readAgainAs('vsd-corrupt');
  const problem = (await read({ after: id })).body;
  expect(problem.reason).toBe('vsd-corrupt');
  await readAgainAs('egk');
  for (const after of [id, problem.cardId]) expect((await read({ after })).body.reason).toBe('no-card');
});

test('a wait that ends with a failing card in place of the last one tells that failure', async () => {
  const { left, read, call, hub } = await gatewayWithReaders();
  const hooks = {};
  left.insert(sampleCard('egk'), hooks);
  const { id } = (await read({ waitSeconds: 30 })).body;
  Object.assign(hooks, failing('card-mute', Infinity));
  hub.reader('left').doubt();
  await expect.poll(async () => (await call('GET', '/v1/readers/left')).body.state).toBe('failed');
  expect((await read({ after: id })).body.reason).toBe('card-mute');
});

test('a card that its device has stopped confirming is withdrawn, and comes back as the same stay', async () => {
  const quiet = Object.assign(new SimulatedReader('quiet'), { watched: false });
  const { insert, read, events } = await gatewayWithReaders({
    drivers: [quiet],
    readerTiming: { confirmMs: 1000 },
  });
  const socket = await events();
  const { id } = await insert(quiet, 'egk');
  expect((await socket.next('card.removed')).reader).toMatchObject({ state: 'offline' });
  expect((await read({ readerId: 'quiet' })).body.reason).toBe('reader-timeout');

  quiet.wake();
  expect((await socket.next('card.read')).cardId).not.toBe(id);
  expect((await read({ after: id })).body.reason).toBe('no-card');
});

test('a poll keeps calling a card that stays by the id that it got, and never gives it as removed', async () => {
  const { left, insert, call } = await gatewayWithReaders();
  const poll = async (after) => (await call('GET', `/v1/poll?wait=0&after=${after}`)).body;
  const { id } = await insert(left, 'egk');
  const { cursor } = await poll('');
  for (let resets = 0; resets < 3; resets++) await call('POST', '/v1/readers/left/reset');
  expect(await poll(cursor)).toMatchObject({ state: 'ready', card: { id } });
  left.remove();
  expect((await poll(cursor)).state).toBe('empty');
});

test('a poll that has missed a stay with several ids gets it once', async () => {
  const { left, insert, call } = await gatewayWithReaders();
  const poll = async (after) => (await call('GET', `/v1/poll?wait=0&after=${after}`)).body;
  const { cursor } = await poll('');
  await insert(left, 'egk');
  await call('POST', '/v1/readers/left/reset');
  left.remove();
  const missed = await poll(cursor);
  expect([missed.state, (await poll(missed.cursor)).state]).toEqual(['removed', 'empty']);
});

test("the client's next() gives each stay once, and none that nobody saw begin", async () => {
  const early = new SimulatedReader('early');
  early.insert(sampleCard('kvk'));
  const { url, token, left, call } = await gatewayWithReaders({ drivers: [early] });
  const client = new GatewayClient({ url, token });
  const next = () =>
    client.next({ waitSeconds: 0 }).then(
      ({ person }) => person.familyName,
      ({ reason }) => reason,
    );
  expect(await next()).toBe('card-forgotten');
  early.remove();

  left.insert(sampleCard('egk'));
  expect([await next(), await next()]).toEqual(['Hößler', 'card-already-read']);
  await call('POST', '/v1/readers/left/reset');
  expect(await next()).toBe('card-already-read');
  left.insert(sampleCard('egk'));
  expect(await next()).toBe('Hößler');
});
