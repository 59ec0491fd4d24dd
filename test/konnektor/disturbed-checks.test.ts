/** Online checks that meet a failed list, a second card or a loop. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { fault } from '../../service/drivers/simulator/konnektor/documents.js';
import { CARDS, hold, nameOf, practice, READER } from './practice.js';
import { whenWaiting } from '../support/cards.js';

const isCheck = ({ operation, xml }) => operation === 'ReadVSD' && /PerformOnlineCheck>true/.test(xml);
const refusal = (code) => ({ status: 500, text: fault(code) });

test('a check by id never reaches a card that joined it in the second slot', async () => {
  const { konnektor, simulator, insert, pull, read, ask } = await practice();
  await insert('Adler');
  konnektor.before = (call) => (call.operation === 'ReadVSD' ? refusal(3001) : undefined);
  const failed = await read();
  konnektor.before = undefined;
  const checked = [];
  simulator.onCheck = (call) => checked.push(call.listed.holder);
  await insert('Brandt', 'T1', 2);
  await pull();
  const answer = await ask('POST', `cards/${failed.cardId}/online-check`, {});
  expect([failed.reason, nameOf(answer), checked]).toEqual(['vsd-update-incomplete', 'card-removed', []]);
});

test('one failed list does not cost the verdict that a card is blocked', async () => {
  const { konnektor, insert, read, look } = await practice();
  await insert('Adler');
  await read();
  konnektor.before = (call) => {
    if (!isCheck(call)) return undefined;
    konnektor.before = (later) =>
      later.operation === 'GetCards' ? ((konnektor.before = undefined), refusal(4001)) : undefined;
    return refusal(106);
  };
  const first = await read({ onlineCheck: true });
  await look();
  const second = await read();
  expect([nameOf(first), first.code, nameOf(second), second.valid]).toEqual([
    'egk-blocked',
    106,
    'egk-blocked',
    undefined,
  ]);
});

test.each(['reset', 'gap'])('a card that its first check finds blocked stays so after a %s', async (how) => {
  const { konnektor, insert, read, look, ask } = await practice();
  await insert('Adler');
  konnektor.before = (call) => (isCheck(call) ? refusal(106) : undefined);
  const first = await read({ onlineCheck: true });
  if (how === 'reset') await ask('POST', `readers/${READER}/reset`);
  else {
    konnektor.before = () => refusal(4001);
    await look();
    konnektor.before = undefined;
    await look();
  }
  const second = await read();
  expect([nameOf(first), nameOf(second), second.valid]).toEqual(['egk-blocked', 'egk-blocked', undefined]);
});

test('the id from before the check gives the problem of a blocked card too', async () => {
  const { konnektor, insert, read, ask } = await practice();
  await insert('Adler');
  const { id } = await read();
  konnektor.before = (call) => (isCheck(call) ? refusal(106) : undefined);
  await read({ onlineCheck: true });
  expect(await ask('GET', `cards/${id}`)).toMatchObject({ reason: 'egk-blocked', cardId: id });
});

test('a poll does not hand over a blocked card that is still in', async () => {
  const { konnektor, insert, read, ask } = await practice();
  const { cursor } = await ask('GET', 'poll');
  await insert('Adler');
  await read();
  konnektor.before = (call) => (isCheck(call) ? refusal(106) : undefined);
  await read({ onlineCheck: true });
  const poll = await ask('GET', `poll?wait=0&after=${cursor}`);
  expect([poll.state, poll.card?.valid]).toEqual(['failed', undefined]);
});

test('a poll with next gets a card that never left as ready', async () => {
  const { konnektor, insert, read, ask, look } = await practice();
  let { cursor } = await ask('GET', 'poll?next=true');
  await insert('Adler');
  await read();
  konnektor.before = () => refusal(4001);
  await look();
  konnektor.before = undefined;
  await look();
  const states = [];
  for (let i = 0; i < 3; i++) {
    const poll = await ask('GET', `poll?next=true&read=true&wait=1&after=${cursor}`);
    cursor = poll.cursor;
    states.push(poll.problem?.reason ?? poll.state);
  }
  expect(states).toContain('ready');
});

test('a loop does not repeat a check that ends in card-removed while the card is listed', async () => {
  const { konnektor, insert, read } = await practice();
  await insert('Adler');
  for (const code of [4008, 4094, 4047, 4048, 4049]) {
    let checks = 0;
    konnektor.before = (call) => (isCheck(call) ? (checks++, refusal(code)) : undefined);
    for (let i = 0; i < 10; i++) await read({ next: true, consumer: `c${code}`, onlineCheck: true });
    expect(checks, `fault ${code}`).toBe(1);
  }
});

test('a request that comes during a check after one failed list shares it', async () => {
  const { konnektor, simulator, hub, insert, read, look } = await practice();
  await insert('Adler');
  simulator.terminal().slots.get(1).onlineResult = 3;
  await read();
  let checks = 0;
  simulator.onCheck = () => checks++;
  const held = hold(konnektor, 'after', 'ReadVSD');
  const first = read({ onlineCheck: true });
  await held.reached;
  konnektor.before = () => refusal(4001);
  await look();
  konnektor.before = undefined;
  await look();
  const { answer } = await whenWaiting(hub, () => read({ onlineCheck: true }));
  held.release();
  await Promise.all([first, answer]);
  expect(checks).toBe(1);
});

test('a check that ends while two cards are in offers none', async () => {
  const { konnektor, insert, read } = await practice();
  await insert('Adler');
  const held = hold(konnektor, 'after', 'ReadVSD');
  const first = read({ onlineCheck: true });
  await held.reached;
  await insert('Brandt', 'T1', 2);
  held.release();
  await first;
  expect(nameOf(await read({ next: true }))).toBe('several-cards');
});

test('a card that came during a gap is no older than that gap', async () => {
  const { konnektor, simulator, insert, read, look } = await practice();
  await insert('Adler');
  await read();
  const fail = async () => {
    konnektor.before = () => refusal(4001);
    await look();
    konnektor.before = undefined;
  };
  await fail();
  await look();
  await sleep(1500);
  await look();
  await fail();
  simulator.insert(CARDS.Brandt);
  await look();
  expect(nameOf(await read({ next: true, maxAgeSeconds: 1 }))).toBe('Brandt');
});

test('the id of a failed check is not that of a card that joined it in the second slot', async () => {
  const { konnektor, insert, pull, read, ask } = await practice();
  await insert('Adler');
  konnektor.before = (call) => (isCheck(call) ? refusal(4094) : undefined);
  const failed = await read({ onlineCheck: true });
  konnektor.before = undefined;
  await insert('Brandt', 'T1', 2);
  await pull();
  expect(nameOf(await ask('POST', `cards/${failed.cardId}/online-check`, {}))).toBe('card-removed');
});

test('the id of a failed check is not that of a card that is first listed as UNKNOWN after an outage', async () => {
  const { konnektor, simulator, insert, read, ask, look } = await practice();
  await insert('Adler');
  konnektor.before = (call) => (isCheck(call) ? refusal(4094) : undefined);
  const failed = await read({ onlineCheck: true });
  konnektor.before = () => refusal(4001);
  await look();
  konnektor.before = undefined;
  simulator.put({ type: 'UNKNOWN' });
  await look();
  await insert('Brandt');
  expect(nameOf(await ask('POST', `cards/${failed.cardId}/online-check`, {}))).toBe('card-removed');
});
