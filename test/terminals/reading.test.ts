/** The whole service on the serial driver, with a simulated line in place of the port. */
import { describe, expect, test } from 'vitest';
import { neededMs } from '../../service/drivers/simulator/terminal/simulated-line.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { readCard } from '../sequences/read-card.js';
import { contentOf, contentOfImage, inTerminal, sample } from './cards.js';

import {
  EJECT_ICC,
  read,
  REQUEST_ICC,
  serialOnSimulatedLine,
  serveTerminal,
  terminalWith,
  until,
  watch,
} from './harness.js';

const FIRST_GENERATION = { status: 'none' };
const UNSENSED = { ...FIRST_GENERATION, sensesRemoval: false, pushesOut: false };

describe.each([
  ['with GET STATUS', {}],
  ['that shows every card as inactive', { alwaysShows: 3 }],
  ['that shows every card as active', { alwaysShows: 5 }],
  ['of the first generation', FIRST_GENERATION],
  ['of the first generation that keeps its cards', { ...FIRST_GENERATION, pushesOut: false }],
  ['that cannot sense a removal', UNSENSED],
])('a terminal %s', (_, options) => {
  test('gives each insertion of an eGK or KVK one card.inserted, card.read and card.removed', async () => {
    const terminal = new VirtualStationaryTerminal(options);
    const { gateway, tap } = await serveTerminal(terminal);
    const events = await gateway.events();
    for (const image of ['egk', 'kvk', 'kvk'].map(sample)) {
      terminal.insert(inTerminal(image));
      const { card } = await events.next('card.read');
      expect(contentOf(card)).toEqual(contentOfImage(image));
      const count = tap.commands.length;
      await until(() => tap.commands.length > count + 30);
      expect(await read(gateway)).toEqual(card);
      terminal.remove();
      await events.next('card.removed');
    }
    const types = events.all.map(({ type }) => type).filter((type) => type.startsWith('card.'));
    expect(types).toEqual(Array(3).fill(['card.inserted', 'card.read', 'card.removed']).flat());
  });

  test('stays ejected until the card leaves, and reads anew after a reset', async () => {
    // A first-generation terminal that pushes cards out has done so right after the read.
    const terminal = terminalWith(inTerminal(sample('kvk')), {
      ...options,
      pushesOut: options.status !== 'none',
    });
    const { gateway, tap } = await serveTerminal(terminal);
    const route = '/v1/readers/serial-ttyusb0';
    const before = await read(gateway);
    await until(() => tap.commands.length > 30);
    await gateway.call('POST', `${route}/reset`);
    const after = await read(gateway);
    expect(after.id).not.toBe(before.id);
    expect(after.person).toEqual(before.person);

    await gateway.call('POST', `${route}/eject`);
    const count = tap.commands.length;
    await until(() => tap.commands.length > count + 30);
    const state = async () => (await gateway.call('GET', route)).body.state;
    expect(await state()).toBe('ejected');
    terminal.remove();
    await expect.poll(state).toBe('empty');
  });
});

test('a card pulled while it is read again, where removal cannot be sensed, leaves without a failure', async () => {
  const terminal = terminalWith(inTerminal(sample('kvk')), UNSENSED);
  const { gateway, tap } = await serveTerminal(terminal);
  await read(gateway);
  const events = await gateway.events();
  tap.before = (note) => void (note.startsWith('0:00b0') && terminal.remove());
  await events.next('card.removed');
  expect(events.all.map(({ type }) => type)).toEqual(['snapshot', 'card.removed']);
  expect(gateway.hub.readers[0].view.state).toBe('empty');
});

test('an eject leaves alone the next card, which a comparison under way finds', async () => {
  const terminal = terminalWith(inTerminal(sample('kvk')), UNSENSED);
  const { gateway, tap } = await serveTerminal(terminal);
  await read(gateway);
  await until(() => tap.commands.filter((note) => note === EJECT_ICC).length > 1);
  const ejected = await new Promise((resolve) => {
    tap.before = (note) => {
      if (!note.startsWith('1:2012')) return;
      tap.before = undefined;
      resolve(gateway.hub.readers[0].eject().then(() => gateway.hub.readers[0].view));
      terminal.insert(inTerminal(sample('kvk-private')));
    };
  });
  expect(ejected.state).toBe('ready');
  expect(contentOf(await read(gateway))).toEqual(contentOfImage(sample('kvk-private')));
});

