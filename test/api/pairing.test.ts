import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Gate } from '../../service/api/access/gate.js';
import { digest } from '../../service/api/access/tokens.js';
import { SILENT } from '../../service/support/log.js';
import { gatewayForTest, whenWaiting } from '../support/cards.js';
import { listen, startGateway } from '../support/gateway.js';
import { asPage, ORIGIN, pair } from '../support/pairing.js';
import { folderForTest } from '../support/scratch.js';

test('a page asks, a person sees its origin and code and approves, and the page collects its token once', async () => {
  const gateway = await gatewayForTest({ demo: true });
  const page = asPage(gateway);
  const asked = await page('POST', '/v1/pairings', { name: 'Praxis' });
  const { id, code, secret } = asked.body;
  expect([asked.status, asked.headers['access-control-allow-origin'], code]).toEqual([
    201,
    ORIGIN,
    expect.stringMatching(/^\d{6}$/),
  ]);
  const listed = (await gateway.call('GET', '/v1/pairings')).body;
  expect(listed.pairings).toMatchObject([{ id, code, origin: ORIGIN, name: 'Praxis', state: 'pending' }]);
  expect(JSON.stringify(listed)).not.toMatch(/secret/i);

  const collect = (from, given) => from('POST', `/v1/pairings/${id}/token`, { secret: given });
  expect((await collect(page, secret)).body.reason).toBe('pairing-pending');
  await gateway.call('POST', `/v1/pairings/${id}/approve`);
  expect((await collect(page, 'guess')).status).toBe(403);
  expect((await collect(asPage(gateway, undefined, 'https://other.example'), secret)).status).toBe(403);
  const { token, mayErase } = (await collect(page, secret)).body;
  expect((await collect(page, secret)).body.reason).toBe('pairing-unknown');
  expect([mayErase, (await asPage(gateway, token)('POST', '/v1/read')).body.type]).toEqual([false, 'egk']);
});

describe('a paired token', () => {
  test('works for its origin alone', async () => {
    const gateway = await gatewayForTest();
    const { token } = await pair(gateway);
    await pair(gateway, { origin: 'https://second.example' });
    for (const origin of ['https://second.example', gateway.url, null]) {
      expect((await asPage(gateway, token, origin)('GET', '/v1/readers')).status).toBe(403);
    }
    const { socket, closed, all } = await listen(`${gateway.url}/v1/events`, {
      origin: 'https://second.example',
    });
    socket.send(JSON.stringify({ type: 'authenticate', token }));
    expect([(await closed).code, all]).toEqual([4403, []]);
  });

  test('cannot approve, list or revoke, nor drive the simulator', async () => {
    const gateway = await gatewayForTest({ demo: true });
    const { id, call } = await pair(gateway, { mayErase: true });
    const routes = [
      'GET /v1/pairings',
      `POST /v1/pairings/${id}/approve`,
      `DELETE /v1/pairings/${id}`,
      'GET /metrics',
      'GET /v1/trace',
      'POST /v1/simulator/remove',
    ];
    for (const route of routes)
      expect([route, (await call(...route.split(' '))).status]).toEqual([route, 403]);
  });

  test.each([
    [undefined, 403, 3],
    [true, 204, 2],
  ])(
    'with mayErase %s gets %i for an acknowledgement, whatever the page asked for',
    async (mayErase, status, left) => {
      const gateway = await gatewayForTest({ demo: true });
      const { call } = await pair(gateway, { mayErase });
      const { id } = (await call('POST', '/v1/read', { readerId: 'simulator-mobile' })).body;
      expect((await call('POST', `/v1/cards/${id}/acknowledge`)).status).toBe(status);
      expect((await gateway.call('GET', '/v1/simulator')).body.mobile.records).toBe(left);
    },
  );

  test('loses its sockets and its waiting reads when it is revoked, and no other does', async () => {
    const gateway = await gatewayForTest({ demo: true });
    const { id, token, call } = await pair(gateway);
    const other = await pair(gateway, { origin: 'https://second.example' });
    const events = await listen(`${gateway.url}/v1/events`, { origin: ORIGIN });
    events.socket.send(JSON.stringify({ type: 'authenticate', token }));
    const after = (await events.next('snapshot')).cards[0].id;
    const { answer } = await whenWaiting(gateway.hub, () => call('POST', '/v1/read', { after }));
    expect((await gateway.call('DELETE', `/v1/pairings/${id}`)).status).toBe(204);
    expect(await events.closed).toEqual({ code: 4401, reason: 'revoked' });
    expect((await answer).status).toBe(401);
    expect((await call('GET', '/v1/readers')).status).toBe(403);
    expect((await other.call('GET', '/v1/readers')).status).toBe(200);
  });
});

