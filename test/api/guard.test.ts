import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { routesFor } from '../../service/api/routes/index.js';
import { listen, startGateway } from '../support/gateway.js';

const ALLOWED = 'https://praxis.example';
const ROUTES = routesFor(true).map(({ method, path }) => [method, path.replace('{id}', 'simulator')]);
const FOR_ANY_ORIGIN = ['/v1/about', '/v1/pairings', '/v1/pairings/simulator/token'];
const isForAnyOrigin = ([method, path]) =>
  FOR_ANY_ORIGIN.includes(path) && (method !== 'GET' || path === '/v1/about');
// From the paths, not from each route's own declaration, which is what is under test.
const needsToken = (route) =>
  /^\/(v1|metrics)/.test(route[1]) &&
  !isForAnyOrigin(route) &&
  !['/v1/console/sign-in', '/v1/proof'].includes(route[1]);

let gateway;
beforeAll(
  async () =>
    void (gateway = await startGateway({
      demo: true,
      allowOrigins: [ALLOWED],
      allowHosts: ['reader.example'],
    })),
);
afterAll(() => gateway.stop());

const send = (method, path, headers) => gateway.call(method, path, undefined, { headers });
const upgrade = (headers) => listen(`${gateway.url}/v1/events`, { headers });

describe.each([...ROUTES, ['GET', '/v1/nothing'], ['GET', '/nothing']])('%s %s', (...route) => {
  const [method, path] = route;

  test('refuses a foreign Host', async () => {
    for (const host of [
      'other.example',
      'localhost.other.example:23021',
      '127.0.0.1.other.example',
      'localhost@x',
    ]) {
      expect((await send(method, path, { host })).body).toMatchObject({ status: 403, reason: 'forbidden' });
    }
  });

  test('refuses a foreign Origin, also in a preflight, and grants it no CORS', async () => {
    const lookalikes = [
      'https://other.example',
      `${ALLOWED}.other.example`,
      `${ALLOWED}:8443`,
      'http://praxis.example',
      'http://localhost:1',
    ];
    for (const verb of [method, 'OPTIONS']) {
      const mayBeUnknown = isForAnyOrigin([verb, path]);
      for (const origin of mayBeUnknown ? ['null', ''] : ['null', '', ...lookalikes]) {
        const { status, headers } = await send(verb, path, { origin });
        expect([origin, status, headers['access-control-allow-origin']]).toEqual([origin, 403, undefined]);
      }
    }
  });

  test(needsToken([method, path]) ? 'needs the token' : 'is open', async () => {
    const nearly = ['', 'x', 'ä'].map((last) => `Bearer ${gateway.token.slice(0, -1)}${last}`);
    for (const authorization of [undefined, 'Bearer wrong', `Basic ${gateway.token}`, ...nearly]) {
      const { status } = await send(method, `${path}?token=${gateway.token}`, {
        authorization,
        cookie: `token=${gateway.token}`,
      });
      expect(status === 401).toBe(needsToken([method, path]));
    }
  });
});

test.each([
  '/%761/readers',
  '/v1/%72eaders',
  '//v1/readers',
  '/x/../v1/readers',
  '/V1/readers',
  '/v1/readers/',
])('the spelling %s does not get past the token', async (path) =>
  expect([401, 404]).toContain((await send('GET', path, { authorization: undefined })).status),
);

test('HEAD needs the token too', async () => {
  expect((await send('HEAD', '/v1/poll', { authorization: undefined })).status).toBe(401);
});

test('loopback names, configured hosts, and the own and configured origins are let in', async () => {
  const { port } = new URL(gateway.url);
  for (const host of ['localhost', `LOCALHOST:${port}`, `[::1]:${port}`, 'reader.example:80']) {
    expect((await send('GET', '/v1/readers', { host })).status).toBe(200);
  }
  for (const origin of [gateway.url, `http://localhost:${port}`, ALLOWED]) {
    expect((await send('GET', '/v1/readers', { origin })).headers).toMatchObject({
      'access-control-allow-origin': origin,
      'access-control-expose-headers': 'Card-Id, Card-Valid, Card-Warnings, Card-Simulated',
    });
  }
});

test('any page may ask what the service can do', async () => {
  const origin = 'https://new.example';
  const { body, headers } = await send('GET', '/v1/about', { origin, authorization: undefined });
  expect(headers['access-control-allow-origin']).toBe(origin);
  expect(body).toEqual({
    version: (await send('GET', '/health')).body.version,
    features: expect.arrayContaining(['next', 'verdict']),
  });
});

test('an allowed origin still needs the token, and can read that answer', async () => {
  const { status, headers } = await send('GET', '/v1/readers', { origin: ALLOWED, authorization: undefined });
  expect([status, headers['access-control-allow-origin'], headers['www-authenticate']]).toEqual([
    401,
    ALLOWED,
    'Bearer',
  ]);
});

test('a preflight needs no token, and the private-network one is answered for permitted origins only', async () => {
  const preflight = (path, origin) =>
    send('OPTIONS', path, {
      origin,
      authorization: undefined,
      'access-control-request-private-network': 'true',
    });
  const known = await preflight('/v1/read', ALLOWED);
  expect([known.status, known.headers['access-control-allow-private-network']]).toEqual([204, 'true']);
  expect(known.headers['access-control-allow-headers']).toContain('Authorization');
  const unknown = await preflight('/v1/pairings', 'https://new.example');
  expect([unknown.status, unknown.headers['access-control-allow-private-network']]).toEqual([204, undefined]);
});

describe('the WebSocket upgrade', () => {
  test.each([
    [{ host: 'other.example' }, 403],
    [{ origin: 'https://other.example' }, 403],
    [{ origin: 'null' }, 403],
    [{ authorization: 'Bearer wrong' }, 401],
  ])('with %o is refused with %i', async (headers, status) => {
    await expect(upgrade({ authorization: `Bearer ${gateway.token}`, ...headers })).rejects.toThrow(
      String(status),
    );
  });

  test('of another route is no way around the token', async () => {
    await expect(listen(`${gateway.url}/v1/poll`)).rejects.toThrow('401');
  });

  test('brings no event before the socket has authenticated', async () => {
    const [waiting, witness] = [await upgrade({ origin: ALLOWED }), await gateway.events()];
    await gateway.call('POST', '/v1/simulator/insert', { sample: 'kvk' });
    await witness.next('card.read');
    waiting.socket.send(JSON.stringify({ type: 'authenticate', token: gateway.token }));
    await waiting.next('snapshot');
    expect(waiting.all).toMatchObject([{ type: 'snapshot', seq: 1, cards: [{ type: 'kvk' }] }]);
  });

  test.each(['{"type":"authenticate","token":"wrong"}', '{"type":"authenticate"}', 'null', 'hello'])(
    'is closed after the first message %s, whatever follows',
    async (message) => {
      const { socket, all, closed } = await upgrade({});
      socket.send(message);
      socket.send(JSON.stringify({ type: 'authenticate', token: gateway.token }));
      expect([(await closed).code, all]).toEqual([4401, []]);
    },
  );
});
