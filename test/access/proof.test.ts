/** A command sends its token only to the service that knows it. */
import { once } from 'node:events';
import http from 'node:http';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { runCli } from '../support/gateway.js';
import { commandFor } from './support.js';

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Passes each connection on to the service, and keeps what the commands send. */
async function forwarderTo({ url }) {
  const forwarder = { sent: '' };
  forwarder.url = await listening(
    createServer((socket) => {
      const onward = connect(new URL(url).port, '127.0.0.1').on('error', () => socket.destroy());
      socket.on('error', () => onward.destroy()).on('data', (chunk) => (forwarder.sent += chunk));
      socket.pipe(onward).pipe(socket);
    }),
  );
  return forwarder;
}

const readAt = (url, { stateDir }) =>
  runCli(['read', '--lang', 'en', '--port', new URL(url).port, '--state-dir', stateDir]);

test("a listener that passes the question on to the service is not sent the state folder's token", async () => {
  const gateway = await gatewayForTest({ demo: true });
  const forwarder = await forwarderTo(gateway);
  expect(JSON.parse((await readAt(forwarder.url, gateway)).stdout).detail).toContain(
    `passes requests on to the service at ${new URL(gateway.url).host}`,
  );
  expect([forwarder.sent.includes('/v1/proof'), forwarder.sent.includes(gateway.token)]).toEqual([
    true,
    false,
  ]);
  expect((await readAt(gateway.url, gateway)).code).toBe(0);
});

test("a token in the variable reaches a service behind a mapped port, be it the owner's or a program's", async () => {
  const gateway = await gatewayForTest({ demo: true });
  const { url } = await forwarderTo(gateway);
  const program = (await gateway.call('POST', '/v1/programs', { name: 'Import' })).body;
  for (const { token } of [gateway, program])
    expect(JSON.parse((await commandFor({ url, token })(['read'])).stdout).type).toBe('egk');
});

test.each([
  ["the command's own proof", async (question) => ({ endpoint: '', proof: question.proof })],
  [
    'the right proof for an earlier question',
    async (question, gateway, earlier) => (await gateway.call('POST', '/v1/proof', earlier ?? {})).body,
  ],
  // The next connection may reach a program that has taken the port meanwhile.
  [
    'the right proof, on a connection that then closes',
    async (question, gateway) => ({
      ...(await gateway.call('POST', '/v1/proof', question)).body,
      close: true,
    }),
  ],
])('an answer with %s is not sent the token', async (_, answerTo) => {
  const gateway = await gatewayForTest({ demo: true });
  const [requests, questions] = [[], []];
  const url = await listening(
    http.createServer(async (request, response) => {
      requests.push(`${request.url} ${request.headers.authorization}`);
      const question = JSON.parse((await text(request)) || '{}');
      const { close, ...answer } = await answerTo(question, gateway, questions.at(-1));
      questions.push(question);
      response.writeHead(200, close && { connection: 'close' }).end(JSON.stringify(answer));
    }),
  );
  for (let run = 0; run < 2; run++)
    expect((await commandFor({ url, token: gateway.token })(['read'])).code).toBe(1);
  expect(requests).toEqual(['/v1/proof undefined', '/v1/proof undefined']);
});

test('the service gives no proof to someone who has no token, and none for a revoked one', async () => {
  const gateway = await gatewayForTest({ demo: true });
  const question = { nonce: 'a'.repeat(64), proof: 'b'.repeat(64) };
  expect((await gateway.call('POST', '/v1/proof', question)).body).toEqual({
    endpoint: new URL(gateway.url).host,
  });
  const { id, token } = (await gateway.call('POST', '/v1/programs', { name: 'Import' })).body;
  await gateway.call('DELETE', `/v1/programs/${id}`);
  expect(JSON.parse((await commandFor({ ...gateway, token })(['read'])).stdout).reason).toBe('unauthorized');
});
