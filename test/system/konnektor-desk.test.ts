/** The built service on a Konnektor that takes its time and serves a practice system too. The tests mostly wait. */
import { setTimeout } from 'node:timers/promises';
import { describe, test } from 'vitest';
import { GatewayClient } from '../../clients/typescript/index.js';
import { fault } from '../../service/drivers/simulator/konnektor/documents.js';
import { PRACTICE_SYSTEM, SLOTS } from '../../service/drivers/simulator/konnektor/konnektor.js';
import { REAL_TIMING } from '../../service/drivers/simulator/konnektor/timing.js';
import { practiceSystemReads } from '../konnektor/practice-system.js';
import { CARDS, nameOf, READER } from '../konnektor/practice.js';
import { flagsOf, startKonnektor } from '../konnektor/server.js';
import { runCli, spawnGateway } from '../support/gateway.js';

const isCheck = ({ xml }) => xml.includes('PerformOnlineCheck>true');
const refusal = (code) => ({ status: 500, text: fault(code) });
const CHECK = { onlineCheck: true };

/** The service with its usual settings. `prepare` gets the simulator before the service starts. */
async function desk({ expect, onTestFinished }, timing = {}, prepare = () => {}) {
  const konnektor = await startKonnektor({ plain: true, timing: { ...REAL_TIMING, ...timing } });
  const { simulator } = konnektor;
  prepare(simulator);
  const gateway = await spawnGateway([
    '--no-pcsc',
    ...flagsOf({ ...konnektor.settings, yieldSeconds: undefined }),
  ]);
  onTestFinished(async () => (await gateway.stop(), konnektor.stop()));
  const ask = async (method, route, body = undefined) =>
    (await gateway.call(method, `/v1/${route}`, body, { headers: { 'accept-language': 'en' } })).body;
  const reader = () => ask('GET', `readers/${READER}`);
  const shows = (state) => expect.poll(async () => (await reader()).state).toBe(state);
  await expect.poll(async () => (await ask('GET', 'status')).drivers[0].state).toBe('up');
  const checked = [];
  simulator.onCheck = ({ listed }) => checked.push(listed.holder);
  return {
    ...gateway,
    konnektor,
    simulator,
    checked,
    ask,
    reader,
    shows,
    read: (body = {}) => ask('POST', 'read', body),
    insert(name, facts = {}) {
      simulator.put({ type: CARDS[name].type.toUpperCase(), image: CARDS[name], ...facts });
      return shows('waiting');
    },
    checkBegins: () => expect.poll(() => checked.length).toBeGreaterThan(0),
  };
}

