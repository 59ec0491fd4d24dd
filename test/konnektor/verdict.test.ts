/** An online check that finds a card invalid outranks every other read of that card. */
import { expect, test } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { CARDS, practice, READER } from './practice.js';

async function deskWith(insertion) {
  const { call } = await gatewayForTest({ demo: true, demoKonnektor: true });
  const [get, post] = ['GET', 'POST'].map(
    (method) => async (route, body) => (await call(method, `/v1/${route}`, body)).body,
  );
  await post('simulator/konnektor/insert', insertion);
  return { call, get, post, cursor: (await get('poll')).cursor };
}

test('the id from before the check no longer gives a valid card, nor field 4109', async () => {
  const { call, get, post } = await deskWith({ onlineResult: 4 });
  const { id, valid } = await post('read');
  expect([valid, await get(`cards/${id}?format=kvdt`)]).toEqual([true, expect.stringMatching(/^\d{3}4109/m)]);
  await post(`cards/${id}/online-check`);
  expect(await get(`cards/${id}`)).toMatchObject({
    id,
    valid: false,
    simulated: true,
    onlineCheck: { result: 4 },
  });
  const { body, headers } = await call('GET', `/v1/cards/${id}?format=kvdt`);
  expect([/^\d{3}4109/m.test(body), headers['card-valid']]).toEqual([false, 'false']);
});

test('a poll that has missed the card gets it as invalid', async () => {
  const { get, post, cursor } = await deskWith({ onlineResult: 4 });
  await post(`cards/${(await post('read')).id}/online-check`);
  await post('simulator/konnektor/remove');
  expect(await get(`poll?wait=0&after=${cursor}`)).toMatchObject({
    state: 'removed',
    card: { valid: false },
  });
});

test('a poll that has shown the card as valid takes the new verdict for news', async () => {
  const { get, post } = await deskWith({ onlineResult: 4 });
  const { cursor, card } = await get('poll?read=true');
  await post(`cards/${card.id}/online-check`);
  const shownBy = (text) => text.split('.')[2];
  const later = await get(`poll?wait=0&after=${cursor}`);
  expect([later.card.id, later.card.valid, shownBy(later.cursor) === shownBy(cursor)]).toEqual([
    card.id,
    false,
    false,
  ]);
});

test('an outage at the next check leaves the card invalid, and a good result makes it valid', async () => {
  const { simulator, look, read, ask } = await practice();
  const inserted = { type: 'EGK', image: CARDS.Adler };
  simulator.put(inserted);
  await look();
  const verdicts = [];
  const note = ({ valid, onlineCheck, warnings }) =>
    verdicts.push([valid, onlineCheck.result, warnings[0]?.code]);
  for (const onlineResult of [4, 3, 5, 2]) {
    inserted.onlineResult = onlineResult;
    note(await read({ onlineCheck: true }));
    if (onlineResult !== 5) continue;
    await ask('POST', `readers/${READER}/reset`);
    const card = await read();
    note(card);
    note(await ask('POST', 'decode', await ask('GET', `cards/${card.id}?format=image`)));
  }
  expect(verdicts).toEqual([
    [false, 4, 'online-check-failed'],
    [false, 3, 'certificate-invalid'],
    ...Array(3).fill([false, 5, 'certificate-invalid']),
    [true, 2, undefined],
  ]);
});
