/** A pairing request outlives the page that made it. */
import { expect, test, vi } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { applicationOf, ORIGIN, pairingsOf, pairWith } from './support.js';

/** Gives the code of a page that is closed as soon as it has shown one. */
async function codeOfClosedPage(client, options) {
  const closed = new AbortController();
  const onCode = (code) => closed.abort(code);
  return client.pair({ ...options, onCode, signal: closed.signal }).catch((code) => code);
}

test('a reloaded page takes up its request, and keeps nothing of it once it is paired', async () => {
  const gateway = await gatewayForTest();
  const { client, tokens } = applicationOf(gateway);
  const code = await codeOfClosedPage(client);
  expect(await codeOfClosedPage(client)).toBe(code);
  const [request, ...others] = await pairingsOf(gateway);
  expect(others).toEqual([]);

  await gateway.call('POST', `/v1/pairings/${request.id}/approve`);
  const onCode = vi.fn();
  await client.pair({ onCode });
  expect(onCode).not.toHaveBeenCalled();
  expect([...tokens.keys()]).toEqual([`egk-gateway token ${gateway.url}`]);
});

test('a request that was declined meanwhile, or that asked for other rights, is not taken up', async () => {
  const gateway = await gatewayForTest();
  const { client } = applicationOf(gateway);
  await codeOfClosedPage(client);
  await gateway.call('DELETE', `/v1/pairings/${(await pairingsOf(gateway))[0].id}`);
  const plain = await codeOfClosedPage(client);
  const erasing = await codeOfClosedPage(client, { mayErase: true });
  expect(await pairingsOf(gateway)).toMatchObject([
    { code: plain, wantsErase: false },
    { code: erasing, wantsErase: true },
  ]);
});

test('a page whose origin the settings approve is shown no code', async () => {
  const { client } = applicationOf(await gatewayForTest({ approveOrigins: [ORIGIN] }));
  const onCode = vi.fn();
  await client.pair({ onCode });
  expect(onCode).not.toHaveBeenCalled();
  expect(await client.readers()).toEqual([]);
});

test('two tabs wait for one request, and its approval pairs both', async () => {
  const gateway = await gatewayForTest();
  const { client } = applicationOf(gateway);
  const onCode = vi.fn();
  const first = client.pair({ onCode });
  await expect.poll(() => onCode).toHaveBeenCalled();
  await Promise.all([first, pairWith(gateway, client)]);
  expect(await pairingsOf(gateway)).toMatchObject([{ state: 'paired' }]);
});

test('a storage that ignores its keys still holds nothing but the token', async () => {
  const gateway = await gatewayForTest();
  let held;
  const storage = {
    getItem: () => held,
    setItem: (_, token) => (held = token),
    removeItem: () => (held = undefined),
  };
  const { client } = applicationOf(gateway, { storage });
  await pairWith(gateway, client);
  const token = held;
  expect([token, await client.readers()]).toEqual([expect.stringMatching(/^\w+$/), []]);

  const decline = async (code) => {
    const { id } = (await pairingsOf(gateway)).find((pairing) => pairing.code === code);
    await gateway.call('DELETE', `/v1/pairings/${id}`);
  };
  await expect(client.pair({ renew: true, onCode: decline })).rejects.toMatchObject({
    reason: 'pairing-unknown',
  });
  expect(held).toBe(token);
});
