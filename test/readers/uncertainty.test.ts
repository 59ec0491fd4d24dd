/** What the reader layer does where a driver cannot say whether the card is still the same. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createTerminalDriver } from '../../service/drivers/ctbcs/driver.js';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { directLink } from '../../service/drivers/simulator/terminal/virtual-terminal.js';
import { gatewayWithReaders, holdAt, sampleCard, whenWaiting } from '../support/cards.js';
import { folderForTest } from '../support/scratch.js';
import { QUICK, tapped } from '../terminals/harness.js';

/** A reader `told`, whose driver reports only what the test tells it to. */
async function withToldReader(options) {
  const slot = new SimulatedReader('told');
  let link;
  const driver = {
    id: 'told',
    transport: 'serial',
    start: (host) => ((link = host.attach(slot)), host.up()),
    stop: async () => {},
  };
  const gateway = await gatewayWithReaders({ drivers: [driver], ...options });
  const tell = (state) =>
    link.report({
      state,
      ...(state === 'offline' && { fault: { reason: 'reader-fault' } }),
    });
  const show = async (name, ...states) => {
    if (states[0] === 'empty') tell(states.shift());
    slot.insert(sampleCard(name));
    states.forEach(tell);
    return (await gateway.read()).body;
  };
  return { ...gateway, slot, tell, show };
}

describe.each(['present', 'unsensed'])('after a fault of the line, a card that is %s', (state) => {
  test('is not the next patient, and is not printed again', async () => {
    const printer = { path: `${folderForTest()}/lp`, format: 'form-text', onInsertion: true, copies: 1 };
    const { show, read } = await withToldReader({ printer });
    const first = await show('egk', 'empty', state);
    await show('egk', 'offline', state);
    expect((await show('egk', 'offline', state)).id).not.toBe(first.id);
    expect((await read({ after: first.id })).body.reason).toBe('no-card');
    await show('kvk-private', 'offline', state);
    expect((await read({ after: first.id })).body.person.familyName).toBe('Köhnlechner');
    // Nobody saw that card arrive, but the slot held another just before, so it is young enough to be printed.
    await show('egk-private', 'empty', state);
    await expect
      .poll(() => readFileSync(printer.path, 'utf8').match(/Hößler|Köhnlechner|Reuß/g))
      .toEqual(['Hößler', 'Köhnlechner', 'Reuß']);
  });

  test('stays ejected, until the slot was seen empty well after the fault', async () => {
    const { show, call, read } = await withToldReader({ readerTiming: { blinkMs: 0 } });
    const { id } = await show('egk', state);
    await call('POST', '/v1/readers/told/eject');
    expect((await show('egk', 'offline', state)).reason).toBe('no-card');
    expect((await call('GET', '/v1/readers/told')).body.state).toBe('ejected');
    await show('egk', 'empty', state);
    expect((await read({ after: id })).body.type).toBe('egk');
  });
});

test('a reader that is still being looked at may hold a second card', async () => {
  const { hub, left, slot, tell, insert, read, call } = await withToldReader();
  await insert(left, 'kvk');
  const hold = holdAt(1);
  slot.insert(sampleCard('egk'), hold);
  tell('unsensed');
  expect((await call('GET', '/v1/poll')).body.state).toBe('reading');
  const { answer } = await whenWaiting(hub, read);
  hold.release();
  expect((await answer).body.reason).toBe('several-cards');
});

test('an insertion that is gone at the next look still gets its outcome', async () => {
  const { slot, tell, events } = await withToldReader();
  const socket = await events();
  const hold = holdAt(1);
  tell('empty');
  slot.insert(sampleCard('egk'), hold);
  tell('present');
  await hold.reached;
  slot.remove();
  tell('unsensed');
  await socket.next('card.removed');
  expect(socket.all.slice(2).map(({ type }) => type)).toEqual([
    'card.inserted',
    'card.failed',
    'card.removed',
  ]);
});

async function withTerminal(options) {
  const terminal = new VirtualStationaryTerminal(options);
  const tap = tapped(terminal);
  const driver = createTerminalDriver({
    id: 'ct',
    name: 'CT',
    transport: 'serial',
    link: directLink(tap),
    pace: { ...QUICK, pollMs: 300 },
  });
  const gateway = await gatewayWithReaders({ drivers: [driver] });
  return { ...gateway, terminal, tap, socket: await gateway.events() };
}

test('an eject straight after the read holds on a terminal that cannot sense a removal', async () => {
  const { terminal, socket, call, read } = await withTerminal({ status: 'none', sensesRemoval: false });
  terminal.insert(sampleCard('egk'));
  await socket.next('card.read');
  expect((await call('POST', '/v1/readers/ct/eject')).body.state).toBe('ejected');
  expect((await read({ waitSeconds: 0.7 })).body.reason).toBe('no-card');
});

test("a card pulled while the terminal's other slot is read is gone before that read ends", async () => {
  const { terminal, tap, socket } = await withTerminal({ slots: 2 });
  terminal.insert(sampleCard('egk'), 1);
  await socket.next('card.read');
  tap.before = (note) => (note.includes(':00b08c') ? terminal.remove(1) : undefined);
  const { answer, ...card } = sampleCard('egk-expired');
  const sentBefore = [];
  terminal.insert(
    { ...card, answer: (command) => (sentBefore.push(tap.commands.at(-2)), answer(command)) },
    2,
  );
  await socket.next('card.removed');
  expect((await socket.next('card.read')).reader.id).toBe('ct-slot2');
  expect(sentBefore[5]).toMatch(/:20130080/);
});
