/** A card that is left in the reader, on the built service with a real pcscd. */
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sampleCard } from '../support/cards.js';
import { folderForTest } from '../support/scratch.js';
import { serveSleeper } from '../support/sleep.js';
import { startPcscd } from './pcscd.js';

let pcscd;
beforeAll(async () => (pcscd = await startPcscd()));
afterAll(() => pcscd.stop());

async function serve(args = []) {
  const gateway = await serveSleeper(args);
  const reader = async ({ readerId }) => (await gateway.call('GET', `/v1/readers/${readerId}`)).body;
  return {
    ...gateway,
    reader,
    shows: (slot, state) => expect.poll(async () => (await reader(slot)).state).toBe(state),
  };
}

async function insert(gateway, slot, name) {
  await gateway.shows(slot, 'empty');
  const inserted = await slot.insert(sampleCard(name));
  onTestFinished(() => inserted.pull());
  await gateway.shows(slot, 'ready');
  return { ...inserted, card: await gateway.read({ readerId: slot.readerId }) };
}

test('after each wake a card is not the next patient, not printed again, and still ejected', async () => {
  const printer = `${folderForTest()}/lp`;
  const gateway = await serve([
    '--printer',
    printer,
    '--printer-format',
    'form-text',
    '--print-on-insertion',
  ]);
  const [first, second] = pcscd.slots;
  await insert(gateway, second, 'egk-private');
  await gateway.call('POST', `/v1/readers/${second.readerId}/eject`);
  const { card, pull } = await insert(gateway, first, 'egk');
  const { presentSince } = await gateway.reader(first);
  const { cursor } = (await gateway.call('GET', '/v1/poll')).body;

  for (const pause of [gateway.sleep, gateway.sleep, gateway.standStill]) {
    const { cardId } = await gateway.reader(first);
    await pause();
    await expect.poll(async () => (await gateway.reader(first)).cardId ?? cardId).not.toBe(cardId);
    await gateway.shows(first, 'ready');
    expect(await gateway.read({ readerId: first.readerId, after: card.id })).toMatchObject({
      reason: 'no-card',
    });
    await gateway.shows(second, 'ejected');
  }
  expect((await gateway.reader(first)).presentSince).toBe(presentSince);
  expect((await gateway.call('GET', `/v1/poll?wait=0&after=${cursor}`)).body.card.id).toBe(card.id);
  expect((await gateway.read({ maxAgeSeconds: 15 })).reason).toBe('card-forgotten');

  await pull();
  // So soon after a wake, only a slot that stays empty shows that the card has left.
  await gateway.shows(first, 'empty');
  await setTimeout(5100);
  await insert(gateway, first, 'egk');
  expect((await gateway.read({ after: card.id, maxAgeSeconds: 15 })).person.familyName).toBe('Hößler');
  await expect
    .poll(() => readFileSync(printer, 'utf8').match(/Reuß|Hößler/g))
    .toEqual(['Reuß', 'Hößler', 'Hößler']);
});

test('a card that another tab resets is not the next patient', async () => {
  const gateway = await serve();
  const [slot] = pcscd.slots;
  const { card } = await insert(gateway, slot, 'egk');
  const waiting = gateway.read({ after: card.id, waitSeconds: 1 });
  const { body } = await gateway.call('POST', `/v1/readers/${slot.readerId}/reset`);
  expect([body.state, body.cardId === card.id]).toEqual(['ready', false]);
  expect((await waiting).reason).toBe('no-card');
  expect((await gateway.read({ after: card.id })).reason).toBe('no-card');
});

test('a card that was in before a restart is not the next patient, and is not printed', async () => {
  const before = await serve();
  const [slot] = pcscd.slots;
  const { card, pull } = await insert(before, slot, 'egk');
  await before.stop();

  const printer = `${folderForTest()}/lp`;
  const gateway = await serve([
    '--printer',
    printer,
    '--printer-format',
    'form-text',
    '--print-on-insertion',
  ]);
  await gateway.shows(slot, 'ready');
  expect((await gateway.read({ after: card.id })).reason).toBe('no-card');
  expect(await gateway.read({ maxAgeSeconds: 600 })).toMatchObject({ status: 409, reason: 'card-forgotten' });
  expect((await gateway.call('GET', '/v1/poll?maxAgeSeconds=600')).body).toMatchObject({
    state: 'failed',
    problem: { reason: 'card-forgotten' },
  });
  expect((await gateway.read()).person.familyName).toBe('Hößler');

  await pull();
  await insert(gateway, slot, 'egk-private');
  expect((await gateway.read({ after: card.id })).person.familyName).toBe('Reuß');
  await expect.poll(() => readFileSync(printer, 'utf8').match(/Reuß|Hößler/g)).toEqual(['Reuß']);
});
