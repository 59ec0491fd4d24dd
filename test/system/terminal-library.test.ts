/** The CT-API driver and its child process, on a compiled library that misbehaves on request. */
import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createCtapiDrivers } from '../../service/drivers/ctapi/driver.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { fromHex, toHex } from '../../service/support/bytes.js';
import { askName, namedCard, QUICK, terminalWith, until, watch } from '../terminals/harness.js';
import { vendorLibrary } from '../terminals/vendor-library.js';

const TIMES = { commandMs: 3000, pace: { ...QUICK, pollMs: 20, longestRetryMs: 200 } };

async function library(terminal = terminalWith(namedCard('Anna'), { pushesOut: false }), flags = []) {
  const vendor = await vendorLibrary(terminal, flags);
  onTestFinished(() => vendor.close());
  return vendor;
}

async function drive(settings) {
  const [driver] = createCtapiDrivers([{ ctn: 1, pn: 0, ...settings }], TIMES);
  const seen = watch(driver);
  await until(() => seen.up || seen.faults.length > 0);
  return { seen, first: seen.slots[0] };
}

function onceAtTheCard(vendor, action) {
  vendor.misbehave = ({ name, to }) => {
    if (name !== 'CT_data' || to !== 0) return;
    vendor.misbehave = undefined;
    return action;
  };
}

const alive = (pid) => existsSync(`/proc/${pid}`);
const closedBy = (vendor) => vendor.calls.filter(({ name }) => name === 'CT_close').map(({ pid }) => pid);

test('the library gets its numbers, runs in another process, and is closed at the end', async () => {
  const vendor = await library();
  const { seen, first } = await drive({ library: vendor.file, ctn: 7, pn: 3 });
  expect(await first.access(askName)).toBe('Anna');
  const [{ name, command, pid }] = vendor.calls;
  expect([name, command, pid === process.pid]).toEqual(['CT_init', '0703', false]);
  await seen.driver.stop();
  await expect.poll(() => alive(pid)).toBe(false);
  expect(closedBy(vendor)).toEqual([pid]);
});

test.each([
  ['hang', 'reader-timeout', 'does not return', true],
  ['crash', 'reader-fault', 'SIGSEGV', false],
  ['exit', 'reader-fault', 'crashed or exited', false],
  ['overrun', 'reader-fault', 'past the end', true],
  [-10, 'reader-fault', 'transmission error', true],
])('a library that answers with %s costs one read and a restart', async (action, reason, words, closes) => {
  const vendor = await library();
  const { seen, first } = await drive({ library: vendor.file });
  const { pid } = vendor.calls[0];
  onceAtTheCard(vendor, action);
  expect(await first.access(askName)).toBe(reason);
  await expect.poll(() => first.history).toEqual(['present', 'offline', 'present']);
  expect(seen.faults[0].detail.en).toContain(words);
  expect(await first.access(askName)).toBe('Anna');
  expect(closedBy(vendor)).toEqual(closes ? [pid] : []);
  expect(alive(pid)).toBe(false);
});

test('a library that claims more than it wrote does not hand out an earlier answer', async () => {
  const terminal = terminalWith(namedCard('Anna '.repeat(20)));
  const vendor = await library(terminal);
  const { first } = await drive({ library: vendor.file });
  await first.access(askName);
  terminal.insert(namedCard('B'));
  await until(() => first.history.includes('interrupted'));
  onceAtTheCard(vendor, 'claim-more');
  expect(await first.access(askName)).not.toContain('Anna');
});

test('a library that refuses extended lengths gives 6700, so that short reads follow', async () => {
  const vendor = await library();
  const { first } = await drive({ library: vendor.file });
  onceAtTheCard(vendor, -1);
  const read = async (card) => [toHex(await card.transmit(fromHex('00b08100000000'))), await askName(card)];
  expect(await first.access(read)).toEqual(['6700', 'Anna']);
});

test('-128 to REQUEST ICC is an empty slot while the terminal still answers, and a fault after that', async () => {
  const vendor = await library(new VirtualStationaryTerminal({ status: 'none' }));
  vendor.misbehave = ({ command }) => (command.startsWith('2012') ? -128 : undefined);
  const { first } = await drive({ library: vendor.file });
  expect(first.history).toEqual(['empty']);
  vendor.misbehave = () => -128;
  await expect.poll(() => first.history).toEqual(['empty', 'offline']);
});

