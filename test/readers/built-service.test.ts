/** Ways to the wrong patient, or to none, on the built service. They need no `next`, so they can be run on a release. */
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { GatewayClient } from '../../clients/typescript/index.js';
import { fault } from '../../service/drivers/simulator/konnektor/documents.js';
import { serve } from '../konnektor/built.js';
import { CARDS, konnektorForTest, nameOf, READER } from '../konnektor/practice.js';
import { folderForTest } from '../support/scratch.js';
import { serveSleeper } from '../support/sleep.js';

async function demo(args = [], sleepSeconds = undefined) {
  const gateway = await serveSleeper(['--demo', '--no-pcsc', ...args], sleepSeconds);
  return {
    ...gateway,
    simulate: (route, body = {}) => gateway.call('POST', `/v1/simulator/${route}`, body),
    poll: async (query) => (await gateway.call('GET', `/v1/poll?wait=0&${query}`)).body,
  };
}

test('a card that its reader calls absent for 150 ms after a sleep is not the next patient, and is not printed again', async () => {
  const paper = `${folderForTest()}/lp`;
  const { read, sleep, simulate } = await demo([
    '--printer',
    paper,
    '--printer-format',
    'form-text',
    '--print-on-insertion',
  ]);
  const { id } = await read();
  await sleep();
  await simulate('remove');
  await setTimeout(150);
  await simulate('insert', { sample: 'egk' });
  expect([await read({ after: id }), await read({ maxAgeSeconds: 120 })].map(nameOf)).toEqual([
    'no-card',
    'card-forgotten',
  ]);

  // Another card is the next patient at once.
  await simulate('remove');
  await simulate('insert', { sample: 'egk-private' });
  expect(nameOf(await read({ after: id, maxAgeSeconds: 120 }))).toBe('Reuß');
  await expect.poll(() => readFileSync(paper, 'utf8').match(/Reuß|Hößler/g)).toEqual(['Hößler', 'Reuß']);
});

test('an id is recognised however a database has spelt it', async () => {
  const { read, call } = await demo();
  const { id } = await read();
  const plain = id.replaceAll('-', '');
  for (const spelt of [
    id.toUpperCase(),
    `{${id}}`,
    `{${id.toUpperCase()}}`,
    plain,
    `{${plain.toUpperCase()}}`,
  ]) {
    expect(nameOf(await read({ after: spelt })), spelt).toBe('no-card');
    expect((await call('GET', `/v1/cards/${encodeURIComponent(spelt)}`)).body.id, spelt).toBe(id);
  }
  expect(nameOf(await read({ after: 'any other text' }))).toBe('Hößler');
});

test("a poll's cursor in the place of an id is refused", async () => {
  const { read, poll } = await demo();
  await read();
  const { cursor } = await poll('');
  for (const after of [cursor, cursor.toUpperCase()])
    expect(nameOf(await read({ after }))).toBe('request-invalid');
});

test('with a failed card in the reader, a loop around next() is told once and then waits for the next card', async () => {
  const { url, token, simulate } = await demo();
  await simulate('insert', { sample: 'vsd-corrupt' });
  const client = new GatewayClient({ url, token });
  const rejections = [];
  const loop = (async () => {
    for (;;) {
      const card = await client.next().catch(({ reason }) => void rejections.push(reason));
      if (card) return card;
    }
  })();
  await expect.poll(() => rejections.length).toBeGreaterThan(0);
  await setTimeout(300);
  await simulate('insert', { sample: 'egk-private' });
  expect([nameOf(await loop), rejections]).toEqual(['Reuß', ['vsd-corrupt']]);
});

test('a poll judges a pulled card by its age when it left', async () => {
  const { simulate, poll, sleep } = await demo([], 20);
  await simulate('remove');
  const { cursor } = await poll('');
  await simulate('insert', { sample: 'egk-private' });
  await simulate('remove');
  await sleep();
  expect(await poll(`maxAgeSeconds=15&after=${cursor}`)).toMatchObject({
    state: 'removed',
    card: { person: { familyName: 'Reuß' } },
  });
});

test('the time for which a pulled card is kept counts a sleep', async () => {
  const { read, simulate, sleep, call } = await demo();
  const { id } = await read();
  await simulate('remove');
  expect((await call('GET', `/v1/cards/${id}`)).status).toBe(200);
  await sleep();
  expect((await call('GET', `/v1/cards/${id}`)).body.reason).toBe('card-unknown');
});

test('a reader is not called empty between two tries of one read', async () => {
  const konnektor = await konnektorForTest({ plain: true });
  const { events } = await serve(konnektor, [...konnektor.flags, '--konnektor-read-on-insertion']);
  const socket = await events();
  konnektor.before = ({ operation }) =>
    operation === 'ReadVSD' && konnektor.counts.ReadVSD === 1
      ? { status: 500, text: fault(4094) }
      : undefined;
  konnektor.simulator.insert(CARDS.Adler);
  await socket.next('card.read');
  const states = socket.all.filter(({ type }) => type.startsWith('card.')).map(({ reader }) => reader.state);
  expect(states).toEqual(['reading', 'failed', 'reading', 'reading', 'ready']);
});

test.each(['format=gdt&charset=utf-8', 'format=form-text&doctor=nobody', 'format=form-pdf&offsetX=290'])(
  'a request with %s is refused before the card is read or checked',
  async (query) => {
    const konnektor = await konnektorForTest({ plain: true });
    const { ask } = await serve(konnektor, konnektor.flags);
    konnektor.simulator.insert(CARDS.Adler);
    await expect.poll(async () => (await ask('GET', `readers/${READER}`)).state).toBe('waiting');
    const { reason } = await ask('POST', `read?${query}`, { onlineCheck: true });
    expect([reason, konnektor.counts.ReadVSD]).toEqual(['request-invalid', undefined]);
  },
);
