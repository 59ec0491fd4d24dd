import { describe, expect, test } from 'vitest';
import { createTerminalDriver } from '../../service/drivers/ctbcs/driver.js';
import { ProblemError } from '../../service/core/problems/fault.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { directLink } from '../../service/drivers/simulator/terminal/virtual-terminal.js';
import { fromHex } from '../../service/support/bytes.js';
import { inTerminal, sample } from './cards.js';
import {
  askName,
  EJECT_ICC,
  ERASE,
  ORDER,
  namedCard,
  NEVER,
  QUICK,
  REQUEST_ICC,
  RESET_CT,
  tapped,
  terminalWith,
  until,
  watch,
} from './harness.js';

const GET_STATUS = '1:2013008000';
const RESET_ICC = '1:2011010000';
const SELECT_KVK = '0:00a4040006d27600000101';
const READ = '0:00b0000000';

async function drive(terminal, before) {
  const tap = Object.assign(tapped(terminal), { before });
  const link = directLink(tap);
  const seen = watch(createTerminalDriver({ id: 'ct', name: 'CT', transport: 'serial', link, pace: QUICK }));
  await until(() => seen.up || seen.faults.length > 0);
  const looks = async () => {
    const count = tap.commands.length + 8;
    await until(() => tap.commands.length >= count);
  };
  return { tap, seen, first: seen.slots[0], looks };
}

const failOnce = (tap, command, reason = 'reader-fault') => {
  tap.before = (note) => {
    if (note !== command) return;
    tap.before = undefined;
    throw new ProblemError(reason);
  };
};

const mobile = (options) => new VirtualMobileTerminal([asMobileRecord(SAMPLES.kvk.image())], options);

