import { expect, test } from 'vitest';
import { nodeTransport } from '../../service/app/node-transport.js';
import { gatewayWithReaders } from '../support/cards.js';
import { cut, onTheWire, ownerOf } from './support.js';

test.each([
  ['fetch', undefined],
  ['another transport', nodeTransport({ tls: {} }, { ms: 30_000 })],
])("through %s, a format comes with the card's id and the warnings", async (_, transport) => {
  const gateway = await gatewayWithReaders();
  const client = ownerOf(gateway, { transport });
  if (transport) onTheWire(cut);
  const { id } = await gateway.insert(gateway.left, 'egk-long-names');
  const parameters = { charset: 'windows-1252' };
  const read = await client.readAs('gdt', { readerId: 'left', parameters });
  expect(read).toEqual({
    cardId: id,
    valid: true,
    warnings: ['value-cut'],
    contentType: 'text/plain; charset=windows-1252',
    bytes: new Uint8Array((await gateway.read({}, '?format=gdt&charset=windows-1252')).bytes),
  });
  expect(await client.render(id, 'gdt', parameters)).toEqual(read);
  expect((await client.readAs('json')).warnings).toEqual([]);
  await expect(client.readAs('gdt', { after: id, waitSeconds: 0 })).rejects.toMatchObject({
    reason: 'no-card',
  });

  // Large enough to arrive in several chunks.
  const { bytes } = await client.download('/openapi.json');
  expect(Buffer.from(bytes).equals((await gateway.call('GET', '/openapi.json')).bytes)).toBe(true);
});

test("a transport's error is the cause of not-running", async () => {
  const cause = new Error('no route');
  const client = ownerOf({ token: 'any' }, { transport: () => Promise.reject(cause) });
  await expect(client.status()).rejects.toMatchObject({ kind: 'not-running', cause });
});

test("the service's problem is the cause of not-paired", async () => {
  await expect(ownerOf(await gatewayWithReaders(), { token: 'wrong' }).status()).rejects.toMatchObject({
    reason: 'not-paired',
    problem: undefined,
    cause: { problem: { reason: 'unauthorized', status: 401 } },
  });
});
