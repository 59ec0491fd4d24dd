/** The whole sequence on the simulator's contactless card. */
import { describe, expect, test } from 'vitest';
import { ProblemError } from '../../service/core/problems/fault.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { virtualContactless } from '../../service/drivers/simulator/virtual-contactless.js';
import { fromHex, toHex } from '../../service/support/bytes.js';
import { BareSlot } from '../sequences/bare-slot.js';
import { decoded } from '../sequences/line.js';
import { insisting } from '../usb/contactless.js';
import { gatewayForTest, gatewayWithReaders, sampleCard } from '../support/cards.js';

const can = '123123';
const right = decoded(SAMPLES.egk.image());
const tapped = (name = 'egk', itsCan = can) => virtualContactless(sampleCard(name), itsCan);
const isToken = (command) => command.startsWith('0086');
const isPace = (command) => /^.0(22|86)/.test(command);
const isExtended = (command) => command.length > 10 && command.slice(8, 10) === '00';
const fail = (reason) => {
  throw new ProblemError(reason);
};

/** `change(answer, command, index)` may replace each answer, as hex. */
function changing(change) {
  const slot = new BareSlot(tapped(), (command, index) => {
    const answer = toHex(slot.card.answer(fromHex(command)));
    return change(answer, command, index) ?? answer;
  });
  return slot;
}

describe('a contactless eGK', () => {
  test('asks for its CAN and is read with it, in 14 commands', async () => {
    const slot = new BareSlot(tapped());
    const [first, second] = [await slot.take(), await slot.take({ can })];
    expect(first.fault.reason).toBe('can-required');
    expect([second.card, slot.taken.contactless]).toEqual([right, true]);
    expect(first.sent.length + second.sent.length).toBe(14);
  });

  test.each(['3bd396ff81b1fe451f078081052d', '3b80800101'])(
    'is known by its answers, with the ATR %s too',
    async (atr) => {
      const slot = new BareSlot({ ...tapped(), atr: fromHex(atr) });
      expect((await slot.take()).fault.reason).toBe('can-required');
      expect((await slot.take({ can })).card).toEqual(right);
    },
  );

  test('gets a wrong CAN once', async () => {
    const { fault, sent } = await new BareSlot(tapped()).take({ can: '123124' });
    expect([fault.reason, sent.filter(isToken).length]).toEqual(['can-wrong', 1]);
  });

  test('does not get a CAN again when the answer to it is lost', async () => {
    const lost = (command) => (isToken(command) ? fail('reader-fault') : undefined);
    const { fault, sent } = await new BareSlot(tapped(), lost).take({ can });
    expect([fault.reason, sent.filter(isToken).length]).toEqual(['reader-fault', 1]);
  });

  test('that refuses to begin PACE until its root is selected is read', async () => {
    const slot = new BareSlot(tapped(), (_, index) => (index === 0 ? '6985' : undefined));
    expect((await slot.take({ can })).card).toEqual(right);
  });

  test('that refuses our kind of PACE is to be inserted', async () => {
    const { fault } = await new BareSlot(tapped(), (command) => (isPace(command) ? '6a80' : undefined)).take({
      can,
    });
    expect(fault).toMatchObject({
      reason: 'egk-unreadable',
      remedy: { en: 'Insert the card into the reader.' },
    });
  });

  test.each(['egk-blocked', 'egk-version-unsupported'])(
    'goes through the same checks as an inserted one: %s',
    async (name) => {
      expect((await new BareSlot(tapped(name)).take({ can })).fault.reason).toBe(name);
    },
  );

  test('that leaves the field before any command gives no data', async () => {
    for (let pullAt = 0; pullAt < 12; pullAt++) {
      // pcscd reports such a command as a success without bytes.
      const slot = new BareSlot(tapped(), (_, index) =>
        index === pullAt ? '' : index > pullAt ? fail('card-removed') : undefined,
      );
      expect(['card-removed', 'reader-fault']).toContain((await slot.take({ can })).fault?.reason);
    }
  });

  test('that is swapped for another during PACE or after it is never mixed with it', async () => {
    for (const swapAt of [1, 3, 4, 5, 9, 11]) {
      const slot = new BareSlot(tapped(), (_, index) => {
        if (index === swapAt) slot.card = tapped('egk-expired', '654321');
      });
      expect((await slot.take({ can })).fault, `at ${swapAt}`).toBeDefined();
    }
  });

  test('gives no data where an answer comes unprotected', async () => {
    const open = sampleCard('egk');
    const serial = toHex(open.answer(fromHex('00b0820000')));
    for (const [at, unprotected] of [
      [5, '9000'],
      [6, serial],
      [8, '6988'],
      [9, '6982'],
    ])
      expect(
        (await changing((_, __, index) => (index === at ? unprotected : undefined)).take({ can })).fault
          .reason,
      ).toBe('reader-fault');
  });

  test('gives no data where the MAC of a file is always wrong', async () => {
    const wrongMac = (answer, command) =>
      command.startsWith('0cb081')
        ? `${answer.slice(0, -20)}${'00'.repeat(8)}${answer.slice(-4)}`
        : undefined;
    expect((await changing(wrongMac).take({ can })).fault.reason).toBe('reader-fault');
  });

  test.each([2, 3])('gives no data for a bad point in step %i, and gets no token', async (at) => {
    const points = [
      (good) => `${good.slice(0, -2)}${good.endsWith('00') ? '01' : '00'}`,
      () => `04${'00'.repeat(64)}`,
      (good) => `06${good.slice(2)}`,
      (_, command) => command.slice(22, -4),
    ];
    for (const point of points) {
      const slot = changing((answer, command, index) =>
        index === at ? `${answer.slice(0, 8)}${point(answer.slice(8, -4), command)}9000` : undefined,
      );
      const { fault, sent } = await slot.take({ can });
      expect([fault.reason, sent.length]).toEqual(['reader-fault', at + 1]);
    }
  });

  test('whose token is wrong gets no further command', async () => {
    const slot = changing((_, command) => (isToken(command) ? `7c0a8608${'00'.repeat(8)}9000` : undefined));
    const { fault, sent } = await slot.take({ can });
    expect([fault.reason, sent.length]).toEqual(['reader-fault', 5]);
  });
});

