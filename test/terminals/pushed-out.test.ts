/** Terminals whose RESET CT and EJECT ICC push the card out (KBV Merkblatt 3.1 and 3.3). */
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createTerminalDriver } from '../../service/drivers/ctbcs/driver.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { directLink } from '../../service/drivers/simulator/terminal/virtual-terminal.js';
import { toHex } from '../../service/support/bytes.js';
import { contentOf, contentOfImage, inTerminal, sample } from './cards.js';
import {
  EJECT_ICC,
  read,
  REQUEST_ICC,
  RESET_CT,
  serveTerminal,
  tapped,
  terminalWith,
  until,
  watch,
} from './harness.js';
import { VERDICTS } from './verdicts.js';

const SLOW_LOOKS = { driver: { pollMs: 15, firstRetryMs: 1 }, reader: { retryMs: 5 } };
const stateOf = (gateway, index = 0) => gateway.hub.readers[index].view.state;

describe.each([
  ['with GET STATUS', {}],
  ['that calls the slot of a pushed-out card empty', { hidesPushedOut: true }],
  ['that shows every card as inactive', { alwaysShows: 3 }],
  ['with GET STATUS that cannot reset one slot', {}, (note) => note === '1:2011010000' && '6a00'],
  ['of the first generation', { status: 'none' }],
  ['that cannot sense a removal', { status: 'none', sensesRemoval: false }],
])('a terminal %s', (_, options, before = () => undefined) => {
  async function waitingFor(card, meddle = () => undefined) {
    const terminal = new VirtualStationaryTerminal(options);
    const { gateway, tap } = await serveTerminal(terminal, {}, SLOW_LOOKS, { kvkRules: 'mkt' });
    const events = await gateway.events();
    tap.before = (note) => meddle(note, terminal) || before(note);
    terminal.insert(card);
    return events;
  }
  const verdictIn = async ({ all }) => {
    await until(() => all.some(({ card, problem }) => card ?? problem));
    const { card, problem } = all.find(({ card, problem }) => card ?? problem);
    return card?.type ?? problem.code;
  };

  test.each(VERDICTS)('gives %s its verdict at the first attempt', async (_, card, verdict) => {
    expect(await verdictIn(await waitingFor(card()))).toBe(verdict);
  });

  test.each([
    ['kvk', '6501'],
    ['egk', `${'55'.repeat(2)}9000`],
  ])('reads a good %s whose first answer is %s', async (name, answer) => {
    let reads = 0;
    const garble = (note) => /^0:00b0(00|81)/.test(note) && reads++ === 0 && answer;
    expect(await verdictIn(await waitingFor(inTerminal(sample(name)), garble))).toBe(name);
  });
});

test.each([{}, { status: 'none' }])(
  'a card that fails once stays in for the next attempt: %j',
  async (options) => {
    const terminal = new VirtualStationaryTerminal(options);
    const { gateway, tap } = await serveTerminal(terminal, {}, SLOW_LOOKS);
    const events = await gateway.events();
    let reads = 0;
    tap.before = (note) => note.startsWith('0:00b08c') && reads++ === 0 && '6281';
    terminal.insert(inTerminal(sample('egk')));
    expect((await events.next('card.failed')).problem.reason).toBe('egk-unreadable');
    expect((await events.next('card.read')).card.type).toBe('egk');
  },
);

test('a bad card in one slot leaves the good card in the other alone', async () => {
  const terminal = new VirtualStationaryTerminal({ slots: 2 });
  const { gateway } = await serveTerminal(terminal);
  terminal.insert(inTerminal(sample('egk')), 2);
  const { id } = await read(gateway);
  terminal.insert(inTerminal(sample('kvk-inconsistent')));
  expect((await read(gateway, 'serial-ttyusb0')).code).toBe(3021);
  expect([terminal.isPushedOut(2), (await read(gateway, 'serial-ttyusb0-slot2')).id]).toEqual([false, id]);
});

test('a card that the RESET CT at the start has pushed out is asked for again, and then read', async () => {
  const terminal = new VirtualStationaryTerminal();
  terminal.insert(inTerminal(sample('egk')));
  const { gateway } = await serveTerminal(terminal);
  expect(await read(gateway)).toMatchObject({
    reason: 'card-removed',
    remedy: expect.stringContaining('neu stecken'),
  });
  terminal.insert(inTerminal(sample('egk')));
  await until(() => stateOf(gateway) === 'ready');
});

describe('a card that a first-generation terminal has pushed out', () => {
  test('is offered until it is taken, and the next card is read before any EJECT ICC', async () => {
    const terminal = terminalWith(inTerminal(sample('kvk')), { status: 'none' });
    const { gateway, tap } = await serveTerminal(terminal);
    let card = await read(gateway);
    for (const [name, commands] of [
      ['egk', 0],
      ['kvk-private', 2],
      ['egk-expired', 20],
    ]) {
      const count = tap.commands.length + commands;
      await until(() => tap.commands.length >= count && tap.commands.at(-1) !== REQUEST_ICC);
      expect([terminal.isPushedOut(), gateway.hub.readers[0].insertion.id]).toEqual([true, card.id]);
      // The next card goes in between two looks.
      tap.before = (note) => {
        if (![RESET_CT, EJECT_ICC].includes(tap.commands.at(-2))) return;
        tap.before = undefined;
        terminal.insert(inTerminal(sample(name)));
      };
      card = (await gateway.call('POST', '/v1/read', { after: card.id, waitSeconds: 25 })).body;
      expect(contentOf(card)).toEqual(contentOfImage(sample(name)));
    }
  });

  test('is watched by one EJECT ICC after another, where that waits its second', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => vi.useRealTimers());
    const tap = tapped(terminalWith(inTerminal(sample('kvk')), { status: 'none' }));
    const send = async (to, command) => {
      const answer = tap.answer(to, command);
      if (toHex(answer) === '6200') await new Promise((resolve) => setTimeout(resolve, 1000));
      return answer;
    };
    const link = { ...directLink(tap), send };
    const { slots } = watch(createTerminalDriver({ id: 'ct', name: 'CT', transport: 'serial', link }));
    await vi.advanceTimersByTimeAsync(10);
    await slots[0].read();
    tap.commands.length = 0;
    await vi.advanceTimersByTimeAsync(10_500);
    expect(tap.commands).toEqual([REQUEST_ICC, ...Array(10).fill(EJECT_ICC)]);
  });
});

test('a template that READ BINARY gave without a SELECT does not spare the next card the VK module', async () => {
  const terminal = new VirtualStationaryTerminal();
  const { gateway, tap } = await serveTerminal(terminal);
  const events = await gateway.events();
  terminal.insert(inTerminal(sample('kvk'), 'template-without-select'));
  await events.next('card.read');
  tap.before = (note) => note.startsWith('0:00a404') && '6a82';
  terminal.insert(inTerminal(sample('kvk-private'), 'template-without-select'));
  expect((await events.next('card.failed')).problem).toMatchObject({ code: 3021, statusWord: '6A82' });
});
