/** Clients that pipeline, stall or send what is no HTTP, against the built service. */
import { setTimeout } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../service/api/limits.js';
import { certificateForTest } from '../support/certificate.js';
import { spawnGateway } from '../support/gateway.js';
import { peakMegabytes, startPipeliners } from '../support/pipeliners.js';
import { rawConnection, requestText, statusesIn } from '../support/raw-http.js';

async function serve(args = []) {
  const gateway = await spawnGateway(['--demo', '--no-pcsc', ...args], {
    nodeArgs: ['--max-old-space-size=256'],
  });
  onTestFinished(() => gateway.stop('SIGKILL'));
  return gateway;
}

function problemIn(answer) {
  const [head, body] = answer.split('\r\n\r\n');
  expect(head).toMatch(/^content-type: application\/problem\+json/im);
  expect(head).toMatch(new RegExp(`^content-length: ${Buffer.byteLength(body)}\\b`, 'im'));
  return { statusLine: statusesIn(head)[0], ...JSON.parse(body) };
}

describe('pipelined requests', () => {
  test('are answered in order, each after the one before has had its effect', async () => {
    const gateway = await serve();
    const { token } = gateway;
    const { socket, closed } = await rawConnection(gateway);
    const rounds = (LIMITS.pipelined - 4) / 4;
    const swapAndRead = (sample) =>
      requestText('POST', '/v1/simulator/insert', { token, body: JSON.stringify({ sample }) }) +
      requestText('POST', '/v1/read', { token });
    socket.write(
      (swapAndRead('kvk') + swapAndRead('egk')).repeat(rounds) +
        requestText('GET', '/health', { headers: { Connection: 'close' } }),
    );
    const answers = await closed;
    expect(statusesIn(answers)).toEqual(Array(4 * rounds + 1).fill(200));
    expect(answers.match(/(?<="type":")\w+/g).join()).toBe(Array(rounds).fill('kvk,egk').join());
  });

  test('of a client that has gone keep no places, and take no card', async () => {
    const gateway = await serve();
    const { token } = gateway;
    await gateway.call('POST', '/v1/simulator/remove');
    const read = requestText('POST', '/v1/read', { token, body: '{"next":true,"waitSeconds":600}' });
    // More than may wait, and more than may stand behind others, so that places that were not given back would show.
    for (let sent = 0; sent <= LIMITS.pipelinedInAll; sent += 90) {
      const { socket, received, closed } = await rawConnection(gateway);
      socket.write(requestText('GET', '/health') + read.repeat(90));
      await expect.poll(received, { interval: 5 }).toContain('"pass"');
      socket.end();
      await closed;
    }
    await gateway.call('POST', '/v1/simulator/insert');
    expect((await gateway.call('POST', '/v1/read', { next: true, waitSeconds: 0 })).status).toBe(200);
    const { socket, received } = await rawConnection(gateway);
    socket.write(requestText('GET', '/health').repeat(LIMITS.pipelined));
    await expect.poll(() => statusesIn(received()).length).toBe(LIMITS.pipelined);
  });

  test('with a large body cannot hide that the client of a waiting read has gone', async () => {
    const gateway = await serve();
    const { token } = gateway;
    await gateway.call('POST', '/v1/simulator/remove');
    const { socket, closed } = await rawConnection(gateway);
    socket.end(
      requestText('POST', '/v1/read', { token, body: '{"next":true}' }) +
        requestText('POST', '/v1/decode', { token, body: ' '.repeat(200_000) }),
    );
    expect(await closed).toBe('');
    // Node closes the connection at once, but tells the service only at the end of that turn of its event loop.
    await gateway.call('GET', '/health');
    await gateway.call('POST', '/v1/simulator/insert');
    expect((await gateway.call('POST', '/v1/read', { next: true, waitSeconds: 0 })).status).toBe(200);
  });

  test('with a WebSocket upgrade among them leave no connection behind', async () => {
    const gateway = await serve();
    const { socket, received, closed } = await rawConnection(gateway);
    const headers = {
      Connection: 'Upgrade',
      Upgrade: 'websocket',
      'Sec-WebSocket-Version': 13,
      'Sec-WebSocket-Key': 'A'.repeat(22) + '==',
    };
    socket.write(requestText('GET', '/openapi.json') + requestText('GET', '/v1/events', { headers }));
    await expect.poll(() => statusesIn(received())).toEqual([200, 401]);
    socket.end();
    await closed;
  });

  test('are limited over all connections too', async () => {
    const gateway = await serve();
    await gateway.call('POST', '/v1/simulator/remove');
    const reads = requestText('POST', '/v1/read', { token: gateway.token }).repeat(LIMITS.pipelined);
    const fitting = Math.floor(LIMITS.pipelinedInAll / (LIMITS.pipelined - 1));
    const connections = await Promise.all(Array.from({ length: fitting + 1 }, () => rawConnection(gateway)));
    for (const { socket } of connections) socket.write(reads);
    expect(await Promise.race(connections.map(({ closed }) => closed))).toBe('');
    await gateway.call('POST', '/v1/simulator/insert');
    const answered = () =>
      connections.filter(({ received }) => statusesIn(received()).length === LIMITS.pipelined).length;
    await expect.poll(answered).toBe(fitting);
  });

  test.each([
    ['/openapi.json', requestText('GET', '/openapi.json')],
    ['a path that cannot be decoded', requestText('GET', '/v1/cards/%')],
    ['an unknown expectation', requestText('GET', '/', { headers: { Expect: 'x' } })],
  ])('for %s, from 50 clients that never read, leave the service small and working', async (_, request) => {
    const gateway = await serve();
    const stop = startPipeliners(gateway, 50, request);
    onTestFinished(stop);
    await setTimeout(2000);
    expect((await gateway.call('POST', '/v1/read')).body.type).toBe('egk');
    expect(peakMegabytes(gateway.child)).toBeLessThan(200);
  });
});

test('what the HTTP parser refuses gets a problem', async () => {
  const gateway = await serve();
  const answerTo = async (text) => {
    const { socket, closed } = await rawConnection(gateway);
    socket.write(text);
    return problemIn(await closed);
  };
  for (const text of ['hello\r\n\r\n', requestText('GET', '/', { headers: { 'Content-Length': 'x' } })])
    expect(await answerTo(text)).toMatchObject({ statusLine: 400, status: 400, reason: 'request-invalid' });
  const headers = { Cookie: 'x'.repeat(LIMITS.headerBytes) };
  expect(await answerTo(requestText('GET', '/', { headers }))).toMatchObject({
    statusLine: 431,
    status: 431,
    reason: 'headers-too-large',
  });
});

test('no problem is written into an answer that has begun', async () => {
  const gateway = await serve();
  await gateway.call('POST', '/v1/simulator/remove');
  const { socket, received, closed } = await rawConnection(gateway);
  socket.write(requestText('POST', '/v1/read/stream', { token: gateway.token }));
  await expect.poll(received).toContain('waiting');
  socket.write('hello\r\n\r\n');
  expect(statusesIn(await closed)).toEqual([200]);
});

test('without a token, only a small body is taken in', async () => {
  const gateway = await serve();
  const body = ' '.repeat(LIMITS.bodyBytesWithoutToken + 1);
  const headers = { authorization: undefined, 'accept-language': 'en' };
  for (const route of ['/v1/pairings', '/v1/console/sign-in', '/v1/proof'])
    expect((await gateway.call('POST', route, body, { headers })).body.detail).toBe(
      'The body exceeds 4 KiB.',
    );
  const { socket, received } = await rawConnection(gateway);
  socket.write(requestText('POST', '/nothing', { headers: { 'Content-Length': 200_000 } }));
  await expect.poll(received).toContain('route-unknown');
});

test('a request that never ends gets a problem, and a TLS handshake that never ends is closed', async () => {
  const { cert, key } = certificateForTest();
  const [plain, secure] = await Promise.all([serve(), serve(['--tls-cert', cert, '--tls-key', key])]);
  const [head, body, silent, trickling] = await Promise.all(
    [plain, plain, secure, secure].map(rawConnection),
  );
  head.socket.write('GET /health HTTP/1.1\r\nHost: local');
  body.socket.write(
    requestText('POST', '/v1/read', { token: plain.token, headers: { 'Content-Length': 2 } }),
  );
  // The start of a ClientHello of 4,096 bytes, of which one more comes each second.
  trickling.socket.write(Buffer.from('1603011000', 'hex'));
  const drip = setInterval(() => trickling.socket.write('\x01'), 1000);
  onTestFinished(() => clearInterval(drip));

  for (const { closed } of [head, body])
    expect(problemIn(await closed)).toMatchObject({
      statusLine: 408,
      status: 408,
      reason: 'request-timeout',
    });
  expect([await silent.closed, await trickling.closed]).toEqual(['', '']);
});
