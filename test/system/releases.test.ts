import { describe, expect, onTestFinished, test } from 'vitest';
import * as today from '../../clients/typescript/node.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { RELEASES } from '../release/released.js';
import { runCli, spawnGateway } from '../support/gateway.js';
import { releasedClient, releasedMain } from './releases.js';

/** Today's without `release`. Its demo has a card in the reader, and three records in the mobile terminal. */
async function demoOf(release) {
  const gateway = await spawnGateway(['--demo', '--no-pcsc'], {
    main: release && (await releasedMain(release)),
  });
  onTestFinished(() => gateway.stop());
  return { ...gateway, insert: (sample) => gateway.call('POST', '/v1/simulator/insert', { sample }) };
}

test.each(RELEASES)(
  "release $number serves the API that was saved from it, and today's `read` asks for its restart",
  async (release) => {
    const gateway = await demoOf(release);
    const { paths } = (await gateway.call('GET', '/openapi.json')).body;
    expect(paths).toEqual(release.saved('openapi.json').paths);
    const env = { EGK_GATEWAY_TOKEN: gateway.token };
    const { stdout } = await runCli(['read', '--port', new URL(gateway.url).port], { env });
    // A command sends its token only to a service that proves who it is, which no release so far can.
    expect(JSON.parse(stdout)).toMatchObject({
      reason: 'service-unavailable',
      remedy: expect.stringContaining('neu starten'),
    });
  },
);

const COMBINATIONS = RELEASES.flatMap((release) => [
  [`today's client with the service of release ${release.number}`, { ofService: release }],
  [`the client of release ${release.number} with today's service`, { ofClient: release }],
]);

describe.each(COMBINATIONS)('%s', (_, { ofService, ofClient }) => {
  async function connect() {
    const [gateway, { GatewayClient }] = await Promise.all([
      demoOf(ofService),
      ofClient ? releasedClient(ofClient) : today,
    ]);
    return { gateway, GatewayClient, client: new GatewayClient({ url: gateway.url, token: gateway.token }) };
  }

  test('pairs, reads a card, renders it, decodes an image, and gets a problem', async () => {
    const { gateway, GatewayClient } = await connect();
    const client = new GatewayClient({ url: gateway.url, origin: 'app://praxis' });
    await expect(client.read()).rejects.toMatchObject({ kind: 'not-paired' });
    async function approve(code) {
      const { pairings } = (await gateway.call('GET', '/v1/pairings')).body;
      const { id } = pairings.find((request) => request.code === code);
      await gateway.call('POST', `/v1/pairings/${id}/approve`, {});
    }
    await client.pair({ name: 'Praxis', onCode: approve });

    const card = await client.read();
    expect(card.person.familyName).toBe('Hößler');
    expect(Buffer.from((await client.render(card.id, 'text')).bytes).toString()).toContain('=Hößler');
    expect((await client.decode(SAMPLES.kvk.image())).type).toBe('kvk');
    await gateway.insert('egk-blocked');
    await expect(client.read()).rejects.toMatchObject({ kind: 'problem', reason: 'egk-blocked' });
  });

  test('gets each patient once, and hears of them by events', async () => {
    const { gateway, client } = await connect();
    const events = [];
    const subscription = client.subscribe({ onEvent: (event) => events.push(event) });
    onTestFinished(() => subscription.close());
    await expect.poll(() => events[0]?.type).toBe('snapshot');

    // The first release's client has no `next`, and its callers pass the last id themselves.
    const next = (last) => (client.next ? client.next() : client.read({ after: last?.id }));
    const first = await next();
    const waiting = next(first);
    await gateway.insert('egk-shortened');
    const second = await waiting;
    expect([first, second].map(({ person }) => person.familyName)).toEqual(['Hößler', 'Özdemir']);
    await expect.poll(() => events.findLast(({ type }) => type === 'card.read')?.card.id).toBe(second.id);
  });

  test('empties a mobile terminal', async () => {
    const { client } = await connect();
    const { id } = (await client.readers()).find(({ kind }) => kind === 'mobile');
    const types = [];
    for await (const { card } of client.records(id)) types.push(card.type);
    expect(types).toEqual(['egk', 'kvk', 'egk']);
    await expect(client.read({ readerId: id, waitSeconds: 0 })).rejects.toMatchObject({ reason: 'no-card' });
  });
});

test.each(RELEASES)("today's client says what release $number is too old for", async (release) => {
  const { url, token } = await demoOf(release);
  const client = new today.GatewayClient({ url, token });
  await expect(client.about()).rejects.toMatchObject({ kind: 'too-old' });
  await expect(client.checkOnline((await client.read()).id)).rejects.toMatchObject({ kind: 'too-old' });
});
