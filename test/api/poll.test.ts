import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FAULTS } from '../../service/drivers/simulator/faults.js';
import { gatewayForTest, gatewayWithReaders, holdAt, sampleCard, whenWaiting } from '../support/cards.js';

async function polling(options) {
  const gateway = await gatewayWithReaders(options);
  async function poll(after, more = '&wait=0') {
    const { status, body } = await gateway.call('GET', `/v1/poll?after=${after ?? ''}${more}`);
    expect(status).toBe(200);
    return body;
  }
  return { ...gateway, poll };
}

test('each state is told with 200', async () => {
  const { left, right, insert, poll } = await polling();
  expect(await poll()).toEqual({ state: 'empty', cursor: expect.any(String) });
  const hold = holdAt(1);
  left.insert(sampleCard('egk'), hold);
  expect((await poll()).state).toBe('reading');
  hold.release();
  expect(await poll()).toMatchObject({ state: 'ready', card: { person: { familyName: 'Hößler' } } });
  await insert(right, 'egk-blocked');
  expect(await poll()).toMatchObject({ state: 'several-cards', problem: { reason: 'several-cards' } });
  expect(await poll()).not.toHaveProperty('card');
  left.remove();
  expect(await poll()).toMatchObject({ state: 'failed', problem: { code: 114 } });
  expect(await poll('', '&reader=nowhere')).toMatchObject({
    state: 'no-reader',
    problem: { reason: 'reader-unknown' },
  });
  expect((await (await gatewayForTest()).call('GET', '/v1/poll')).body.state).toBe('no-reader');
});

test('with a cursor it waits for a change', async () => {
  const { hub, left, insert, poll } = await polling();
  await insert(left, 'egk');
  const { cursor } = await poll();
  expect(await poll(cursor, '&wait=0.05')).toMatchObject({ state: 'ready', cursor });
  const { answer } = await whenWaiting(hub, () => poll(cursor, '&wait=9999'));
  left.remove();
  expect(await answer).toEqual({ state: 'empty', cursor: expect.any(String) });
});

test('a waiting poll learns that the card was pulled too early', async () => {
  const { hub, left, poll } = await polling();
  const hold = holdAt(2);
  left.insert(sampleCard('egk'), hold);
  const { cursor } = await poll();
  const { answer } = await whenWaiting(hub, () => poll(cursor, ''));
  left.remove();
  expect(await answer).toMatchObject({ state: 'failed', problem: { code: 4008 } });
});

test('one of two cards being read anew does not make the other the only one', async () => {
  const { hub, left, right, insert, poll, call } = await polling();
  await insert(left, 'egk');
  await insert(right, 'kvk');
  const { cursor } = await poll();
  const { answer } = await whenWaiting(hub, () => poll(cursor, ''));
  await call('POST', '/v1/readers/left/reset');
  expect((await answer).state).not.toBe('ready');
  expect((await call('GET', '/v1/poll?readerId=left')).status).toBe(400);
});

test('cards read and pulled between two polls come oldest first, and using a cursor consumes nothing', async () => {
  const { left, insert, poll } = await polling();
  const { cursor } = await poll();
  const cards = [
    await insert(left, 'egk'),
    await insert(left, 'vsd-corrupt'),
    await insert(left, 'kvk'),
    await insert(left, 'egk-g1'),
  ];
  const first = await poll(cursor, '');
  const second = await poll(first.cursor, '');
  expect([first, second, await poll(second.cursor, '')].map(({ state, card }) => [state, card.id])).toEqual([
    ['removed', cards[0].id],
    ['removed', cards[2].id],
    ['ready', cards[3].id],
  ]);
  expect(await poll(cursor, '')).toEqual(first);
});

test('however cards and polls interleave on two readers, no card is missed and none comes back as removed', async () => {
  const { left, right, insert, poll } = await polling();
  const step = fc.constantFrom('in left', 'in right', 'out left', 'out right', 'poll');
  const scenario = fc.asyncProperty(fc.array(step, { maxLength: 14 }), async (steps) => {
    const [inserted, seen] = [new Set(), new Set()];
    let { cursor } = await poll();
    const pollOnce = async () => {
      const answer = await poll(cursor);
      if (answer.state === 'removed') expect(seen).not.toContain(answer.card.id);
      if (answer.card) seen.add(answer.card.id);
      ({ cursor } = answer);
      return answer.state;
    };
    for (const [action, side] of [...steps, 'out left', 'out right'].map((text) => text.split(' '))) {
      const reader = side === 'left' ? left : right;
      if (action === 'in') inserted.add((await insert(reader, 'kvk')).id);
      else if (action === 'out') reader.remove();
      else await pollOnce();
    }
    while ((await pollOnce()) !== 'empty');
    expect(seen).toEqual(inserted);
  });
  await fc.assert(scenario, { seed: 7, numRuns: 100 });
});

test('a cursor from before a restart, or a made-up one, gives the present state and a gap', async () => {
  const [earlier, { left, insert, poll }] = [await polling(), await polling()];
  await insert(left, 'egk');
  for (const cursor of [(await earlier.poll()).cursor, 'nonsense']) {
    expect(await poll(cursor, '')).toMatchObject({ state: 'ready', gap: true });
  }
});

test('a forgotten card is a gap only for a client that has not seen it', async () => {
  const { left, insert, poll, call } = await polling({ retentionSeconds: 0 });
  const before = await poll();
  const { id } = await insert(left, 'egk');
  const seen = await poll(before.cursor);
  left.remove();
  await expect.poll(async () => (await call('GET', `/v1/cards/${id}`)).status).toBe(404);
  expect(await poll(before.cursor, '')).toMatchObject({ state: 'empty', gap: true });
  expect(await poll(seen.cursor, '')).toEqual({ state: 'empty', cursor: expect.any(String) });
});

test('text and XML come in UTF-8 or Windows-1252, and cache-busting parameters are ignored', async () => {
  const { left, insert, call } = await polling();
  await insert(left, 'egk');
  const text = await call('GET', '/v1/poll?format=TEXT&charset=Windows-1252&_=17&nocache');
  expect(text.headers['content-type']).toBe('text/plain; charset=windows-1252');
  expect(text.bytes.toString('latin1').split('\r\n')).toEqual(
    expect.arrayContaining(['state=ready', 'card.person.familyName=Hößler']),
  );
  expect((await call('GET', '/v1/poll?format=xml')).body).toContain('<familyName>Hößler</familyName>');
  expect((await call('GET', '/v1/poll?format=csv')).body).toMatchObject({ status: 400, code: 4000 });
});

test('a poll that waits while the service stops still gets 200', async () => {
  const { hub, poll, stop } = await polling();
  const { cursor } = await poll();
  const { answer } = await whenWaiting(hub, () => poll(cursor, ''));
  await stop();
  expect(await answer).toMatchObject({ state: 'empty', problem: { reason: 'service-unavailable' } });
});

test('a foreign card in the only reader is shown however old it is', async () => {
  const { left, poll } = await polling();
  FAULTS['card-unsupported'].cause(left, sampleCard('egk'));
  await expect.poll(async () => (await poll()).state).not.toBe('reading');
  await new Promise((resolve) => setTimeout(resolve, 1100));
  const answer = await poll(undefined, '&wait=0&reader=left&maxAgeSeconds=1');
  expect(answer).toMatchObject({ state: 'failed', problem: { reason: 'card-unsupported' } });
});
