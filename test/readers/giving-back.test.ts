/** What an application can tell the service about a card that it has not taken, or does not want. */
import { describe, expect, test } from 'vitest';
import { applicationOf, onTheWire, ownerOf, pairWith } from '../client/support.js';
import { gatewayWithReaders, sampleCard, whenWaiting } from '../support/cards.js';
import { pair } from '../support/pairing.js';

const nextOf =
  (call) =>
  async (body, query = '') => {
    const answer = (await call('POST', `/v1/read${query}`, { next: true, waitSeconds: 0, ...body })).body;
    return answer.person?.familyName ?? answer.reason;
  };

describe('an answer that its requester has discarded', () => {
  test('no longer counts, and its card goes to the request that waits', async () => {
    const gateway = await gatewayWithReaders();
    const next = nextOf(gateway.call);
    await gateway.insert(gateway.left, 'egk');
    expect(await next({}, '?requestId=a')).toBe('Hößler');
    const { answer } = await whenWaiting(gateway.hub, () => next({ waitSeconds: 30 }, '?requestId=b'));
    expect((await gateway.call('DELETE', '/v1/reads/a')).status).toBe(204);
    expect(await answer).toBe('Hößler');
    await gateway.call('DELETE', '/v1/reads/a');
    expect(await next()).toBe('card-already-read');
  });

  test('takes no card once it is withdrawn, whether it was waiting already or comes late', async () => {
    const gateway = await gatewayWithReaders();
    const next = nextOf(gateway.call);
    const { answer } = await whenWaiting(gateway.hub, () => next({ waitSeconds: 30 }, '?requestId=a'));
    for (const id of ['a', 'b']) await gateway.call('DELETE', `/v1/reads/${id}`);
    await gateway.insert(gateway.left, 'egk');
    expect([await answer, await next({}, '?requestId=b'), await next()]).toEqual([
      'no-card',
      'no-card',
      'Hößler',
    ]);
  });

  test("can be given back by no other token, and by no other request's id", async () => {
    const gateway = await gatewayWithReaders();
    const page = await pair(gateway);
    await gateway.insert(gateway.left, 'egk');
    await nextOf(page.call)({}, '?requestId=a');
    await Promise.all([gateway.call('DELETE', '/v1/reads/a'), page.call('DELETE', '/v1/reads/b')]);
    expect(await nextOf(page.call)()).toBe('card-already-read');
  });

  test.each([undefined, () => undefined])(
    'is given back by the client, when it aborts with the card on its way',
    async (onWaiting) => {
      const gateway = await gatewayWithReaders();
      const client = ownerOf(gateway);
      await gateway.insert(gateway.left, 'egk');
      const leave = new AbortController();
      onTheWire(async (path, send) => {
        if (leave.signal.aborted || !path.startsWith('/v1/read')) return send();
        await (await send()).text();
        leave.abort();
        leave.signal.throwIfAborted();
      });
      await expect(client.next({ signal: leave.signal, onWaiting })).rejects.toThrow('aborted');
      expect((await client.next({ waitSeconds: 10 })).person.familyName).toBe('Hößler');
    },
  );
});

describe('a card that is skipped', () => {
  test('comes to this recipient only when its reader is named, and the next card there is not skipped', async () => {
    const gateway = await gatewayWithReaders();
    const { call } = await pair(gateway);
    const next = nextOf(call);
    await gateway.insert(gateway.left, 'egk');
    await gateway.insert(gateway.right, 'egk-private');
    expect(await next()).toBe('several-cards');
    const { answer } = await whenWaiting(gateway.hub, () => next({ waitSeconds: 30 }));
    expect((await call('POST', '/v1/readers/right/skip')).status).toBe(204);
    expect([await answer, await nextOf(gateway.call)(), await next({ consumer: 'other' })]).toEqual([
      'Hößler',
      'several-cards',
      'several-cards',
    ]);
    gateway.left.remove();
    await gateway.call('POST', '/v1/readers/right/reset');
    expect([await next(), await next({ readerId: 'right' })]).toEqual(['card-forgotten', 'Reuß']);
    gateway.right.insert(sampleCard('egk-shortened'));
    expect(await next({ waitSeconds: 10 })).toBe('Özdemir');
  });

  test('may be one that has failed, must be there, and can be wanted again', async () => {
    const gateway = await gatewayWithReaders();
    await gateway.insert(gateway.left, 'egk');
    expect((await gateway.call('POST', '/v1/readers/right/skip')).body.reason).toBe('no-card');
    await gateway.insert(gateway.right, 'vsd-corrupt');
    await gateway.call('POST', '/v1/readers/right/skip');
    expect(await nextOf(gateway.call)()).toBe('Hößler');
    await gateway.call('DELETE', '/v1/readers/right/skip');
    expect(await nextOf(gateway.call)()).toBe('vsd-corrupt');
  });
});

test('a pairing that replaces another has had the same cards, and one of another browser has not', async () => {
  const gateway = await gatewayWithReaders();
  const [{ client }, { client: other }] = [applicationOf(gateway), applicationOf(gateway)];
  await pairWith(gateway, client);
  await gateway.insert(gateway.left, 'egk');
  await client.next();
  for (let renewals = 0; renewals < 2; renewals++) await pairWith(gateway, client, { renew: true });
  await expect(client.next({ waitSeconds: 0 })).rejects.toMatchObject({ reason: 'card-already-read' });
  await pairWith(gateway, other);
  expect((await other.next()).person.familyName).toBe('Hößler');
});