describe('a terminal with GET STATUS', () => {
  test.each(['wrapped', 'bare'])('shows insertion and removal by a %s answer', async (status) => {
    const terminal = new VirtualStationaryTerminal({ status });
    const { first, looks } = await drive(terminal);
    terminal.insert(namedCard('Anna', 'memory'));
    await looks();
    expect(await first.access(async (card) => [card.activation.technology, await askName(card)])).toEqual([
      'memory',
      'Anna',
    ]);
    await looks();
    terminal.remove();
    await looks();
    expect(first.history).toEqual(['empty', 'present', 'empty']);
    expect(await first.access(askName)).toBe('no-card');
  });

  test('costs one command for each idle look', async () => {
    const { tap, first, looks } = await drive(terminalWith(namedCard('Anna')));
    await first.access(askName);
    tap.commands.length = 0;
    await looks();
    expect(new Set(tap.commands)).toEqual(new Set([GET_STATUS]));
  });

  test('reveals a card swapped between two looks', async () => {
    const terminal = terminalWith(namedCard('Anna'));
    const { first, looks } = await drive(terminal);
    await first.access(askName);
    terminal.insert(namedCard('Bert'));
    await looks();
    expect(first.history).toEqual(['present', 'interrupted', 'present']);
    expect(await first.access(askName)).toBe('Bert');
    terminal.insert(namedCard('Carl'));
    expect(await first.access(askName)).toBe('card-removed');
    expect(await first.access(askName)).toBe('Carl');
  });

  test('discards what was read from a card that is swapped after its last answer', async () => {
    const terminal = terminalWith(namedCard('Anna'));
    const { first } = await drive(terminal);
    const swapAtTheEnd = (card) => askName(card).finally(() => terminal.insert(namedCard('Bert')));
    expect(await first.access(swapAtTheEnd)).toBe('card-removed');
  });

  test.each([3, 5])(
    'that says 0%i for every card has one insertion, however often it is read',
    async (value) => {
      const { first, looks } = await drive(terminalWith(namedCard('Anna'), { alwaysShows: value }));
      for (let i = 0; i < 3; i++) {
        expect(await first.access(askName)).toBe('Anna');
        await looks();
      }
      expect(first.history).toEqual(['present']);
    },
  );

  test.each([3, 5])('that says 0%i for every card shows a swap by REQUEST ICC alone', async (alwaysShows) => {
    const terminal = terminalWith(namedCard('Anna'), { alwaysShows });
    const { tap, first } = await drive(terminal);
    await first.access(askName);
    await until(() => tap.commands.filter((note) => note === REQUEST_ICC).length > 3);
    expect(first.doubts).toBe(0);
    terminal.insert(namedCard('Bert', 'memory'));
    await until(() => first.doubts > 0);
    expect(await first.access(async (card) => [card.activation.technology, await askName(card)])).toEqual([
      'memory',
      'Bert',
    ]);
  });

  test('that activates cards by itself leaves it to the bytes whether one was swapped', async () => {
    const terminal = terminalWith(namedCard('Anna'), { alwaysShows: 5 });
    const { first } = await drive(
      terminal,
      (note) => void (note === GET_STATUS && terminal.answer(1, fromHex(REQUEST_ICC.slice(2)))),
    );
    await first.access(askName);
    await expect.poll(() => first.doubts).toBeGreaterThan(1);
  });

  test('leaves it to the reader layer when to read a card again that never answers', async () => {
    const terminal = terminalWith(namedCard('Anna'));
    const { first, looks } = await drive(terminal, (note) => note === READ && (terminal.powerDown(), '6f00'));
    for (let i = 0; i < 3; i++) {
      expect(await first.access(askName)).toBe('card-removed');
      await looks();
    }
    expect(first.history).toEqual(['present']);
  });

  test.each([
    ['01', '0d'],
    ['03', '15'],
  ])('tells an inactive card from an active one by %s and %s too', async (inactive, active) => {
    const terminal = terminalWith(namedCard('Anna'));
    const shown = () => ({ 3: inactive, 5: active })[terminal.answer(1, fromHex(GET_STATUS.slice(2)))[2]];
    const { first } = await drive(terminal, (note) => note === GET_STATUS && `8001${shown()}4601009000`);
    await first.access(askName);
    terminal.insert(namedCard('Bert'));
    await expect.poll(() => first.history).toEqual(['present', 'interrupted', 'present']);
  });

  test.each([
    [GET_STATUS, '8001809000'],
    [GET_STATUS, '6941'],
    [REQUEST_ICC, '6200'],
    [REQUEST_ICC, '6401'],
    [EJECT_ICC, '9001'],
  ])(
    'does not call a slot empty that it has shown full, for %s answered with %s',
    async (command, answer) => {
      const { tap, first, looks } = await drive(terminalWith(namedCard('Anna'), { alwaysShows: 5 }));
      await first.access(askName);
      tap.before = (note) => note === command && answer;
      await looks();
      await first.slot.eject(NEVER);
      await looks();
      expect(first.history).toEqual(['present']);
    },
  );

  test('does not know the type of a card that is active already', async () => {
    const { first } = await drive(terminalWith(namedCard('Anna')));
    const technology = async (card) => card.activation.technology;
    expect([await first.access(technology), await first.access(technology)]).toEqual([
      'processor',
      'unknown',
    ]);
  });

  test('keeps the insertion through eject and reset', async () => {
    const { tap, first, looks } = await drive(terminalWith(namedCard('Anna')));
    for (const [action, command] of [
      ['reset', RESET_ICC],
      ['eject', EJECT_ICC],
    ]) {
      await first.access(askName);
      await first.slot[action](NEVER);
      expect(tap.commands.at(-1)).toBe(command);
      await looks();
    }
    expect(first.history).toEqual(['present']);
  });
});

describe('a terminal with several slots', () => {
  async function twoCards() {
    const terminal = terminalWith(namedCard('Anna'), { slots: 3 });
    terminal.insert(namedCard('Bert'), 3);
    return drive(terminal);
  }

  test('has a reader for each, and never mixes the commands of two accesses or of a look', async () => {
    const { tap, seen } = await twoCards();
    expect(seen.slots.map(({ slot, now }) => `${slot.id} ${now.state}`)).toEqual([
      'ct present',
      'ct-slot2 empty',
      'ct-slot3 present',
    ]);
    const slowly = async (card) => {
      const from = tap.commands.length;
      await askName(card);
      await new Promise((resolve) => setTimeout(resolve, 20));
      return [await askName(card), ...tap.commands.slice(from)];
    };
    expect(await Promise.all([seen.slots[0].access(slowly), seen.slots[2].access(slowly)])).toEqual([
      // Each access asks for the status itself, since the other slot holds a card.
      ['Anna', '1:2013008000', READ, '1:2013008000', READ],
      ['Bert', '1:2013008000', '3:00b0000000', '1:2013008000', '3:00b0000000'],
    ]);
  });

  test("resets one card without touching the other's insertion", async () => {
    const { seen, looks } = await twoCards();
    await seen.slots[2].access(askName);
    await seen.slots[0].slot.reset(NEVER);
    await looks();
    expect(seen.slots[2].history).toEqual(['present']);
  });

  test('loses its further readers when a smaller one takes its place', async () => {
    const { tap, seen } = await twoCards();
    tap.terminal = new VirtualStationaryTerminal();
    await expect.poll(() => seen.slots.map(({ now }) => now.state)).toEqual(['empty']);
  });
});

