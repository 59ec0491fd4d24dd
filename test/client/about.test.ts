import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { startGateway } from '../support/gateway.js';
import { applicationOf, cut, onTheWire, ownerOf } from './support.js';

test('an application that is not paired learns the features, and is told when one that it needs is missing', async () => {
  const { client } = applicationOf(await gatewayForTest());
  expect((await client.about({ needs: ['verdict'] })).features).toContain('next');
  await expect(client.about({ needs: ['verdict', 'of-a-later-version'] })).rejects.toMatchObject({
    kind: 'too-old',
    reason: 'too-old',
  });
});

test('a service that has stopped is not-running', async () => {
  const gateway = await startGateway();
  await gateway.stop();
  await expect(applicationOf(gateway).client.about()).rejects.toMatchObject({ kind: 'not-running' });
});

test('another program is not taken for the service', async () => {
  const other = http.createServer((_, response) => response.end('{}'));
  await once(other.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void other.close());
  await expect(ownerOf({ url: `http://127.0.0.1:${other.address().port}` }).about()).rejects.toThrow(
    /Another program/,
  );
});

test('a service that starts during the question is not taken for an old one', async () => {
  const { client } = applicationOf(await gatewayForTest());
  // The request itself, then /health without CORS, and with it, which a browser refuses to an unknown origin.
  const faults = [cut, undefined, cut];
  onTheWire((_, send) => (faults.shift() ?? send)());
  expect((await client.about()).features).toContain('verdict');
});

test("a misspelt field is the caller's mistake, and not the service's age", async () => {
  const client = ownerOf(await gatewayForTest());
  await expect(client.read({ reader: 'left' })).rejects.toMatchObject({
    kind: 'problem',
    reason: 'request-invalid',
  });
});
