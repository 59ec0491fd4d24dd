/** Cards that are no patient's. `card-unsupported` is what the reader layer does not count as a card. */
import { expect, test } from 'vitest';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { fromHex } from '../../service/support/bytes.js';
import { NEVER } from '../pcsc/harness.js';
import { sample } from '../terminals/cards.js';
import { fakeReader } from './fake-reader.js';
import { answering, SECURITY_KEY } from './other-cards.js';

test.each([
  'Windows Hello for Business 1',
  'Microsoft UICC ISO Reader 5c2e1a07 0',
  'Microsoft Virtual Smart Card 0',
  'Yubico YubiKey OTP+FIDO+CCID 00 00',
  'Nitrokey Nitrokey 3 [CCID/ICCD Interface] 00 00',
])('the card in "%s" is never connected to, not even for a reset', async (name) => {
  const { service, slot, take } = await fakeReader({ name });
  expect((await take(answering('9000'))).fault.reason).toBe('card-unsupported');
  await slot.reset(NEVER);
  await slot.eject(NEVER);
  expect(service.calls('connect')).toEqual([]);
});

test('a key is known by its ATR in any reader, where the next card is read', async () => {
  const { service, take } = await fakeReader();
  expect((await take(SECURITY_KEY)).fault.detail.en).toMatch(/tryAllCards/);
  expect(service.calls('connect')).toEqual([]);
  expect((await take(virtualCard(sample('egk')))).card.type).toBe('egk');
});

test.each([
  ['ISO 14443 B', '07', false],
  ['ISO 15693', '0b', false],
  ['FeliCa', '11', false],
  ['no standard', '00', true],
  ['I2C', '0d', true],
  ['2-wire', '0f', true],
  ['3-wire', '10', true],
])('a memory card whose ATR names %s (%s) may be a KVK: %s', async (_, standard, isTried) => {
  const { service, take } = await fakeReader();
  await take({ ...answering('6a81'), atr: fromHex(`3b8f8001804f0ca000000306${standard}00000000000000`) });
  expect(service.calls('connect').length > 0).toBe(isTried);
});

test('tryAllCards reads a card whatever its reader and its ATR are called', async () => {
  const { take } = await fakeReader({ name: 'Yubico YubiKey 00 00', tryAllCards: true });
  expect((await take({ ...virtualCard(sample('egk')), atr: SECURITY_KEY.atr })).card.type).toBe('egk');
});

test.each([
  ['6A82 to everything', answering('6a82')],
  ['6E00 to everything, as a SIM does', answering('6e00')],
  ['9000 to everything', answering('9000')],
  ...['6d00', '6a82', '6982'].map((other) => [
    `9000 to any SELECT and else ${other}`,
    answering('9000', other),
  ]),
])('a card that answers %s is no health card', async (_, card) => {
  expect((await (await fakeReader()).take(card)).fault.reason).toBe('card-unsupported');
});

test('a card that might be a patient’s still counts', async () => {
  const { take } = await fakeReader();
  const egk = virtualCard(sample('egk'));
  const unreadable = {
    ...egk,
    answer: (command) => (command[1] === 0xb0 ? fromHex('6f00') : egk.answer(command)),
  };
  expect((await take(unreadable)).fault.reason).toBe('egk-unreadable');
  expect((await take(answering('6f00'))).fault.reason).toBe('egk-unreadable');
  expect((await take(egk, { mute: true })).fault.reason).toBe('card-mute');
});
