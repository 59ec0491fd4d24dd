/** A mobile terminal, from the HTTP API down to the bytes of T=1. */
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createTerminalDriver } from '../../service/drivers/ctbcs/driver.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { directLink } from '../../service/drivers/simulator/terminal/virtual-terminal.js';
import { contentOf, contentOfImage, sample, withheld } from './cards.js';
import {
  EJECT_ICC,
  ERASE,
  NO_IDLE_LOOKS,
  QUICK,
  read,
  REQUEST_ICC,
  RESET_CT,
  serve,
  serveTerminal,
  tapped,
  until,
} from './harness.js';

const READER = 'serial-ttyusb0';

const record = (name) => asMobileRecord(sample(name));

async function serveRecords(records, options) {
  const terminal = new VirtualMobileTerminal(records, options);
  const { gateway, tap, cable: line } = await serveTerminal(terminal);
  const acknowledge = (id, body) => gateway.call('POST', `/v1/cards/${id}/acknowledge`, body);
  return { terminal, tap, line, gateway, acknowledge };
}

const stateOf = (gateway) => async () => (await gateway.call('GET', `/v1/readers/${READER}`)).body.state;

test('eGK and KVK records are offered in order, each only after the one before is acknowledged', async () => {
  const records = [record('egk'), record('kvk'), asMobileRecord(buildEgk({ protectedData: 'EF.GVD' }))];
  const { terminal, gateway, acknowledge } = await serveRecords(records);
  for (const [index, stored] of records.entries()) {
    const card = await read(gateway, READER);
    expect(contentOf(card)).toEqual(contentOfImage(stored));
    expect(card.mobile).toMatchObject({ capturedOn: '2026-12-18', approvalNumber: 'SIMULATOR_MOBKT_0001' });
    expect((await read(gateway, READER)).id).toBe(card.id);
    expect(terminal.records).toHaveLength(3 - index);
    expect((await acknowledge(card.id)).status).toBe(204);
  }
  await expect.poll(stateOf(gateway)).toBe('empty');
});

test.each([
  ['not-allowed', 'locked'],
  ['record', 'locked'],
  ['no-card', 'empty'],
])('a terminal that is locked and says %s is %s until its PIN is entered', async (lockedAnswer, state) => {
  const { terminal, gateway, acknowledge } = await serveRecords([record('kvk')], { lockedAnswer });
  const { id } = await read(gateway, READER);
  terminal.locked = true;
  expect((await acknowledge(id)).status).not.toBe(204);
  await expect.poll(stateOf(gateway)).toBe(state);
  terminal.locked = false;
  await expect.poll(stateOf(gateway)).toBe('ready');
});

test('a current terminal, which answers RESET CT with 9501, is emptied', async () => {
  const { terminal, gateway, acknowledge } = await serveRecords([record('egk'), record('kvk')], {
    resetAnswer: 0x9501,
  });
  for (const type of ['egk', 'kvk']) {
    const card = await read(gateway, READER);
    expect([card.type, (await acknowledge(card.id)).status]).toEqual([type, 204]);
  }
  expect(terminal.records).toEqual([]);
});

test.each(['not-allowed', 'no-card', 'record', 'read'])(
  'whoever types the PIN of a terminal that says %s gets no RESET CT and no EJECT ICC',
  async (lockedAnswer) => {
    const { terminal, tap, gateway, acknowledge } = await serveRecords([record('egk')], { lockedAnswer });
    const { id } = await read(gateway, READER);
    // It locks itself between two looks, and a client goes on asking.
    await until(() => tap.commands.at(-1) === EJECT_ICC);
    [terminal.locked, tap.commands.length] = [true, 0];
    expect((await acknowledge(id)).status).not.toBe(204);
    await gateway.call('POST', '/v1/read', { readerId: READER, waitSeconds: 0.2 });
    await until(() => tap.commands.length > 12);
    expect(tap.commands.filter((note) => [RESET_CT, EJECT_ICC].includes(note))).toEqual([]);
    terminal.locked = false;
    await expect.poll(stateOf(gateway)).toBe('ready');
  },
);

