/** Bytes and status words as the specifications print them, so that a wrong constant cannot hide in the simulator too. */
import { SerialPort } from 'serialport';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createTerminalDriver } from '../../service/drivers/ctbcs/driver.js';
import { openSystemPort } from '../../service/drivers/serial/port.js';
import { readCard } from '../sequences/read-card.js';
import { eraseRecord, readRecord } from '../../service/drivers/sequences/mobile.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { directLink } from '../../service/drivers/simulator/terminal/virtual-terminal.js';
import { toHex } from '../../service/support/bytes.js';
import { inTerminal, sample } from '../terminals/cards.js';
import {
  askName,
  EJECT_ICC,
  namedCard,
  QUICK,
  REQUEST_ICC,
  RESET_CT,
  serialOnSimulatedLine,
  tapped,
  terminalWith,
  until,
  watch,
} from '../terminals/harness.js';

const RESYNCH = '12c000d2';

/** `answers` stand in for the terminal's own. */
async function connect(terminal, answers = {}) {
  const tap = Object.assign(tapped(terminal), { before: (note) => answers[note] });
  const seen = watch(
    createTerminalDriver({ id: 'ct', name: 'CT', transport: 'ctapi', link: directLink(tap), pace: QUICK }),
  );
  await until(() => seen.up);
  return { ...seen.slots[0], commands: tap.commands };
}

async function overT1(terminal, options) {
  const { line, newDriver } = serialOnSimulatedLine(terminal, options);
  const seen = watch(newDriver());
  await until(() => seen.up);
  return { line, access: seen.slots[0].access };
}

const mobileWith = (name) => new VirtualMobileTerminal([asMobileRecord(sample(name))]);

test.each([
  ['9000', 'stationary'],
  ['9001', 'stationary'],
  ['9500', 'mobile'],
  ['9501', 'mobile'],
])('a terminal that answers RESET CT with %s is %s', async (status, kind) => {
  const { slot, commands } = await connect(terminalWith(namedCard('Anna')), { [RESET_CT]: status });
  expect([commands[0], slot.kind]).toEqual([RESET_CT, kind]);
});

test('a terminal that refuses RESET CT with 6900 gets no command for its card', async () => {
  const { access, commands } = await connect(terminalWith(namedCard('Anna')), { [RESET_CT]: '6900' });
  expect(await access(eraseRecord)).toBe('terminal-locked');
  expect(new Set(commands)).toEqual(new Set([RESET_CT]));
});

test.each([
  ['9000', 'memory'],
  ['9001', 'processor'],
  ['6200', 'no-card'],
  ['9002', 'unknown'],
  ['6201', 'unknown'],
  ['64a1', 'no-card'],
  ['6400', 'card-mute'],
  ['64a2', 'card-mute'],
  ['6f00', 'card-mute'],
  ['6401', 'reader-busy'],
  ['6941', 'reader-busy'],
])('REQUEST ICC answered with %s means %s', async (status, meaning) => {
  const terminal = meaning === 'no-card' ? mobileWith('kvk') : terminalWith(namedCard('Anna'));
  const { access } = await connect(terminal, { [REQUEST_ICC]: status });
  expect(await access(async ({ activation }) => activation.technology)).toBe(meaning);
});

test.each([
  ['egk', ['00a4040c06d27600000102', '00b08c0000', '00b08100000000', '00b08200000000']],
  ['kvk', ['00a4040006d27600000101', '00b0000000']],
])('a mobile %s record is transferred and erased with exactly these commands', async (name, reads) => {
  const { access, commands } = await connect(mobileWith(name));
  await access((card) => readRecord(card).then(() => eraseRecord(card)));
  expect(commands.slice(commands.indexOf(REQUEST_ICC), commands.indexOf(EJECT_ICC) + 1)).toEqual([
    REQUEST_ICC,
    ...[...reads, '000e0000'].map((command) => `0:${command}`),
    EJECT_ICC,
  ]);
});

test.each(['00a4040c06d27600000102', '00b08100000000'])('6900 to %s asks for the PIN', async (command) => {
  const { access } = await connect(mobileWith('egk'), { [`0:${command}`]: '6900' });
  expect(await access(readRecord)).toBe('terminal-locked');
});

test('the port is opened with 8 data bits, even parity and 1 stop bit', async () => {
  // A pseudo-terminal forgets its parity, so only the call shows it.
  const open = vi.spyOn(SerialPort.binding, 'open');
  onTestFinished(() => open.mockRestore());
  open.mockResolvedValue({ fd: null, read: () => new Promise(() => {}) });
  await openSystemPort({ path: 'COM1', baud: 9600 }, {});
  expect(open.mock.calls).toEqual([
    [{ path: 'COM1', baudRate: 9600, dataBits: 8, parity: 'even', stopBits: 1 }],
  ]);
});

test.each(['none', 'odd'])('parity=%s reaches the port', async (parity) => {
  const open = vi.spyOn(SerialPort.binding, 'open');
  onTestFinished(() => open.mockRestore());
  open.mockResolvedValue({ fd: null, read: () => new Promise(() => {}) });
  await openSystemPort({ path: 'COM1', baud: 115200, parity }, {});
  expect(open.mock.calls[0][0]).toMatchObject({ baudRate: 115200, parity });
});

test('blocks of 254 bytes are received', async () => {
  const { line, access } = await overT1(terminalWith(inTerminal(sample('egk'))), { blockSize: 254 });
  const lengths = [];
  line.onBlock = (_, block) => void lengths.push(block[2]);
  expect((await access(readCard)).files['EF.PD']).toBe(sample('egk').files['EF.PD']);
  expect(lengths).toContain(254);
});

test('a timeout is followed by RESYNCH and RESET CT', async () => {
  const { line, access } = await overT1(terminalWith(namedCard('Anna')));
  let afterLoss;
  line.onBlock = (sender, block) => {
    if (sender === 'host') return void afterLoss?.push(toHex(block));
    if (afterLoss || block[0] !== 0x20) return undefined;
    afterLoss = [];
    return { kind: 'drop-block' };
  };
  expect(await access(askName)).toBe('reader-timeout');
  await expect.poll(() => afterLoss.slice(0, 2)).toEqual([RESYNCH, '120005201100000026']);
});