describe.concurrent('an online check', () => {
  test('of 32 s is not cut off, also for the command line, and gives result 3', async (context) => {
    const { insert, url, token } = await desk(context, { checkMs: 32_000 });
    await insert('Adler', { onlineResult: 3 });
    const args = ['read', '--online-check', '--wait', '0', '--port', new URL(url).port];
    const card = JSON.parse((await runCli(args, { env: { EGK_GATEWAY_TOKEN: token } })).stdout);
    context.expect([nameOf(card), card.onlineCheck?.result]).toEqual(['Adler', 3]);
  });

  test("whose card is pulled ends with card-removed, is not broken off, and leaves the next patient's card alone", async (context) => {
    const { konnektor, insert, read, checked, checkBegins, simulator } = await desk(context);
    let wasBrokenOff;
    konnektor.after = (call) => void (isCheck(call) && (wasBrokenOff ??= call.request.socket.destroyed));
    await insert('Adler');
    const answer = read(CHECK);
    await checkBegins();
    simulator.insert(CARDS.Brandt);
    context.expect([nameOf(await answer), wasBrokenOff]).toEqual(['card-removed', undefined]);
    const next = await read();
    await context.expect.poll(() => wasBrokenOff).toBe(false);
    context.expect([nameOf(next), next.onlineCheck, checked]).toEqual(['Brandt', undefined, ['Adler']]);
  });

  test.for(['during', 'just after'])(
    'runs once and gives its receipt although a GetCards fails %s it',
    async (when, context) => {
      const { konnektor, insert, read, checked, checkBegins } = await desk(context);
      const failOnce = () => {
        konnektor.before = ({ operation }) =>
          operation === 'GetCards' ? ((konnektor.before = undefined), { status: 503, text: '' }) : undefined;
      };
      await insert('Adler');
      const answer = read(CHECK);
      await checkBegins();
      if (when === 'during') failOnce();
      else konnektor.after = (call) => void (isCheck(call) && failOnce());
      context
        .expect([(await answer).onlineCheck?.result, checked, konnektor.before])
        .toEqual([2, ['Adler'], undefined]);
    },
  );

  test('can be repeated after results 3 to 6, and is not after 2, even when the card is read anew', async (context) => {
    const { simulator, insert, read, ask, checked } = await desk(context, { readMs: 100, checkMs: 100 });
    await insert('Adler');
    const results = [];
    for (const onlineResult of [3, 4, 5, 6, 2, 1]) {
      Object.assign(simulator.terminal().slots.get(SLOTS.patient), { onlineResult });
      if (onlineResult === 1) await ask('POST', `readers/${READER}/reset`);
      results.push((await read(CHECK)).onlineCheck?.result);
    }
    context.expect([results, checked.length]).toEqual([[3, 4, 5, 6, 2, 2], 5]);
  });

  test.for(['read before', 'unread'])(
    'that fails leaves plain reads of a card that was %s alone',
    async (state, context) => {
      const { konnektor, insert, read, ask } = await desk(context, { readMs: 100 });
      await insert('Adler');
      if (state === 'read before') await read();
      konnektor.before = (call) => (isCheck(call) ? refusal(3040) : undefined);
      const problem = await read(CHECK);
      context.expect([problem.code, nameOf(await read())]).toEqual([3040, 'Adler']);
      konnektor.before = undefined;
      context.expect((await ask('POST', `cards/${problem.cardId}/online-check`)).onlineCheck.result).toBe(2);
    },
  );

  test('that shows the card to be blocked withdraws it for everyone, for as long as it stays', async (context) => {
    const { konnektor, insert, read, ask } = await desk(context, { readMs: 100 });
    await insert('Adler');
    await read();
    konnektor.before = (call) => (isCheck(call) ? refusal(106) : undefined);
    const answers = [await read(CHECK), await read()];
    await ask('POST', `readers/${READER}/reset`);
    context.expect([...answers, await read()].map(nameOf)).toEqual(Array(3).fill('egk-blocked'));
  });

  test('that fails is not repeated by a loop around next()', async (context) => {
    const { konnektor, insert, url, token } = await desk(context);
    await insert('Adler');
    konnektor.before = (call) => (isCheck(call) ? refusal(3040) : undefined);
    const client = new GatewayClient({ url, token });
    const next = () => client.next({ ...CHECK, waitSeconds: 1 }).catch(({ problem }) => problem.code);
    context.expect([await next(), await next(), konnektor.counts.ReadVSD]).toEqual([3040, 3040, 1]);
  });

  test('by id checks that very card, and gives it with its receipt and hcv', async (context) => {
    const { expect } = context;
    const { simulator, insert, shows, checked, url, token } = await desk(context, {
      readMs: 100,
      checkMs: 100,
    });
    const client = new GatewayClient({ url, token });
    await insert('Adler');
    const { id } = await client.next();
    const card = await client.checkOnline(id.toUpperCase());
    expect(card).toMatchObject({
      onlineCheck: { result: 2 },
      hcv: expect.stringMatching(/^[0-7][\da-f]{9}$/),
    });
    await expect(client.next({ waitSeconds: 0 })).rejects.toMatchObject({ reason: 'card-already-read' });

    simulator.insert(CARDS.Brandt);
    await shows('waiting');
    await expect(client.checkOnline(card.id)).rejects.toMatchObject({ reason: 'card-removed' });
    await expect(client.checkOnline('unknown')).rejects.toMatchObject({ reason: 'card-unknown' });
    simulator.remove();
    await shows('empty');
    await insert('Conrad');
    await expect(client.checkOnline((await client.next()).id)).rejects.toMatchObject({
      reason: 'request-invalid',
    });
    expect(checked).toEqual(['Adler']);
  });
});

