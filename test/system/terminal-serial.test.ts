/** The built service on the real serialport, with a simulated terminal at the other end of a pty. */
import { execFileSync } from 'node:child_process';
import { chmodSync, realpathSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { parseBlock } from '../../service/drivers/serial/block.js';
import { createSerialDriver } from '../../service/drivers/serial/driver.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { spawnGateway } from '../support/gateway.js';
import { contentOf, contentOfImage, inTerminal, sample, withheld } from '../terminals/cards.js';
import { ERASE, read, tapped, terminalWith, until, untilEmpty, watch } from '../terminals/harness.js';
import { isolatedPty } from '../terminals/isolated-pty.js';
import { NEWEST_NODE } from '../terminals/newest-node.js';

const PORT = '/dev/ttyUSB0';
const READER = 'serial-ttyusb0';

async function spawnOnPort(setting = PORT, options = {}) {
  const gateway = await spawnGateway(['--no-pcsc', '--serial', setting], options);
  onTestFinished(() => gateway.stop());
  return gateway;
}

async function firstFault(path = PORT) {
  const seen = watch(createSerialDriver({ path, baud: 9600 }));
  await until(() => seen.faults.length > 0);
  return seen.faults[0];
}

test('an eGK and a KVK are read from a terminal that behaves like an ORGA 930, at 9600 baud', async () => {
  const terminal = new VirtualStationaryTerminal();
  await isolatedPty(terminal, PORT, {
    baud: 9600,
    announces: 254,
    extensions: ([, ins]) => (ins === 0x11 ? [30] : []),
  });
  const gateway = await spawnOnPort();
  const events = await gateway.events();
  await untilEmpty(gateway);
  for (const image of [sample('egk'), sample('kvk')]) {
    terminal.insert(inTerminal(image));
    const { card, reader } = await events.next('card.read');
    expect(contentOf(card)).toEqual(contentOfImage(image));
    expect(reader).toMatchObject({ id: READER, transport: 'serial', kind: 'stationary' });
    expect(await read(gateway)).toEqual(card);
    terminal.remove();
    await events.next('card.removed');
  }
  expect(await gateway.stop()).toBe(0);
});

test('on the newest Node, an eGK is read at 9600 baud without a block being asked for again', async () => {
  const terminal = new VirtualStationaryTerminal();
  const { line } = await isolatedPty(terminal, PORT, { baud: 9600 });
  const gateway = await spawnOnPort(PORT, { node: NEWEST_NODE.file });
  const events = await gateway.events();
  await untilEmpty(gateway);
  const complaints = [];
  line.onBlock = (_, bytes) => {
    const { type, error } = parseBlock(bytes);
    if (type === 'R' && error !== 'none') complaints.push(error);
  };
  terminal.insert(inTerminal(sample('egk')));
  await until(() => events.all.some(({ card, problem }) => card ?? problem));
  const { card, problem } = events.all.find(({ card, problem }) => card ?? problem);
  expect([problem?.detail ?? contentOf(card), complaints]).toEqual([contentOfImage(sample('egk')), []]);
});

test('the port gets the configured speed, and its parity check is switched on', async () => {
  await isolatedPty(terminalWith(inTerminal(sample('kvk'))), PORT);
  await read(await spawnOnPort(`${PORT},baud=115200`));
  const settings = execFileSync('stty', ['-a', '-F', PORT], { encoding: 'utf8' }).split(/[\s;]+/);
  expect(settings).toEqual(
    expect.arrayContaining(['115200', 'cs8', '-cstopb', 'inpck', 'ignpar', '-crtscts']),
  );
});

test('with parity=none, as an ORGA 930 is reported to run, no parity is checked', async () => {
  await isolatedPty(terminalWith(inTerminal(sample('kvk'))), '/dev/ttyACM0');
  expect((await read(await spawnOnPort('/dev/ttyACM0,parity=none'))).readerId).toBe('serial-ttyacm0');
  expect(execFileSync('stty', ['-a', '-F', '/dev/ttyACM0'], { encoding: 'utf8' })).toContain('-inpck');
});

test('a port that is missing at the start, and later vanishes, is opened each time it appears', async () => {
  const gateway = await spawnOnPort();
  const reader = async () => (await gateway.call('GET', `/v1/readers/${READER}`)).body;
  for (const name of ['kvk', 'egk']) {
    await expect
      .poll(async () => (await reader()).problem?.detail)
      .toBe(`Die Schnittstelle ${PORT} existiert nicht.`);
    expect((await gateway.call('GET', '/health')).body.status).toBe('warn');
    const pty = await isolatedPty(terminalWith(inTerminal(sample(name))), PORT);
    await expect.poll(async () => (await reader()).state).toBe('ready');
    expect((await read(gateway)).type).toBe(name);
    await pty.close();
  }
});

test('a mute terminal is named', async () => {
  const { line } = await isolatedPty(new VirtualStationaryTerminal(), PORT);
  line.onBlock = () => ({ kind: 'drop-block' });
  expect((await firstFault()).detail.en).toContain('No terminal answers');
});

test('a port that another program holds is named', async () => {
  await isolatedPty(terminalWith(inTerminal(sample('kvk'))), PORT);
  await read(await spawnOnPort());
  expect((await firstFault()).detail.en).toContain('is in use by another program');
});

test('a port that the user may not open is named, with the group to join', async () => {
  await isolatedPty(new VirtualStationaryTerminal(), PORT);
  chmodSync(realpathSync(PORT), 0o600);
  await import('serialport');
  const NOBODY = 65534;
  process.seteuid(NOBODY);
  const fault = await firstFault().finally(() => process.seteuid(0));
  expect(fault.remedy.en).toContain('dialout');
});

test.each(['ends early', 'holds zeros'])(
  'a record whose EF.VD %s gets its protected data from EF.GVD',
  async (form) => {
    await isolatedPty(new VirtualMobileTerminal([withheld(form)]), PORT);
    const card = await read(await spawnOnPort(), READER);
    expect(card.reason ?? contentOf(card)).toEqual(contentOfImage(asMobileRecord(sample('egk'))));
  },
);

test('a terminal that locks itself just before ERASE BINARY is called locked', async () => {
  const tap = tapped(new VirtualMobileTerminal([asMobileRecord(sample('kvk'))]));
  tap.before = (note) => void (note === ERASE && (tap.terminal.locked = true));
  await isolatedPty(tap, PORT);
  const gateway = await spawnOnPort();
  const { id } = await read(gateway, READER);
  expect((await gateway.call('POST', `/v1/cards/${id}/acknowledge`)).body.reason).toBe('terminal-locked');
});

test.each(['before', 'after'])('a service killed just %s a record is erased loses none', async (when) => {
  const [twin, last] = [buildKvk(), sample('egk')].map((image) => asMobileRecord(image));
  const terminal = new VirtualMobileTerminal([twin, twin, last]);
  const tap = tapped(terminal);
  await isolatedPty(tap, PORT);
  const acknowledge = (gateway, id) => gateway.call('POST', `/v1/cards/${id}/acknowledge`);

  const killed = await spawnOnPort();
  const first = await read(killed, READER);
  tap.before = (note) => {
    if (note !== '0:000e0000') return;
    tap.before = undefined;
    killed.child.kill('SIGKILL');
    return when === 'before' ? '6500' : undefined;
  };
  await expect(acknowledge(killed, first.id)).rejects.toThrow();
  await killed.stop();

  const restarted = await spawnOnPort();
  expect((await acknowledge(restarted, first.id)).status).toBe(404);
  const delivered = [];
  while (terminal.records.length > 0) {
    const card = await read(restarted, READER);
    delivered.push(card.type);
    expect((await acknowledge(restarted, card.id)).status).toBe(204);
  }
  expect(delivered).toEqual(when === 'before' ? ['kvk', 'kvk', 'egk'] : ['kvk', 'egk']);
});
