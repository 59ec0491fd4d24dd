import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { GatewayClient, GatewayError } from '../../clients/typescript/node.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { gatewayForTest, gatewayWithReaders, sampleCard, whenWaiting } from '../support/cards.js';
import { startGateway } from '../support/gateway.js';
import { fileForTest } from '../support/scratch.js';
import { applicationOf, cut, onTheWire, ORIGIN, ownerOf, pairingsOf, pairWith } from './support.js';

describe('reading', () => {
  test('waits for the next card, and gives it again by its id and in other formats', async () => {
    const gateway = await gatewayWithReaders();
    const client = ownerOf(gateway);
    const { answer } = await whenWaiting(gateway.hub, () => client.read());
    gateway.left.insert(sampleCard('egk'));
    const card = await answer;
    expect(card).toMatchObject({ readerId: 'left', person: { familyName: 'Hößler' } });
    expect(await client.card(card.id)).toEqual(card);

    const { bytes, contentType } = await client.render(card.id, 'gdt', {
      charset: 'windows-1252',
      sender: 'A&B',
    });
    expect(contentType).toBe('text/plain; charset=windows-1252');
    expect(Buffer.from(bytes).toString('latin1')).toMatch(/8316A&B\r\n.*3101Hößler\r\n/s);
  });

  test("ends with its signal's reason", async () => {
    const gateway = await gatewayWithReaders();
    const stop = new AbortController();
    const { answer } = await whenWaiting(gateway.hub, () => ownerOf(gateway).read({ signal: stop.signal }));
    stop.abort(new Error('the dialogue was closed'));
    await expect(answer).rejects.toBe(stop.signal.reason);
  });

  test('without an end asks again after each no-card', async () => {
    const gateway = await gatewayWithReaders();
    let asked = 0;
    onTheWire((path, send) => {
      if (path !== '/v1/read') return send();
      if (++asked < 3) return send({ body: '{"waitSeconds":0}' });
      gateway.left.insert(sampleCard('kvk'));
      return send();
    });
    expect((await ownerOf(gateway).read({ waitSeconds: Infinity })).type).toBe('kvk');
  });

  test('prints, ejects, resets and decodes', async () => {
    const path = fileForTest('printer', '');
    const gateway = await gatewayWithReaders({ printer: { path, format: 'form-text', copies: 1 } });
    const client = ownerOf(gateway);
    const { id } = await gateway.insert(gateway.left, 'egk');
    await client.print(id, { copies: 2 });
    expect(readFileSync(path, 'latin1').match(/M482913576/g)).toHaveLength(2);
    expect((await client.eject('left')).state).toBe('ejected');
    expect((await client.reset('left')).state).toBe('ready');
    expect((await client.readers()).map(({ state }) => state)).toEqual(['ready', 'empty']);

    const image = SAMPLES.kvk.image();
    for (const input of [image, image.memory, Buffer.from(image.memory, 'hex')])
      expect((await client.decode(input)).type).toBe('kvk');
  });
});

describe('an error', () => {
  test("carries the service's problem, in the client's language", async () => {
    const gateway = await gatewayWithReaders();
    await gateway.insert(gateway.left, 'kvk-inconsistent');
    const error = await ownerOf(gateway)
      .read()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(GatewayError);
    expect(error).toMatchObject({ kind: 'problem', reason: 'kvk-inconsistent', problem: { code: 3021 } });
    expect(error.message).toMatch(/checksum/);
    await expect(ownerOf(gateway, { language: undefined }).read()).rejects.toThrow(/Prüfsumme/);
  });

  test('says not-running when the service stops during a read, and when it has stopped', async () => {
    const gateway = await startGateway();
    const client = ownerOf(gateway);
    const { answer } = await whenWaiting(gateway.hub, () => client.read().catch((error) => error));
    await gateway.stop();
    expect(await answer).toMatchObject({ kind: 'not-running', reason: 'not-running' });
    await expect(client.read()).rejects.toMatchObject({ kind: 'not-running' });
  });

  test.each([200, 404])('says that another program answers, with status %i', async (status) => {
    const other = http.createServer((_, response) => response.writeHead(status).end('<h1>Hello</h1>'));
    await once(other.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void other.close());
    await expect(ownerOf({ url: `http://127.0.0.1:${other.address().port}` }).read()).rejects.toMatchObject({
      kind: 'not-running',
      message: 'Another program answers at this address.',
    });
  });

  test.each([undefined, 'wrong', 'two\nlines'])('says not-paired for the token %j', async (token) => {
    const gateway = await gatewayForTest();
    await expect(ownerOf({ ...gateway, token }).status()).rejects.toMatchObject({ kind: 'not-paired' });
  });

  test('is not caused by the line break of a token file', async () => {
    const gateway = await gatewayForTest();
    expect((await ownerOf({ ...gateway, token: `${gateway.token}\r\n` }).status()).demo).toBe(false);
  });

  test('names an address without a scheme', () => {
    expect(() => new GatewayClient({ url: 'localhost:23021' })).toThrow(/must be an address such as http/);
  });
});

