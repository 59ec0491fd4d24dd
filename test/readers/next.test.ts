/** `next` and `consumer` through HTTP, the client and the command line. The rules themselves are in histories.test.ts. */
import http from 'node:http';
import { describe, expect, test } from 'vitest';
import { GatewayClient } from '../../clients/typescript/index.js';
import { MOST_CONSUMERS } from '../../service/readers/stays/deliveries.js';
import { portOf } from '../cli/watching.js';
import { applicationOf, onTheWire, ownerOf, pairingsOf, pairWith } from '../client/support.js';
import { nameOf } from '../konnektor/practice.js';
import { gatewayForTest, gatewayWithReaders, holdAt, sampleCard, whenWaiting } from '../support/cards.js';
import { clientFor, runCli } from '../support/gateway.js';

async function desk(options = undefined) {
  const gateway = await gatewayWithReaders(options);
  return {
    ...gateway,
    next: async (body = {}, query = '') => (await gateway.read({ next: true, ...body }, query)).body,
    poll: async (query = '') => (await gateway.call('GET', `/v1/poll?next=true&wait=0${query}`)).body,
  };
}

describe('a read with next', () => {
  test('gives a card once to each token and consumer, and leaves other reads alone', async () => {
    const { url, left, insert, next, read, call } = await desk();
    const { token } = (await call('POST', '/v1/programs', { name: 'Other' })).body;
    const { id } = await insert(left, 'egk');
    expect((await next()).id).toBe(id);
    expect(await next()).toMatchObject({
      status: 409,
      reason: 'card-already-read',
      cardId: id,
      readerId: 'left',
      timedOut: true,
    });
    expect([await next({ consumer: 'lab' }), await next({ consumer: 'lab' })].map(nameOf)).toEqual([
      'Hößler',
      'card-already-read',
    ]);
    expect((await clientFor(url, token).call('POST', '/v1/read', { next: true })).body.id).toBe(id);
    expect([(await read()).body.id, (await read({ next: false })).body.id]).toEqual([id, id]);
  });

  test('does not count a card as had if its format cannot hold it', async () => {
    const { left, insert, next } = await desk();
    await insert(left, 'egk');
    expect([await next({}, '?format=kvk-asn1'), await next()].map(nameOf)).toEqual([
      'format-unavailable',
      'Hößler',
    ]);
  });

  test('does not count a card as had if the requester has left', async () => {
    const { hub, left, next, call } = await desk();
    const hold = holdAt(1);
    left.insert(sampleCard('egk'), hold);
    const leaving = new AbortController();
    const send = () =>
      call('POST', '/v1/read', { next: true }, { signal: leaving.signal }).catch(() => undefined);
    const { answer } = await whenWaiting(hub, send);
    leaving.abort();
    await answer;
    // The service has seen the connection close by the time that it answers on another.
    await call('GET', '/health');
    hold.release();
    expect(nameOf(await next())).toBe('Hößler');
  });

  test('gives a card to one of many requests that come at once', async () => {
    const { left, insert, read } = await desk();
    await insert(left, 'egk');
    const answers = await Promise.all(
      Array.from({ length: 20 }, () => read({ next: true }, '?format=form-pdf')),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(19).fill(409)]);
  });

  test('gives each mobile record once', async () => {
    const { call } = await gatewayForTest({ demo: true });
    const next = async (waitSeconds) =>
      (await call('POST', '/v1/read', { next: true, readerId: 'simulator-mobile', waitSeconds })).body;
    const first = await next(30);
    expect(await next(0)).toMatchObject({ reason: 'card-already-read', cardId: first.id });
    await call('POST', `/v1/cards/${first.id}/acknowledge`);
    expect((await next(30)).type).toBe('kvk');
  });

  test(`remembers ${MOST_CONSUMERS} consumers of a token for one card, and refuses more`, async () => {
    const { left, insert, next } = await desk();
    await insert(left, 'kvk');
    for (let count = 0; count < MOST_CONSUMERS; count++)
      expect((await next({ consumer: `${count}` })).type).toBe('kvk');
    expect([await next({ consumer: 'one more' }), await next({ consumer: '0' })].map(nameOf)).toEqual([
      'too-many-requests',
      'card-already-read',
    ]);
  });
});

describe('a poll with next', () => {
  test('gives ready once, then card-already-read, and shares its memory with read', async () => {
    const { left, insert, poll, next } = await desk();
    const { id } = await insert(left, 'egk');
    const first = await poll();
    expect(first).toMatchObject({ state: 'ready', card: { id } });
    const second = await poll(`&after=${first.cursor}`);
    expect(second).toMatchObject({ state: 'failed', problem: { reason: 'card-already-read', cardId: id } });
    expect([second.card, nameOf(await next()), (await poll('&consumer=lab')).state]).toEqual([
      undefined,
      'card-already-read',
      'ready',
    ]);
  });

  test('gives a pulled card as removed only if the token has not had it', async () => {
    const { left, insert, poll, next } = await desk();
    const { cursor } = await poll();
    await insert(left, 'egk');
    await next();
    await insert(left, 'kvk');
    left.remove();
    expect(await poll(`&after=${cursor}`)).toMatchObject({ state: 'removed', card: { type: 'kvk' } });
    expect((await poll(`&after=${cursor}`)).state).toBe('empty');
  });

  test('takes True as Delphi and VBA write it', async () => {
    const { left, insert, call } = await desk();
    await insert(left, 'egk');
    const state = async () => (await call('GET', '/v1/poll?next=True')).body.state;
    expect([await state(), await state()]).toEqual(['ready', 'failed']);
  });
});