describe.concurrent('beside a practice system', () => {
  test.for([{}, CHECK])(
    'a request %j waits while that has the card, and then gets it',
    async (body, context) => {
      const { simulator, insert, read, events, checked } = await desk(context, {
        readMs: 5000,
        checkMs: 100,
      });
      await insert('Adler');
      const socket = await events();
      const theirs = practiceSystemReads(simulator);
      context
        .expect([nameOf(await read(body)), await theirs, checked.length])
        .toEqual(['Adler', 'read', body.onlineCheck ? 1 : 0]);
      context.expect(socket.all.map(({ type }) => type)).not.toContain('card.failed');
    },
  );

  test('a request whose time runs out meanwhile ends with 4093, and a poll that reads waits too', async (context) => {
    const { simulator, insert, read, ask } = await desk(context, { readMs: 6000 });
    await insert('Adler');
    void practiceSystemReads(simulator);
    context.expect(await read({ waitSeconds: 3 })).toMatchObject({ reason: 'reader-busy', code: 4093 });
    context.expect((await ask('GET', 'poll?read=true')).state).toBe('ready');
  });

  test('a request that was already waiting lets it read first', async (context) => {
    const { konnektor, simulator, read } = await desk(context);
    const ours = read();
    // The worst case: the gateway sees the card at once, and the practice system needs a second to react.
    await new Promise((resolve) => {
      konnektor.before = ({ operation }) =>
        void (
          operation === 'GetCards' && resolve(simulator.insert(CARDS.Adler), (konnektor.before = undefined))
        );
    });
    await setTimeout(1000);
    context.expect([await practiceSystemReads(simulator), nameOf(await ours)]).toEqual(['read', 'Adler']);
  });

  test("another workplace's session is told at once, since waiting does not help", async (context) => {
    const { simulator, insert, read } = await desk(context, { readMs: 100 });
    await insert('Adler');
    await practiceSystemReads(simulator, PRACTICE_SYSTEM.otherWorkplaceId);
    const { code, timedOut } = await read({ waitSeconds: 600 });
    context.expect([code, timedOut]).toEqual([4017, undefined]);
  });

  test.for([
    ['takes 6 s', { listMs: 6000 }],
    ['waits behind a read', { listWaitsForRead: true, readMs: 7000 }],
  ])(
    'a GetCards that %s takes the terminal not offline, and hands over no card that has left',
    async ([, slow], context) => {
      const { simulator, insert, read, events } = await desk(context, { readMs: 100 });
      await insert('Adler');
      const { id } = await read();
      const socket = await events();
      Object.assign(simulator.timing, slow);
      void practiceSystemReads(simulator);
      await setTimeout(4500);
      context.expect((await read({ waitSeconds: 0 })).id).toBe(id);

      void practiceSystemReads(simulator);
      await setTimeout(4000);
      simulator.remove();
      context.expect(nameOf(await read({ waitSeconds: 0 }))).toBe('no-card');
      context.expect(socket.all.map(({ reader }) => reader?.state)).not.toContain('offline');
    },
  );
});

describe.concurrent('a card that is listed as UNKNOWN', () => {
  const withUnknownOwnCard = (simulator) => simulator.put({ type: 'UNKNOWN' }, 'T1', SLOTS.smckt);

  test.for([
    ['SMC-KT', undefined],
    ['UNKNOWN', withUnknownOwnCard],
  ])(
    "is a problem for the desk, while the terminal's own card is listed as %s",
    async ([, prepare], context) => {
      const { konnektor, simulator, read, reader, shows } = await desk(context, { readMs: 100 }, prepare);
      context
        .expect([(await reader()).state, nameOf(await read({ waitSeconds: 0 }))])
        .toEqual(['empty', 'no-card']);
      const waiting = read({ waitSeconds: 10 });
      simulator.put({ type: 'UNKNOWN' });
      context
        .expect(await waiting)
        .toMatchObject({ reason: 'card-mute', detail: context.expect.stringContaining('upside down') });
      await shows('failed');

      simulator.insert(CARDS.Adler);
      await shows('waiting');
      context.expect(nameOf(await read({ maxAgeSeconds: 120 }))).toBe('Adler');
      simulator.remove();
      await shows('empty');
      konnektor.restart();
      const looks = konnektor.counts.GetCards;
      await context.expect.poll(() => konnektor.counts.GetCards).toBeGreaterThan(looks + 2);
      context.expect((await reader()).problem?.reason).not.toBe('card-mute');
    },
  );
});