describe('a first-generation terminal', () => {
  test('finds a card by REQUEST ICC, reads it before any EJECT ICC, and sees it leave', async () => {
    const terminal = new VirtualStationaryTerminal({ status: 'none', pushesOut: false });
    const { tap, first, looks } = await drive(terminal);
    terminal.insert(inTerminal(sample('kvk')));
    await until(() => first.now.state === 'present');
    expect((await first.read()).type).toBe('kvk');
    expect([tap.commands.includes(EJECT_ICC), tap.commands.at(-1)]).toEqual([false, RESET_CT]);
    await until(() => first.doubts > 0);
    await first.read();
    const from = tap.commands.length;
    await until(() => first.doubts > 1);
    expect(tap.commands.slice(from, from + 3)).toEqual([EJECT_ICC, EJECT_ICC, REQUEST_ICC]);
    terminal.remove();
    await looks();
    expect(first.history).toEqual(['empty', 'present', 'empty']);
  });

  test.each(['9001', '6400', '6d00'])(
    'that answers every EJECT ICC with %s has not said that the card is gone',
    async (status) => {
      const terminal = terminalWith(namedCard('Anna'), { status: 'none' });
      const { first } = await drive(terminal, (note) => note === EJECT_ICC && status);
      await first.access(askName);
      await expect.poll(() => first.history).toEqual(['present', 'unsensed']);
    },
  );

  test('keeps a card that it has pushed out of the contacts until that is taken', async () => {
    const terminal = terminalWith(namedCard('Anna'), { status: 'none' });
    const { tap, first, looks } = await drive(terminal);
    await first.access(askName);
    tap.before = (note) => note === REQUEST_ICC && '6200';
    await looks();
    expect([first.history, first.doubts]).toEqual([['present'], 0]);
    terminal.remove();
    await expect.poll(() => first.history).toEqual(['present', 'empty']);
  });

  test('that cannot sense a removal is unsensed until an access finds it empty', async () => {
    const terminal = terminalWith(namedCard('Anna'), { status: 'none', sensesRemoval: false });
    const { first } = await drive(terminal);
    await first.access(askName);
    await until(() => first.now.state === 'unsensed');
    terminal.insert(namedCard('Bert'));
    expect(await first.access(askName)).toBe('Bert');
    terminal.remove();
    expect(await first.access(askName)).toBe('no-card');
    expect(first.history).toEqual(['present', 'unsensed', 'empty']);
  });

  test('is assumed where GET STATUS fails time after time instead of being refused', async () => {
    const { first } = await drive(terminalWith(namedCard('Anna'), { pushesOut: false }), (note) => {
      if (note === GET_STATUS) throw new ProblemError('reader-fault');
    });
    await until(() => first.now.state === 'present');
    expect(await first.access(askName)).toBe('Anna');
  });
});

describe('a mobile terminal', () => {
  test('is unsensed, and an access is RESET CT, REQUEST ICC, the work and EJECT ICC', async () => {
    const { tap, first } = await drive(mobile());
    expect([first.slot.kind, first.now.state]).toEqual(['mobile', 'unsensed']);
    await first.access(askName);
    expect(tap.commands).toEqual([RESET_CT, REQUEST_ICC, READ, EJECT_ICC]);
  });

  test('is asked for its kind again just before an erasure', async () => {
    const { tap, first } = await drive(mobile());
    await first.slot.erase(await first.read(), () => true, ORDER);
    expect(tap.commands.slice(-6)).toEqual([RESET_CT, REQUEST_ICC, SELECT_KVK, READ, ERASE, EJECT_ICC]);
  });

  test('is empty with 6200 and locked with 6900', async () => {
    const terminal = new VirtualMobileTerminal();
    const { first } = await drive(terminal);
    expect(await first.access(askName)).toBe('no-card');
    terminal.locked = true;
    expect(await first.access(askName)).toBe('terminal-locked');
  });

  test('keeps the result when EJECT ICC fails, then is offline and unsensed again', async () => {
    const { tap, first } = await drive(mobile());
    failOnce(tap, EJECT_ICC);
    expect(await first.access(async () => 'erased')).toBe('erased');
    await expect.poll(() => first.history).toEqual(['unsensed', 'offline', 'unsensed']);
  });
});