describe('a terminal that gives only the first part of a file, with 9000', () => {
  const records = () => [record('egk'), asMobileRecord(buildEgk({ protectedData: 'EF.GVD' })), record('kvk')];

  test.each([
    [256, 'offset'],
    [256, 'b1'],
    [30, 'offset'],
    [50, 'b1'],
  ])('in pieces of %i by %s is read on, and emptied', async (size, readOn) => {
    const { gateway, acknowledge } = await serveRecords(records(), { pieces: { size, readOn } });
    for (const stored of records()) {
      const card = await read(gateway, READER);
      expect(contentOf(card)).toEqual(contentOfImage(stored));
      expect([card.mobile.capturedOn, (await acknowledge(card.id)).status]).toEqual(['2026-12-18', 204]);
    }
  });

  test('is read in short pieces where it refuses an extended length', async () => {
    const { tap, terminal, gateway } = await serveRecords([], { pieces: { size: 256, readOn: 'offset' } });
    tap.before = (note) => /^0:00b0....000000$/.test(note) && '6700';
    terminal.records.push(record('egk'));
    expect(contentOf(await read(gateway, READER))).toEqual(contentOfImage(record('egk')));
  });

  const { template } = record('kvk');
  test.each([
    ['egk', 'EF.PD', 256, undefined],
    ['egk', 'EF.StatusVD', 40, undefined],
    [
      'egk',
      'EF.PD, and then its beginning again',
      256,
      (note, { files }) => note.startsWith('0:00b001') && `${files['EF.PD'].slice(0, 512)}9000`,
    ],
    [
      'egk',
      'EF.PD, and then other bytes',
      256,
      (note) => /^0:00b00[1-9]/.test(note) && `${'55'.repeat(256)}9000`,
    ],
    [
      'egk',
      'EF.PD, with 6282',
      2000,
      (note, { files }) => note.startsWith('0:00b081') && `${files['EF.PD'].slice(0, 512)}6282`,
    ],
    ['egk', 'EF.PD, which is nothing', 2000, (note) => note.startsWith('0:00b081') && '9000'],
    ['kvk', 'the template', 100, undefined],
    ['kvk', 'tags 91 to 93', template.length / 2 - 5, undefined],
  ])(
    'and no more of an %s record than a part of %s has it fail in transfer, never to be erased',
    async (name, _, size, answer) => {
      const { tap, terminal, gateway, acknowledge } = await serveRecords([], {
        pieces: { size, readOn: 'none' },
      });
      tap.before = (note) => answer?.(note, record(name));
      terminal.records.push(record(name));
      const { reason, cardId } = await read(gateway, READER);
      expect(reason).toBe('reader-fault');
      expect((await acknowledge(cardId, { discard: true })).body.reason).toBe('record-not-transferred');
      expect(tap.commands).not.toContain(ERASE);
    },
  );
});

test('a record whose terminal calls itself stationary is known by its tags, and neither served nor erased', async () => {
  const { gateway, tap } = await serveTerminal(
    new VirtualMobileTerminal([record('kvk')], { resetAnswer: 0x9000 }),
  );
  expect(await read(gateway, READER)).toMatchObject({
    reason: 'reader-unavailable',
    detail: expect.stringContaining('Datensatz'),
  });
  expect(tap.commands).not.toContain(ERASE);
});

test('a port that vanishes takes its record with it, though nobody looks', async () => {
  const { gateway, cable } = await serveTerminal(
    new VirtualMobileTerminal([record('kvk')]),
    {},
    NO_IDLE_LOOKS,
  );
  await read(gateway, READER);
  cable.unplug();
  await expect.poll(stateOf(gateway)).toBe('offline');
});

test('an unreadable record stays until it is discarded, and its bytes can be fetched first', async () => {
  const damaged = record('vsd-corrupt');
  const { terminal, gateway, acknowledge } = await serveRecords([damaged, record('kvk')]);
  const { reason, cardId } = await read(gateway, READER);
  expect(reason).toBe('vsd-corrupt');
  expect((await acknowledge(cardId)).body.reason).toBe('discard-required');
  expect((await gateway.call('GET', `/v1/cards/${cardId}/raw`)).body.files).toEqual(damaged.files);
  expect((await acknowledge(cardId, { discard: true })).status).toBe(204);
  expect(terminal.records).toEqual([record('kvk')]);
});

test.each([
  ['6982', 'egk'],
  ['6a82', 'egk'],
  ['6281', 'vsd-corrupt'],
  ['6501', 'vsd-corrupt'],
])('a record whose EF.GVD is answered with %s gives %s', async (status, result) => {
  const { terminal, tap, gateway, acknowledge } = await serveRecords([]);
  tap.before = (note) => note.startsWith('0:00b083') && status;
  terminal.records.push(asMobileRecord(buildEgk({ protectedData: 'EF.GVD' })));
  const answer = await read(gateway, READER);
  expect(answer.reason ?? answer.type).toBe(result);
  expect((await acknowledge(answer.cardId ?? answer.id, { discard: true })).status).toBe(204);
});

describe.each(['ends early', 'holds zeros'])(
  'a record whose EF.VD %s where the protected data would be',
  (form) => {
    const changed = (files) => ({ ...withheld(form), files: { ...withheld(form).files, ...files } });

    test.each([undefined, { size: 100, readOn: 'offset' }, { size: 256, readOn: 'b1' }])(
      'gets them by a read of its own, in pieces of %j',
      async (pieces) => {
        const { gateway, acknowledge } = await serveRecords([withheld(form)], { pieces });
        const card = await read(gateway, READER);
        expect(contentOf(card)).toEqual(contentOfImage(record('egk')));
        const { body } = await gateway.call('GET', `/v1/cards/${card.id}?format=connector`);
        expect(body).toContain('GeschuetzteVersichertendaten');
        expect((await acknowledge(card.id)).status).toBe(204);
      },
    );

    test('is good without them where the terminal has stored none', async () => {
      const { gateway } = await serveRecords([changed({ 'EF.GVD': undefined })]);
      expect((await read(gateway, READER)).vsd.protectedData).toBe(false);
    });

    test('stays in the terminal where that read fails', async () => {
      const { terminal, tap, gateway, acknowledge } = await serveRecords([]);
      tap.before = (note) => note.startsWith('0:00b083') && '6400';
      terminal.records.push(withheld(form));
      const { cardId } = await read(gateway, READER);
      expect((await acknowledge(cardId, { discard: true })).body.reason).toBe('record-not-transferred');
    });

    test('is damaged where they are', async () => {
      const { gateway } = await serveRecords([changed({ 'EF.GVD': `0020${'55'.repeat(32)}` })]);
      expect((await read(gateway, READER)).reason).toBe('vsd-corrupt');
    });

    test('would be a damaged card if it were inserted', () => {
      const files = { ...withheld(form).files, 'EF.StatusVD': sample('egk').files['EF.StatusVD'] };
      expect(() => contentOfImage({ type: 'egk', files })).toThrow('vsd-corrupt');
    });
  },
);