test('an unplugged terminal is tried again in the same process, and needs no CT_close', async () => {
  const vendor = await library();
  vendor.misbehave = () => (vendor.calls.length <= 3 ? -8 : undefined);
  const { seen } = await drive({ library: vendor.file });
  await until(() => seen.up);
  expect(seen.faults[0].detail.en).toContain('returned -8: terminal error');
  expect(new Set(vendor.calls.map(({ pid }) => pid)).size).toBe(1);
  expect(closedBy(vendor)).toEqual([]);
});

test('stopping ends a library that hangs in CT_close too', async () => {
  const vendor = await library();
  const { seen } = await drive({ library: vendor.file });
  vendor.misbehave = () => 'hang';
  await seen.driver.stop();
  await expect.poll(() => alive(vendor.calls[0].pid)).toBe(false);
});

test('a terminal that hangs does not stall another on the same library', async () => {
  const vendor = await library();
  vendor.misbehave = ({ command }) => (command === '0100' ? 'hang' : undefined);
  const terminals = [1, 2].map((ctn) => ({ library: vendor.file, ctn, pn: 0 }));
  const [stuck, working] = createCtapiDrivers(terminals, TIMES).map(watch);
  await until(() => working.up);
  expect(await working.slots[0].access(askName)).toBe('Anna');
  expect(stuck.up).toBe(false);
});

test('node= names the executable that loads the library', async () => {
  const vendor = await library();
  const node = `${vendor.file}.sh`;
  writeFileSync(node, `#!/bin/sh\necho $$ > "$0.pid"\nexec "${process.execPath}" "$@"\n`);
  chmodSync(node, 0o755);
  const { first } = await drive({ library: vendor.file, node });
  expect(await first.access(askName)).toBe('Anna');
  expect(Number(readFileSync(`${node}.pid`, 'utf8'))).toBe(vendor.calls[0].pid);
});

test("baud= is given to CT_setbaud before CT_init, as ORGA's libraries want it", async () => {
  const vendor = await library(undefined, ['-DWITH_SETBAUD']);
  await drive({ library: vendor.file, baud: 115200 });
  expect(vendor.calls.slice(0, 2).map(({ name, command }) => `${name} ${command}`)).toEqual([
    'CT_setbaud 0101c200',
    'CT_init 0100',
  ]);
});

test('a framework is named by its folder', async () => {
  const vendor = await library();
  const framework = vendor.file.replace('libvendor.so', 'Ctorg32.framework');
  mkdirSync(framework);
  copyFileSync(vendor.file, `${framework}/Ctorg32`);
  const { first } = await drive({ library: framework });
  expect([first.slot.id, await first.access(askName)]).toEqual(['ctapi-ctorg32-1', 'Anna']);
});

describe('said in plain words', () => {
  const detailOf = async (settings) => {
    const { seen, first } = await drive(settings);
    expect(first.now.state).toBe('offline');
    expect(seen.faults[0].remedy).toBeDefined();
    return seen.faults[0].detail.en;
  };

  test('a missing library', async () => {
    expect(await detailOf({ library: '/run/libmissing.so' })).toBe(
      'The library /run/libmissing.so was not found.',
    );
  });

  test('a missing symbol', async () => {
    const { file } = await library(undefined, ['-DWITHOUT_CLOSE']);
    expect(await detailOf({ library: file })).toContain('the function CT_close is missing');
  });

  test('a speed that the library cannot take', async () => {
    const { file } = await library();
    expect(await detailOf({ library: file, baud: 115200 })).toContain('has no function CT_setbaud');
  });

  test('a wrong bitness', async () => {
    const { file } = await library();
    const ELF_CLASS = 4;
    writeFileSync(file, readFileSync(file).fill(1, ELF_CLASS, ELF_CLASS + 1));
    expect(await detailOf({ library: file })).toContain('wrong bitness');
  });

  test('a missing executable', async () => {
    expect(await detailOf({ library: 'libct.so', node: '/run/node32' })).toContain(
      '/run/node32 cannot be started',
    );
  });
});
