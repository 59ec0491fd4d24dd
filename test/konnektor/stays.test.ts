import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SLOTS } from '../../service/drivers/simulator/konnektor/konnektor.js';
import { BY_HAND, BY_ITSELF, CARDS, konnektorForTest, nameOf, practice, READER } from './practice.js';

const FIXTURES = [SLOTS.smckt, SLOTS.smcb];
const fresh = { maxAgeSeconds: 3000 };

/** What may happen to a card that never moves. The driver looks after each step. */
const DISTURBANCES = {
  'a restart between two looks': [({ konnektor }) => konnektor.restart()],
  'a restart behind a proxy that keeps the connection': [
    ({ simulator }) => (simulator.restart(), simulator.connect()),
  ],
  'a restart after which the terminal looks empty': [
    ({ konnektor, simulator }) => (konnektor.restart({ reconnect: false }), simulator.connect('T1', [])),
    () => undefined,
    ({ simulator }) => simulator.connect('T1', FIXTURES),
    () => undefined,
    ({ simulator }) => simulator.connect(),
  ],
  'a slow restart': [
    ({ konnektor }) => (
      konnektor.restart({ reconnect: false }),
      (konnektor.before = () => ({ status: 503 }))
    ),
    ({ konnektor }) => (konnektor.before = undefined),
    ({ simulator }) => simulator.connect('T1', []),
    ({ simulator }) => simulator.connect(),
  ],
  'a terminal that reconnects between two looks': [
    ({ simulator }) => (simulator.disconnect(), simulator.connect('T1', FIXTURES)),
    ({ simulator }) => simulator.connect(),
  ],
  'a terminal that is away': [
    ({ simulator }) => simulator.disconnect(),
    ({ simulator }) => simulator.connect(),
  ],
  'a terminal that is not listed for a while': [
    (desk) => (
      (desk.away = desk.simulator.terminal()),
      desk.simulator.disconnect(),
      desk.simulator.terminals.clear()
    ),
    (desk) => (desk.simulator.terminals.set('T1', desk.away), desk.simulator.connect()),
  ],
};

async function disturb(desk, name, between = () => undefined) {
  for (const step of DISTURBANCES[name]) {
    step(desk);
    await desk.look();
    await between();
  }
}

describe.each([
  ['with', true],
  ['without', false],
])('%s a gSMC-KT in the list', (_, listed) => {
  async function desk(options = {}) {
    const konnektor = await konnektorForTest({ plain: true });
    if (!listed) konnektor.simulator.remove('T1', SLOTS.smckt);
    return practice({ konnektor, ...options });
  }

  test.each([
    ['an eGK', 'Adler', 'Brandt', false],
    ['a KVK', 'Conrad', 'Dorn', false],
    ['an eGK that is read on insertion', 'Adler', 'Dorn', true],
  ])(
    'no disturbance ends the stay of %s, and none hides the next card',
    async (_, first, next, readOnInsertion) => {
      const here = await desk({ settings: { readOnInsertion } });
      const { insert, pull, read, reader, ask, simulator } = here;
      for (const name of Object.keys(DISTURBANCES)) {
        await insert(first);
        const { id } = await read(fresh);
        const { presentSince } = await reader();
        const { cursor } = await ask('GET', 'poll');
        await disturb(here, name, async () =>
          expect((await read({ after: id })).person, name).toBeUndefined(),
        );
        expect([nameOf(await read(fresh)), (await reader()).presentSince], name).toEqual([
          first,
          presentSince,
        ]);
        expect((await ask('GET', `poll?after=${cursor}&wait=0`)).card.id, name).toBe(id);

        await ask('POST', `readers/${READER}/eject`);
        await disturb(here, name);
        expect(nameOf(await read()), name).toBe('no-card');

        // Swapped while nobody could see it.
        simulator.insert(CARDS[next]);
        await disturb(here, name);
        // It can be no older than the last look that showed the other card.
        expect([await read({ after: id }), await read(fresh)].map(nameOf), name).toEqual([next, next]);
        expect((await reader()).presentSince, name).toBeUndefined();
        await pull();
      }
    },
  );

  test('a swap between two looks is a witnessed arrival', async () => {
    const { insert, read } = await desk();
    let after;
    for (const name of ['Adler', 'Brandt', 'Conrad', 'Dorn', 'Adler']) {
      await insert(name);
      const card = await read({ after, ...fresh });
      expect(nameOf(card)).toBe(name);
      after = card.id;
    }
  });

  test('a card that turns up while the Konnektor starts was not seen to arrive', async () => {
    const konnektor = await konnektorForTest({ plain: true });
    const { simulator } = konnektor;
    if (!listed) simulator.remove('T1', SLOTS.smckt);
    simulator.insert(CARDS.Adler);
    simulator.restart();
    simulator.connect('T1', []);
    const { look, read } = await practice({ konnektor });
    for (const slots of [FIXTURES, undefined]) await (simulator.connect('T1', slots), look());
    const earlierRun = '00000000-0000-4001-8000-000000000000';
    expect([await read(fresh), await read({ after: earlierRun }), await read()].map(nameOf)).toEqual([
      'card-forgotten',
      'no-card',
      'Adler',
    ]);
  });
});