describe('a KVK', () => {
  const image = sample('kvk');
  const reads = (tap) => tap.commands.filter((note) => note.startsWith('0:00b0'));

  async function readThrough(card, before) {
    const terminal = new VirtualStationaryTerminal();
    const { gateway, tap } = await serveTerminal(terminal, { blockSize: 32 });
    tap.before = before;
    terminal.insert(card);
    return { tap, answer: await read(gateway) };
  }

  test.each(['vk-module', 'vk-module-fixed'])('is read from a %s with one READ BINARY', async (way) => {
    const { tap, answer } = await readThrough(inTerminal(image, way));
    expect(contentOf(answer)).toEqual(contentOfImage(image));
    expect(reads(tap)).toEqual(['0:00b0000000']);
  });

  test.each(['vk-module', 'vk-module-fixed'])(
    'is read in pieces of 30 bytes from a %s that takes no more',
    async (way) => {
      const { tap, answer } = await readThrough(
        inTerminal(image, way),
        (note) => /^0:00b0....00$/.test(note) && '6700',
      );
      expect(contentOf(answer)).toEqual(contentOfImage(image));
      expect(reads(tap).slice(1, 4)).toEqual(['0:00b000001e', '0:00b0001e1e', '0:00b0003c1e']);
    },
  );

  test('is selected by the old AID where the module knows only that', async () => {
    const { tap, answer } = await readThrough(
      inTerminal(image),
      (note) => note.endsWith('d27600000101') && '6a82',
    );
    expect(contentOf(answer)).toEqual(contentOfImage(image));
    expect(tap.commands).toContain('0:00a4040006d28000000101');
  });

  test.each([
    ['6501', sample('kvk-inconsistent')],
    ['6A82', { type: 'kvk', memory: image.memory.replace('d27600000101', 'd27600000199') }],
  ])('that the VK module refuses with %s is 3021', async (statusWord, damaged) => {
    expect((await readThrough(inTerminal(damaged))).answer).toMatchObject({ code: 3021, statusWord });
  });

  test('is read with no pause on the line beyond the guard times', async () => {
    const { line, clock, newDriver } = serialOnSimulatedLine(terminalWith(inTerminal(image)), { baud: 9600 });
    const seen = watch(newDriver());
    await until(() => seen.up);
    const [start, { bytes, blocks }] = [clock.now(), { ...line.count }];
    await seen.slots[0].access(readCard);
    const used = { bytes: line.count.bytes - bytes, blocks: line.count.blocks - blocks };
    // The clock is simulated, so this holds on any machine.
    expect((clock.now() - start) / neededMs(used, 9600)).toBeCloseTo(1, 1);
  });
});

test('a card whose long answers are cut on the way is read in pieces, and so is the next', async () => {
  const terminal = new VirtualStationaryTerminal();
  const cutting = { answer: (to, command) => terminal.answer(to, command).subarray(0, 320) };
  const { gateway, tap } = await serveTerminal(cutting);
  const events = await gateway.events();
  for (const image of [sample('egk'), sample('egk-expired')]) {
    terminal.insert(inTerminal(image));
    expect(contentOf((await events.next('card.read')).card)).toEqual(contentOfImage(image));
  }
  expect(tap.commands.filter((note) => /^0:00b0....00....$/.test(note))).toHaveLength(1);
});

describe.each([
  ['with GET STATUS', {}],
  ['of the first generation', FIRST_GENERATION],
])('a terminal %s', (_, options) => {
  test.each([
    ['6700', () => '6700'],
    ['6F00', () => '6f00'],
    ['a loss of power', (terminal) => void terminal.powerDown()],
    [
      'silence',
      (_, cable) => void (cable.onBlock = () => ((cable.onBlock = undefined), { kind: 'drop-block' })),
    ],
  ])(
    'that answers a read of over 100 bytes with %s gives the card, and the next without a failure',
    async (how, fail) => {
      // RESET CT has to follow silence.
      const terminal = new VirtualStationaryTerminal({ ...options, pushesOut: how !== 'silence' });
      const { gateway, tap, cable } = await serveTerminal(terminal);
      let failures = 0;
      tap.before = (note) => {
        const [, length = ''] = /^0:00b0....(.+)$/.exec(note) ?? [];
        return parseInt(length, 16) > 100 && (failures++, fail(terminal, cable));
      };
      const events = await gateway.events();
      for (const [image, expected] of [
        [sample('egk'), 2],
        [sample('egk-expired'), 0],
      ]) {
        failures = 0;
        terminal.insert(inTerminal(image));
        expect(contentOf((await events.next('card.read')).card)).toEqual(contentOfImage(image));
        expect(failures).toBe(expected);
        terminal.remove();
        await events.next('card.removed');
      }
    },
  );
});

test('a terminal that uses the whole second of REQUEST ICC, behind a USB adapter, stays online', async () => {
  const terminal = new VirtualStationaryTerminal(FIRST_GENERATION);
  const { gateway, tap, cable } = await serveTerminal(terminal, { baud: 9600 });
  cable.onBlock = (sender) =>
    sender === 'terminal' && tap.commands.at(-1) === REQUEST_ICC ? { kind: 'delay', ms: 1016 } : undefined;
  const count = tap.commands.length;
  await until(() => tap.commands.length > count + 10);
  terminal.insert(inTerminal(sample('kvk')));
  expect((await read(gateway)).type).toBe('kvk');
  expect((await gateway.call('GET', '/v1/status')).body.drivers[0].restarts).toBe(0);
});

test('a card with filled files moves little more than its data over a line of 9600 baud', async () => {
  const { files } = sample('egk');
  const filled = {
    ...files,
    'EF.PD': files['EF.PD'].padEnd(1700, '0'),
    'EF.VD': files['EF.VD'].padEnd(2500, '0'),
  };
  const terminal = terminalWith(inTerminal({ type: 'egk', files: filled }));
  let received = 0;
  const counting = {
    answer(to, command) {
      const answer = terminal.answer(to, command);
      if (to === 0) received += answer.length;
      return answer;
    },
  };
  const seen = watch(serialOnSimulatedLine(counting).newDriver());
  await until(() => seen.up);
  const needed = Object.values((await seen.slots[0].read()).files).join('').length / 2;
  expect(needed).toBeLessThan(1400);
  expect(received / needed).toBeLessThan(1.15);
});

test('two cards in two slots are two readers, and the gateway asks which is meant', async () => {
  const terminal = terminalWith(inTerminal(sample('egk')), { slots: 2 });
  terminal.insert(inTerminal(sample('kvk')), 2);
  const { gateway } = await serveTerminal(terminal);
  expect((await read(gateway, 'serial-ttyusb0')).type).toBe('egk');
  expect((await read(gateway, 'serial-ttyusb0-slot2')).type).toBe('kvk');
  expect((await read(gateway)).reason).toBe('several-cards');
});