test('a piece of EF.VD that ends just before the protected data is read on', async () => {
  const size = withheld('ends early').files['EF.VD'].length / 2;
  const { gateway } = await serveRecords([record('egk')], { pieces: { size, readOn: 'offset' } });
  expect(contentOf(await read(gateway, READER))).toEqual(contentOfImage(record('egk')));
});

test('a terminal that locks itself just before ERASE BINARY is called locked, and left in peace', async () => {
  const { terminal, tap, gateway, acknowledge } = await serveRecords([record('kvk')]);
  const { id } = await read(gateway, READER);
  tap.before = (note) => void (note === ERASE && (terminal.locked = true));
  expect((await acknowledge(id)).body.reason).toBe('terminal-locked');
  await expect.poll(stateOf(gateway)).toBe('locked');
  expect(tap.commands.slice(tap.commands.indexOf(ERASE))).not.toContain(EJECT_ICC);
});

test('a record that is acknowledged at once costs no commands but its two transfers, RESET CT and the erasure', async () => {
  const { gateway, tap } = await serveTerminal(new VirtualMobileTerminal([record('kvk')]), {}, NO_IDLE_LOOKS);
  await gateway.call('POST', `/v1/cards/${(await read(gateway, READER)).id}/acknowledge`);
  const transfer = [REQUEST_ICC, '0:00a4040006d27600000101', '0:00b0000000'];
  expect(tap.commands.slice(0, 10)).toEqual([RESET_CT, ...transfer, RESET_CT, ...transfer, ERASE, EJECT_ICC]);
});

test('a terminal that has locked itself while the computer stood still gets no RESET CT for an erasure', async () => {
  const pace = { ...NO_IDLE_LOOKS, driver: { ...NO_IDLE_LOOKS.driver, holdMs: 500 } };
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const { gateway, tap } = await serveTerminal(new VirtualMobileTerminal([record('kvk')]), {}, pace);
  const { id } = await read(gateway, READER);
  vi.setSystemTime(Date.now() + 1000);
  [tap.terminal.locked, tap.commands.length] = [true, 0];
  expect((await gateway.call('POST', `/v1/cards/${id}/acknowledge`)).body.reason).toBe('terminal-locked');
  expect(new Set(tap.commands)).toEqual(new Set([REQUEST_ICC]));
});

test('when the answer to ERASE BINARY is lost, its equal neighbour is offered under a new id', async () => {
  const { terminal, tap, line, gateway, acknowledge } = await serveRecords([record('kvk'), record('kvk')]);
  const first = await read(gateway, READER);
  line.onBlock = () => {
    if (tap.commands.at(-1) !== ERASE) return;
    line.onBlock = undefined;
    return { kind: 'drop-block' };
  };
  expect((await acknowledge(first.id)).body).toMatchObject({ reason: 'erase-failed', eraseRefused: false });
  await expect.poll(stateOf(gateway)).toBe('ready');
  expect((await acknowledge(first.id)).status).toBe(409);
  const second = await read(gateway, READER);
  expect(second.id).not.toBe(first.id);
  expect(second.mobile.fingerprint).toBe(first.mobile.fingerprint);
  expect(terminal.records).toHaveLength(1);
});

describe('behind a library that cuts long answers', () => {
  test.each(['9000', '6282', '6281', '1234'])(
    'a record whose cut ends in %s cannot be discarded',
    async (ending) => {
      const stored = record('egk');
      const tap = tapped(new VirtualMobileTerminal());
      tap.before = (note) => note.startsWith('0:00b082') && stored.files['EF.VD'].slice(0, 636) + ending;
      const link = { ...directLink(tap), cutsAnswers: true };
      const gateway = await serve([
        createTerminalDriver({ id: 'ct', name: 'CT', transport: 'ctapi', link, pace: QUICK }),
      ]);
      const events = await gateway.events('?reader=ct');
      tap.terminal.records.push(stored);
      const { problem, cardId } = await events.next('card.failed');
      expect(problem.reason).toBe('reader-fault');
      const discarded = await gateway.call('POST', `/v1/cards/${cardId}/acknowledge`, { discard: true });
      expect(discarded.body.reason).toBe('record-not-transferred');
    },
  );
});