describe.each([
  ['with GET STATUS', {}],
  ['of the first generation', { status: 'none' }],
])('a terminal %s', (_, options) => {
  const withAnna = (more) => terminalWith(namedCard('Anna'), { ...options, ...more });

  test('calls a card that does not answer to reset mute, once', async () => {
    const { first, looks } = await drive(terminalWith('mute', options));
    expect(await first.access(askName)).toBe('card-mute');
    await looks();
    expect(first.history).toEqual(['present']);
  });

  test('sends nothing more on a channel whose link failed, and counts the card as new', async () => {
    const { tap, first } = await drive(withAnna({ pushesOut: false }));
    failOnce(tap, READ, 'reader-timeout');
    const insisting = (card) => askName(card).catch(() => askName(card));
    expect(await first.access(insisting)).toBe('reader-timeout');
    await expect.poll(() => first.history).toEqual(['present', 'offline', 'present']);
    expect(tap.commands.filter((note) => note === READ)).toHaveLength(1);
    expect(tap.commands[tap.commands.indexOf(READ) + 1]).toBe(RESET_CT);
  });

  test('refuses a channel that is kept beyond its access', async () => {
    const { tap, first } = await drive(withAnna());
    const kept = await first.access(async (card) => card);
    await expect(askName(kept)).rejects.toThrow('card-removed');
    expect(tap.commands).not.toContain(READ);
  });

  test("ends an access with the signal's reason, and serves the next", async () => {
    const { first } = await drive(withAnna());
    const abort = new AbortController();
    const endless = () => new Promise(() => abort.abort('given up'));
    expect(await first.access(endless, abort.signal)).toBe('given up');
    expect(await first.access(askName)).toBe('Anna');
  });

  test('calls its slot empty when the card answers 64A1, and only then', async () => {
    const { tap, first } = await drive(withAnna());
    for (const status of ['6f00', '64a2', '64a1']) {
      expect(first.history).toEqual(['present']);
      tap.before = (note) => note === READ && status;
      expect(await first.access(askName)).toBe('card-removed');
    }
    expect(first.history.slice(0, 2)).toEqual(['present', 'empty']);
  });

  test.each(['6900', '6700'])('that refuses a waiting time with %s is asked without one', async (status) => {
    const { tap, first } = await drive(withAnna(), (note) => note === REQUEST_ICC && status);
    expect(await first.access(askName)).toBe('Anna');
    expect(tap.commands).toContain('1:2012010000');
  });

  test("never passes off a mobile terminal's record as its card", async () => {
    const { tap, first } = await drive(withAnna());
    await first.read();
    tap.terminal = mobile();
    expect(await first.read()).toBe('reader-unavailable');
    await expect.poll(() => [first.slot.kind, first.now.state]).toEqual(['mobile', 'unsensed']);
  });

  test('that takes the place of a mobile one has its card neither offered nor erased, though it equals the record', async () => {
    const stored = {
      type: 'kvk',
      mobile: true,
      template: asMobileRecord(sample('kvk')).template.slice(0, -70),
    };
    for (const act of ['read', 'erase']) {
      const { tap, first } = await drive(new VirtualMobileTerminal([stored]));
      const image = await first.read();
      tap.terminal = terminalWith(inTerminal(sample('kvk')), { ...options, pushesOut: false });
      const erase = () => first.slot.erase(image, () => true, ORDER).catch(({ fault }) => fault.reason);
      expect(await (act === 'read' ? first.read() : erase())).toBe('reader-unavailable');
      await expect.poll(() => [first.slot.kind, first.now.state]).toEqual(['stationary', 'present']);
      expect(await erase()).toBe('card-removed');
      expect(tap.commands).not.toContain(ERASE);
    }
  });

  test('that takes the place of an empty mobile one is noticed though nobody reads', async () => {
    const { tap, first } = await drive(new VirtualMobileTerminal());
    expect(await first.read()).toBe('no-card');
    tap.terminal = withAnna({ pushesOut: false });
    await expect.poll(() => [first.slot.kind, first.now.state]).toEqual(['stationary', 'present']);
  });
});

test.each(['6400', '6700', '6a00', '6d00', '6e00'])(
  'RESET CT answered with %s is named with its meaning',
  async (status) => {
    const { seen } = await drive(new VirtualStationaryTerminal(), () => status);
    expect(seen.faults[0]).toMatchObject({ reason: 'reader-fault', statusWord: status.toUpperCase() });
    expect(seen.faults[0].detail.en).not.toContain('not expected');
  },
);
