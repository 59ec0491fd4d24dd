/** Which SMC-B the built service reads with, and what it says about that card's expiry. */
import { describe, expect, test } from 'vitest';
import { fault } from '../../service/drivers/simulator/konnektor/documents.js';
import { SLOTS } from '../../service/drivers/simulator/konnektor/konnektor.js';
import { fileForTest } from '../support/scratch.js';
import { doctor, serve, setup } from './built.js';
import { konnektorForTest, nameOf } from './practice.js';

const [FIRST, SECOND, ABSENT] = [1, 2, 3].map((digit) => `8027600101169990000${digit}`);

const inDays = (days) => new Date(Date.now() + days * 86_400_000).toLocaleDateString('sv');

/** `used` gets the ICCSN of the SMC-B of each read. */
async function practiceWith(first, second = undefined) {
  const konnektor = await konnektorForTest();
  const { simulator } = konnektor;
  const cards = [first, second].filter(Boolean).map((card) => ({ type: 'SMC-B', pin: 'VERIFIED', ...card }));
  cards.forEach((card, index) => simulator.put(card, 'T1', [SLOTS.smcb, SLOTS.second][index]));
  const used = [];
  konnektor.after = ({ operation, xml }) => {
    if (operation === 'ReadVSD') used.push(cards.find(({ listed }) => xml.includes(listed.handle)).iccsn);
  };
  return { konnektor, used };
}

describe('konnektor.practiceCard', () => {
  const naming = ({ flags }, iccsn) => [...flags, '--konnektor-practice-card', iccsn];

  test('chooses among several, and no other card stands in for it', async () => {
    const { konnektor, used } = await practiceWith({ iccsn: FIRST }, { iccsn: SECOND });
    const service = await serve(konnektor, naming(konnektor, SECOND));
    expect(nameOf(await service.read('Adler'))).toBe('Adler');
    konnektor.simulator.remove('T1', SLOTS.second);
    await expect.poll(async () => (await service.driver()).state).toBe('down');
    expect((await service.read('Brandt')).detail).toContain('konnektor.practiceCard');
    expect(used).toEqual([SECOND]);
  });

  test('is offered by set-up, which names a card that is not there, as doctor does', async () => {
    const { konnektor } = await practiceWith({ iccsn: FIRST }, { iccsn: SECOND, expiresOn: '2099-01-31' });
    const listing = new RegExp(`SMC-B: +${FIRST} in T1\nSMC-B: +${SECOND} in T1, valid until 2099-01-31`);
    const open = await setup(konnektor.flags);
    expect([open.code, open.stderr]).toEqual([0, expect.stringMatching(listing)]);
    expect(open.stderr).toContain('konnektor.practiceCard');

    const wrong = await setup(naming(konnektor, ABSENT));
    expect([wrong.code, wrong.stderr]).toEqual([1, expect.stringMatching(listing)]);
    expect(wrong.stderr).toContain('no SMC-B with the ICCSN');
    expect((await doctor(naming(konnektor, ABSENT))).driver).toMatchObject([
      { status: 'fail', message: expect.stringContaining('no SMC-B with the ICCSN') },
    ]);
  });

  test('is taken in groups of digits, but not as a JSON number, which loses its last digits', async () => {
    const { konnektor } = await practiceWith({ iccsn: FIRST });
    const grouped = await setup(naming(konnektor, FIRST.replace(/\d{5}/g, '$& ')));
    expect(JSON.parse(grouped.stdout).konnektor.practiceCard).toBe(FIRST);
    const config = fileForTest('config.json', `{"konnektor":{"practiceCard":${FIRST}}}`);
    expect(await setup(['--config', config])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('20 digits'),
    });
  });
});

describe('the expiry of the SMC-B', () => {
  test.each([
    [91, ['ok']],
    [90, ['ok', 'warn']],
    [0, ['ok', 'warn']],
    [-1, ['fail']],
  ])('in %i days gives the findings %j', async (days, statuses) => {
    const { konnektor } = await practiceWith({ expiresOn: `${inDays(days)}+01:00` });
    const { code, driver } = await doctor(konnektor.flags);
    expect([code, driver.map(({ status }) => status)]).toEqual([days < 0 ? 1 : 0, statuses]);
    if (days <= 90) expect(driver.at(-1).message).toContain(inDays(days));
  });

  test('is told by set-up, the running service and its console, until a new card is in', async () => {
    const { konnektor } = await practiceWith({ expiresOn: inDays(30) });
    expect(await setup(konnektor.flags)).toMatchObject({ code: 0, stderr: expect.stringContaining('Order') });
    const service = await serve(konnektor, konnektor.flags);
    expect(await service.driver()).toMatchObject({ state: 'up', warnings: [{ code: 'smcb-expiring' }] });
    expect((await service.doctor()).driver[1]).toMatchObject({
      status: 'warn',
      remedy: expect.stringContaining('Order'),
    });
    expect((await service.ask('GET', 'doctor', undefined, 'de')).findings).toContainEqual({
      check: 'driver konnektor',
      status: 'warn',
      message: expect.stringContaining(inDays(30).split('-').reverse().join('.')),
      remedy: expect.stringContaining('bestellen'),
    });
    konnektor.simulator.put({ type: 'SMC-B', pin: 'VERIFIED', expiresOn: inDays(999) }, 'T1', SLOTS.smcb);
    await expect.poll(async () => (await service.driver()).warnings).toBeUndefined();
  });

  test('makes the service prefer a card that is still valid', async () => {
    const { konnektor, used } = await practiceWith(
      { iccsn: FIRST, expiresOn: inDays(-1) },
      { iccsn: SECOND },
    );
    await (await serve(konnektor, konnektor.flags)).read('Adler');
    expect(used).toEqual([SECOND]);
  });

  test("is blamed for a failed authentication, in place of the patient's card", async () => {
    const { konnektor } = await practiceWith({ expiresOn: inDays(-1) });
    konnektor.before = ({ operation }) =>
      operation === 'ReadVSD' ? { status: 500, text: fault(4057) } : undefined;
    const service = await serve(konnektor, konnektor.flags);
    expect(await service.read('Adler')).toMatchObject({
      code: 4057,
      detail: expect.stringContaining('expired'),
    });
    expect(nameOf(await service.read('Conrad'))).toBe('Conrad');
  });
});