describe('the state folder', () => {
  test("keeps the owner's token and hashed pairings over a restart, for its owner only", async () => {
    const stateDir = `${folderForTest()}/state`;
    const first = await startGateway({ stateDir });
    const { token } = await pair(first);
    await first.stop();
    const stored = readFileSync(`${stateDir}/pairings.json`, 'utf8');
    expect(JSON.parse(stored)).toMatchObject({ version: 1, pairings: [{ origin: ORIGIN }] });
    expect(stored).not.toContain(token);
    expect(readdirSync(stateDir).sort()).toEqual(['pairings.json', 'token']);
    expect(
      ['', 'token', 'pairings.json'].map((name) => statSync(`${stateDir}/${name}`).mode & 0o777),
    ).toEqual([0o700, 0o600, 0o600]);
    const second = await gatewayForTest({ stateDir });
    expect(second.token).toBe(first.token);
    expect((await asPage(second, token)('GET', '/v1/readers')).status).toBe(200);
  });

  test('opens pairings without a version as version 1', async () => {
    const stateDir = folderForTest();
    const pairing = {
      id: 'a',
      origin: ORIGIN,
      tokenDigest: digest('old'),
      mayErase: false,
      createdAt: '2026-01-01T00:00:00.000Z',
    };
    writeFileSync(`${stateDir}/pairings.json`, JSON.stringify({ pairings: [pairing] }));
    expect((await asPage(await gatewayForTest({ stateDir }), 'old')('GET', '/v1/readers')).status).toBe(200);
  });

  test.each([
    ['pairings.json', '{"version":1,"pairings":[{"id', 'is damaged'],
    ['pairings.json', '{"version":3}', 'newer egk-gateway'],
    ['token', '\n', 'no usable token'],
  ])('with the %s %j stops the start and is left as it is', async (name, content, message) => {
    const stateDir = folderForTest();
    writeFileSync(`${stateDir}/${name}`, content);
    await expect(startGateway({ stateDir })).rejects.toThrow(message);
    expect(readFileSync(`${stateDir}/${name}`, 'utf8')).toBe(content);
  });
});

describe('pairing requests', () => {
  function pairingsAt(ms) {
    const now = () => ({ ms: ms(), date: ms() });
    const { pairings } = new Gate(
      'token-of-the-tests',
      { stateDir: folderForTest(), approveOrigins: [] },
      now,
      SILENT,
    );
    return pairings;
  }

  test('show that their page has gone once it has not asked for ten seconds, until it asks again', () => {
    let now = 0;
    const pairings = pairingsAt(() => now);
    const { id, secret } = pairings.ask(ORIGIN, {});
    const goneAt = (ms) => ((now = ms), pairings.list()[0].pageGone);
    expect([goneAt(10_000), goneAt(10_001)]).toEqual([undefined, true]);
    expect(() => pairings.collect(id, ORIGIN, 'guess')).toThrow('forbidden');
    expect(goneAt(10_002)).toBe(true);
    expect(() => pairings.collect(id, ORIGIN, secret)).toThrow('pairing-pending');
    expect(goneAt(20_000)).toBeUndefined();
  });

  test('expire after five minutes, approved or not', () => {
    let now = 0;
    const pairings = pairingsAt(() => now);
    const [open, approved] = [pairings.ask(ORIGIN, {}), pairings.ask(ORIGIN, {})];
    now = 299_000;
    pairings.approve(approved.id, {});
    now = 300_000;
    expect(() => pairings.approve(open.id, {})).toThrow('pairing-unknown');
    expect(() => pairings.collect(approved.id, ORIGIN, approved.secret)).toThrow('pairing-unknown');
    expect(pairings.list()).toEqual([]);
  });

  test('are limited for each origin and in all, and the limit passes', () => {
    let now = 0;
    const pairings = pairingsAt(() => now);
    for (let count = 0; count < 5; count++) pairings.remove(pairings.ask(ORIGIN, {}).id);
    expect(() => pairings.ask(ORIGIN, {})).toThrow('too-many-requests');
    for (let count = 0; count < 15; count++) pairings.ask(`https://${count}.example`, {});
    expect(() => pairings.ask('https://late.example', {})).toThrow('too-many-requests');
    now = 60_000;
    expect(pairings.ask(ORIGIN, {}).code).toMatch(/^\d{6}$/);
  });

  test('need an origin, and a name that cannot steer a terminal', async () => {
    const gateway = await gatewayForTest();
    expect((await asPage(gateway, undefined, null)('POST', '/v1/pairings')).status).toBe(400);
    for (const name of ['a\nb', 'a\u001b[2J', 'a\u202eb']) {
      expect((await asPage(gateway)('POST', '/v1/pairings', { name })).status).toBe(400);
    }
  });
});