test('a card pulled during a restart is gone once the terminal has settled, but not before its fixtures are back', async () => {
  const { konnektor, simulator, insert, look, read, reader } = await practice({
    timing: { ...BY_HAND, settleMs: 50 },
    readerTiming: { blinkMs: 0 },
  });
  await insert('Adler');
  const { id } = await read();
  konnektor.restart({ reconnect: false });
  simulator.remove();
  simulator.connect('T1', []);
  await look();
  await new Promise((resolve) => setTimeout(resolve, 60));
  await look();
  expect((await reader()).problem.detail).toContain('does not yet show reliably');
  simulator.connect();
  await expect.poll(async () => (await look(), await reader()).state).toBe('empty');
  await insert('Adler');
  expect(nameOf(await read({ after: id, ...fresh }))).toBe('Adler');
});

test('a card in a terminal that joins the list later was not seen to arrive', async () => {
  const { simulator, look, read } = await practice();
  simulator.addTerminal('T2');
  simulator.insert(CARDS.Adler, 'T2');
  simulator.disconnect('T2');
  for (const slots of [FIXTURES, undefined]) await (simulator.connect('T2', slots), look());
  expect([await read(fresh), await read()].map(nameOf)).toEqual(['card-forgotten', 'Adler']);
});

test('the eject of an unread card does not hide another that came during an outage', async () => {
  const { konnektor, insert, look, read, ask } = await practice();
  await insert('Adler');
  await ask('POST', `readers/${READER}/eject`);
  konnektor.before = () => ({ status: 503 });
  await look();
  konnektor.before = undefined;
  await insert('Brandt');
  expect(nameOf(await read())).toBe('Brandt');
});

test('a card that was ejected unread is not checked online after an outage', async () => {
  const { konnektor, simulator, insert, look, read, ask } = await practice();
  const checked = [];
  simulator.onCheck = (card) => checked.push(card);
  await insert('Adler');
  await ask('POST', `readers/${READER}/eject`);
  konnektor.before = () => ({ status: 503 });
  await look();
  konnektor.before = undefined;
  await look();
  expect([nameOf(await read({ onlineCheck: true })), checked]).toEqual(['no-card', []]);
});

test.each(['read', 'poll'])(
  'an ejected card does not count as a second one for a %s after an outage',
  async (way) => {
    const { konnektor, simulator, insert, look, read, ask } = await practice({
      settings: { yieldSeconds: 0.2 },
    });
    simulator.addTerminal('T2');
    await insert('Adler');
    await read();
    await ask('POST', `readers/${READER}/eject`);
    konnektor.before = () => ({ status: 503 });
    await look();
    konnektor.before = undefined;
    await insert('Brandt', 'T2');
    expect(nameOf(way === 'read' ? await read() : (await ask('GET', 'poll?read=true')).card)).toBe('Brandt');
  },
);

test('a lost connection delays no removal where the fixtures have kept their handles', async () => {
  const { konnektor, insert, pull, reader } = await practice();
  await insert('Adler');
  konnektor.dropConnections();
  await pull();
  expect((await reader()).state).toBe('empty');
});

test('where the list has no fixtures at all, the lost connection alone shows a restart', async () => {
  const { konnektor, simulator, insert, look, read, reader } = await practice();
  for (const slot of FIXTURES) simulator.remove('T1', slot);
  await insert('Conrad');
  const { id } = await read();
  konnektor.restart({ reconnect: false });
  simulator.connect('T1', []);
  await look();
  expect((await reader()).state).toBe('offline');
  simulator.connect();
  await look();
  expect(nameOf(await read({ after: id }))).toBe('no-card');
});

test('a server that closes each connection hides no removal', async () => {
  const konnektor = await konnektorForTest({ plain: true });
  konnektor.after = ({ reply }) => ({ ...reply, headers: { connection: 'close' } });
  konnektor.simulator.remove('T1', SLOTS.smcb);
  konnektor.simulator.remove('T1', SLOTS.smckt);
  const { insert, pull, read, reader } = await practice({ konnektor });
  await insert('Conrad');
  expect(nameOf(await read())).toBe('Conrad');
  await pull();
  expect((await reader()).state).toBe('empty');
});

test('a terminal that has left the workplace for good is detached', async () => {
  const { simulator, ask } = await practice({ timing: { ...BY_ITSELF, bootMs: 100, reviewMs: 50 } });
  simulator.addTerminal('T2');
  simulator.terminal().workplaces = [];
  await expect
    .poll(async () => (await ask('GET', 'readers')).readers.map(({ id }) => id))
    .toEqual(['konnektor-t2']);
});

test('on any day at a desk, a client that asks for the next card gets who is there, and no card twice', async () => {
  const desk = await practice();
  const step = fc.oneof(
    fc.constantFrom(...Object.keys(CARDS), 'pull'),
    fc.constantFrom('look', 'read', 'read'),
    fc.constantFrom(...Object.keys(DISTURBANCES)),
  );
  let present, last;
  let moved = false;
  for (const action of fc.sample(step, { seed: 15, numRuns: 200 })) {
    if (action in CARDS) [present, moved] = [(desk.simulator.insert(CARDS[action]), action), true];
    else if (action === 'pull') present = void desk.simulator.remove();
    else if (action in DISTURBANCES) await disturb(desk, action);
    else await desk.look();
    if (action !== 'read') continue;
    const answer = await desk.read({ after: last?.id });
    if (answer.person) {
      expect([nameOf(answer), moved]).toEqual([present, true]);
      [last, moved] = [answer, false];
    }
    // The same card again passes for one that stayed, unless the terminal was seen empty in between.
    else expect([undefined, last && nameOf(last)]).toContain(present);
  }
  expect(desk.konnektor.counts.ReadVSD).toBeGreaterThan(10);
});