test.each([
  ['POST', '/v1/read?next=true'],
  ['POST', '/v1/read?consumer=lab', { next: true }],
  ['POST', '/v1/read/stream?next=true'],
  ['POST', '/v1/read', { Next: true }],
  ['POST', '/v1/read', { next: 'true' }],
  ['POST', '/v1/read', { consumer: 'lab' }],
  ['GET', '/v1/poll?Next=true'],
  ['GET', '/v1/poll?next'],
  ['GET', '/v1/poll?next=yes'],
  ['GET', '/v1/poll?consumer=lab'],
  ['GET', '/v1/poll', '{"next":true}'],
  ['HEAD', '/v1/poll?next=true'],
  ['GET', '/v1/cards/any?next=true'],
])('%s %s %j is refused, and uses up no card', async (method, route, body = undefined) => {
  const { left, insert, call, next } = await desk();
  await insert(left, 'egk');
  const headers = typeof body === 'string' ? { 'content-length': body.length } : {};
  expect([(await call(method, route, body, { headers })).status, nameOf(await next())]).toEqual([
    400,
    'Hößler',
  ]);
});

describe("the client's next()", () => {
  test('tells why it waits, at once and whenever that changes', async () => {
    const gateway = await desk();
    const { left, insert } = gateway;
    await insert(left, 'egk');
    await ownerOf(gateway).next();
    const reasons = [];
    const card = ownerOf(gateway).next({ onWaiting: ({ reason }) => reasons.push(reason) });
    await expect.poll(() => reasons).toEqual(['card-already-read']);
    left.remove();
    await expect.poll(() => reasons).toEqual(['card-already-read', 'no-card']);
    left.insert(sampleCard('kvk'));
    expect([(await card).type, reasons.length]).toEqual(['kvk', 2]);
  });

  test('with onWaiting still rejects with a problem of the card, and with the reason at the end of the wait', async () => {
    const gateway = await desk();
    const reasons = [];
    const next = (waitSeconds) =>
      ownerOf(gateway).next({ waitSeconds, onWaiting: ({ reason }) => reasons.push(reason) });
    await gateway.insert(gateway.left, 'vsd-corrupt');
    await expect(next(600)).rejects.toMatchObject({ kind: 'problem', reason: 'vsd-corrupt' });
    expect(reasons).toEqual([]);
    await expect(next(0.2)).rejects.toMatchObject({ reason: 'vsd-corrupt', problem: { timedOut: true } });
    expect(reasons).toEqual(['vsd-corrupt']);
  });

  test.each([
    ['it is aborted', 'AbortError'],
    ['onWaiting throws', 'RangeError'],
  ])('takes no card after %s', async (way, name) => {
    const gateway = await desk();
    const leaving = new AbortController();
    const onWaiting = () => {
      if (way === 'onWaiting throws') throw new RangeError();
      leaving.abort();
    };
    const older = await whenWaiting(gateway.hub, () => ownerOf(gateway).next());
    await expect(ownerOf(gateway).next({ onWaiting, signal: leaving.signal })).rejects.toMatchObject({
      name,
    });
    await gateway.call('GET', '/health');
    gateway.left.insert(sampleCard('egk'));
    expect(nameOf(await older.answer)).toBe('Hößler');
  });

  test('with onWaiting ends as not-paired when its pairing is revoked, and as not-running when the service stops', async () => {
    const gateway = await desk();
    const { client } = applicationOf(gateway);
    await pairWith(gateway, client);
    const [{ id }] = await pairingsOf(gateway);
    const revoke = () => void gateway.call('DELETE', `/v1/pairings/${id}`);
    await expect(client.next({ onWaiting: revoke })).rejects.toMatchObject({ kind: 'not-paired' });
    await expect(ownerOf(gateway).next({ onWaiting: () => void gateway.stop() })).rejects.toMatchObject({
      kind: 'not-running',
    });
  });

  test('that has waited for minutes stays behind a newer one', async () => {
    const gateway = await desk();
    const newer = await whenWaiting(gateway.hub, () => gateway.next({ waitSeconds: 30 }));
    // Its first part ends at once, as it would after a minute.
    let parts = 0;
    onTheWire((path, send) =>
      path === '/v1/read' && ++parts === 1 ? send({ body: '{"next":true,"waitSeconds":0}' }) : send(),
    );
    const leaving = new AbortController();
    const older = ownerOf(gateway).next({ waitSeconds: Infinity, signal: leaving.signal });
    await whenWaiting(gateway.hub, () => undefined);
    await whenWaiting(gateway.hub, () => undefined);
    gateway.left.insert(sampleCard('egk'));
    expect(nameOf(await newer.answer)).toBe('Hößler');
    leaving.abort();
    await expect(older).rejects.toMatchObject({ name: 'AbortError' });
  });

  test('is not taken in by another program that answers with a page', async ({ onTestFinished }) => {
    const server = http
      .createServer((_, response) => response.end('<html>\n</html>\n'))
      .listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await new Promise((resolve) => server.on('listening', resolve));
    const client = new GatewayClient({ url: `http://127.0.0.1:${server.address().port}`, language: 'en' });
    await expect(client.next({ onWaiting() {} })).rejects.toThrow('Another program');
  });
});

test('read --next gives a card once to each consumer', async () => {
  const gateway = await desk();
  await gateway.insert(gateway.left, 'egk');
  const run = (...args) =>
    runCli(['read', '--wait', '0', ...portOf(gateway), ...args], {
      env: { EGK_GATEWAY_TOKEN: gateway.token },
    });
  const read = async (...args) => nameOf(JSON.parse((await run('--next', ...args)).stdout));
  expect([await read(), await read(), await read('--consumer', 'lab')]).toEqual([
    'Hößler',
    'card-already-read',
    'Hößler',
  ]);
  expect(await run('--consumer', 'lab')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--consumer needs --next'),
  });
});