describe('a reader with short lengths', () => {
  const FAILURES = {
    refuses: () => '6700',
    'gives nothing': () => '',
    fails: () => fail('reader-fault'),
    hangs: () => fail('reader-timeout'),
  };

  test.each(Object.keys(FAILURES))(
    'that %s on extended ones reads the card, and the next at once',
    async (how) => {
      const slot = new BareSlot(tapped(), (command) => (isExtended(command) ? FAILURES[how]() : undefined));
      for (const name of ['egk', 'egk-expired']) {
        slot.card = tapped(name);
        await slot.take();
        expect((await slot.take({ can })).card).toEqual(decoded(SAMPLES[name].image()));
      }
      expect(slot.resets).toBe(1);
    },
  );

  test('that only lacks room for long answers reads a card that insists on extended commands', async () => {
    const slot = new BareSlot(insisting(tapped()), (command) => {
      const answer = slot.card.answer(fromHex(command));
      return answer.length > 258 ? fail('reader-fault') : answer;
    });
    for (let turn = 0; turn < 2; turn++) expect((await slot.take({ can })).card).toEqual(right);
  });

  test.each(Object.keys(FAILURES))(
    'that %s on extended ones is named for a card that insists on them',
    async (how) => {
      const slot = new BareSlot(insisting(tapped()), (command) =>
        isExtended(command) ? FAILURES[how]() : undefined,
      );
      expect((await slot.take({ can })).fault).toMatchObject({
        reason: 'reader-fault',
        remedy: { en: expect.stringContaining('extended lengths') },
      });
    },
  );

  test.each([258, 128, 71])(
    'that carries answers of %i bytes reads the card, with PACE again',
    async (limit) => {
      const slot = changing((answer) => (answer.length > 2 * limit ? answer.slice(0, 2 * limit) : undefined));
      expect((await slot.take({ can })).card).toEqual(right);
      expect(slot.resets).toBeGreaterThan(0);
    },
  );
});

test.each([
  ['a bank card', '3b8880010000000000817100f9', () => '6a82'],
  ['a locked phone', '3b80800101', () => '6982'],
  [
    'a phone that takes any SELECT',
    '3b80800101',
    (command) => (command.startsWith('00a4') ? '9000' : '6982'),
  ],
])('%s is no patient and gets no PACE', async (_, atr, answer) => {
  const { left, read } = await gatewayWithReaders();
  const sent = [];
  const noted = (command) => (sent.push(toHex(command)), fromHex(answer(toHex(command))));
  left.insert({ ...sampleCard('egk'), atr: fromHex(atr), answer: noted });
  expect((await read({ readerId: 'left', can })).body.reason).toBe('card-unsupported');
  expect(sent.length).toBeGreaterThan(0);
  expect(sent.filter(isPace)).toEqual([]);
});

test("the simulator's card is read through the API, and the trace has the outer headers only", async () => {
  const gateway = await gatewayForTest({ demo: true });
  const read = async (body) => (await gateway.call('POST', '/v1/read', { waitSeconds: 0, ...body })).body;
  await gateway.call('POST', '/v1/simulator/fault', { fault: 'can-required' });
  expect((await read()).reason).toBe('can-required');
  expect((await read({ can: '321321' })).reason).toBe('can-wrong');
  expect(await read({ can })).toMatchObject({ contactless: true, person: right.person });

  const trace = (await gateway.call('GET', '/v1/trace')).body.commands.filter(
    ({ readerId }) => readerId === 'simulator',
  );
  const headers = trace.map(({ header }) => header);
  expect(
    headers
      .slice(-12)
      .map((header) => header.slice(0, 4))
      .join(' '),
  ).toBe('0022 1086 1086 1086 0086 0CA4 0CB0 0CB0 0CA4 0CB0 0CB0 0CB0');
  expect(JSON.stringify(trace)).not.toMatch(/123123|321321|[0-9a-f]{16}/i);
});