describe('pairing', () => {
  test('is asked for once, and asked for again after a revocation has dropped the token', async () => {
    const gateway = await gatewayForTest({ demo: true });
    const { client, tokens } = applicationOf(gateway);
    await expect(client.read()).rejects.toMatchObject({ kind: 'not-paired' });

    const id = await pairWith(gateway, client, { name: 'Reception', mayErase: true });
    expect(await pairingsOf(gateway)).toMatchObject([{ origin: ORIGIN, name: 'Reception', state: 'paired' }]);
    expect((await client.read()).type).toBe('egk');
    const onCode = vi.fn();
    await client.pair({ onCode });
    expect(onCode).not.toHaveBeenCalled();

    await gateway.call('DELETE', `/v1/pairings/${id}`);
    await expect(client.read()).rejects.toMatchObject({ kind: 'not-paired' });
    expect(tokens.size).toBe(0);
    await pairWith(gateway, client);
    expect((await client.read()).type).toBe('egk');
  });

  test('can be renewed for the right to erase, and lacking that right costs no token', async () => {
    const gateway = await gatewayForTest();
    const { client } = applicationOf(gateway);
    await pairWith(gateway, client);
    await expect(client.acknowledge('any')).rejects.toMatchObject({ kind: 'problem', reason: 'forbidden' });
    await client.status();
    await pairWith(gateway, client, { renew: true, grant: { mayErase: true } });
    await expect(client.acknowledge('any')).rejects.toMatchObject({ reason: 'card-unknown' });
  });

  test('ends when the request is declined, or the signal aborts', async () => {
    const gateway = await gatewayForTest();
    const { client } = applicationOf(gateway);
    const decline = async () => gateway.call('DELETE', `/v1/pairings/${(await pairingsOf(gateway))[0].id}`);
    await expect(client.pair({ onCode: decline })).rejects.toMatchObject({ reason: 'pairing-unknown' });
    const stop = new AbortController();
    await expect(client.pair({ onCode: () => stop.abort(), signal: stop.signal })).rejects.toMatchObject({
      name: 'AbortError',
    });
  });

  // In the order of asking: the request itself, then /health without, with and without CORS.
  test.each([
    ['was down for the request alone', [cut], 'The connection to egk-gateway broke off.'],
    ['goes down between two probes', [cut, undefined, cut, cut], 'egk-gateway does not answer.'],
  ])('survives a service that %s', async (_, faults, message) => {
    const gateway = await gatewayForTest();
    const { client, tokens } = applicationOf(gateway);
    await pairWith(gateway, client);
    onTheWire((_, send) => (faults.shift() ?? send)());
    await expect(client.status()).rejects.toMatchObject({ kind: 'not-running', message });
    expect(tokens.size).toBe(1);
  });

  test('keeps the token that another tab has stored meanwhile', async () => {
    const gateway = await gatewayForTest();
    const { client, tokens } = applicationOf(gateway);
    await gateway.call('DELETE', `/v1/pairings/${await pairWith(gateway, client)}`);
    onTheWire((_, send) => {
      tokens.set([...tokens.keys()][0], 'newer');
      return send();
    });
    await expect(client.status()).rejects.toMatchObject({ kind: 'not-paired' });
    expect([...tokens.values()]).toEqual(['newer']);
  });
});
