import { expect, onTestFinished } from 'vitest';
import { createSerialDriver } from '../../service/drivers/serial/driver.js';
import { SimulatedLine } from '../../service/drivers/simulator/terminal/simulated-line.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { fromHex, toHex } from '../../service/support/bytes.js';
import { SILENT } from '../../service/support/log.js';
import { startGateway } from '../support/gateway.js';
import { virtualClock } from './virtual-clock.js';

export const QUICK = { pollMs: 1, firstRetryMs: 1, longestRetryMs: 4, cancelMs: 20 };

/** No look of the gateway's own comes between a mobile record's commands, so each step is the same command every time. */
export const NO_IDLE_LOOKS = {
  driver: { ...QUICK, pollMs: 60_000, holdMs: 60_000 },
  reader: { recordMs: 600_000 },
};

/** Commands as `tapped` notes them, in the bytes that the specifications print. */
export const RESET_CT = '1:2011000000';
export const REQUEST_ICC = '1:201201000101';
export const EJECT_ICC = '1:201501000101';
export const ERASE = '0:000e0000';

export const NEVER = new AbortController().signal;

export const ORDER = { signal: NEVER, note() {} };

/** Starts a driver under a host that only takes notes, and stops it with the test. */
export function watch(driver) {
  const seen = { driver, slots: [], faults: [], up: false };
  driver.start({
    log: SILENT,
    up: () => void (seen.up = true),
    down(fault) {
      seen.up = false;
      seen.faults.push(fault);
    },
    attach(slot) {
      const entry = {
        slot,
        now: { state: 'offline' },
        /** Each change of what is reported. */
        history: [],
        doubts: 0,
        /** Gives the result of the work, or the reason of its problem. */
        access: (work, signal = new AbortController().signal) =>
          slot.access(work, signal).catch((error) => error.fault?.reason ?? error),
        /** Gives the image, or the reason of the problem. */
        read: () =>
          slot.read(ORDER).then(
            ({ image }) => image,
            (error) => error.fault?.reason ?? error,
          ),
      };
      seen.slots.push(entry);
      return {
        report(sight) {
          if (sight.state !== entry.now.state) entry.history.push(sight.state);
          entry.now = sight;
        },
        doubt: () => void entry.doubts++,
        detach: () => void seen.slots.splice(seen.slots.indexOf(entry), 1),
      };
    },
  });
  onTestFinished(() => driver.stop());
  return seen;
}

/** Like `expect.poll`, but without its pauses, for waits that a test repeats thousands of times. */
export async function until(condition) {
  const deadline = Date.now() + 30_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
}

/** The real serial driver on a simulated line, where waiting times pass at once. */
export function serialOnSimulatedLine(terminal, options = {}, clock = virtualClock()) {
  const line = new SimulatedLine(terminal, { clock, ...options });
  const newDriver = (pace = QUICK) =>
    createSerialDriver({ path: '/dev/ttyUSB0', baud: 9600 }, { openPort: line.openPort, clock, pace });
  return { line, clock, newDriver };
}

/** A card that answers every command with its name. */
export function namedCard(name, technology = 'processor') {
  return { technology, reset() {}, answer: () => Buffer.concat([Buffer.from(name), fromHex('9000')]) };
}

export async function askName(card) {
  return Buffer.from((await card.transmit(fromHex('00b0000000'))).subarray(0, -2)).toString();
}

/** A terminal whose cards go in just as the driver starts, so that its first RESET CT does not push them out. */
export function terminalWith(card, options = {}) {
  const terminal = new VirtualStationaryTerminal(options);
  terminal.insert(card);
  terminal.answer = (to, command) => {
    delete terminal.answer;
    return `${to}:${toHex(command)}` === RESET_CT ? fromHex('9000') : terminal.answer(to, command);
  };
  return terminal;
}

/** Notes each command as `address:hex`. `before` runs first, and may answer in the terminal's place. */
export function tapped(terminal) {
  const tap = {
    terminal,
    commands: [],
    before: undefined,
    answer(to, command) {
      const note = `${to}:${toHex(command)}`;
      tap.commands.push(note);
      const answer = tap.before?.(note);
      return typeof answer === 'string' ? fromHex(answer) : tap.terminal.answer(to, command);
    },
  };
  return tap;
}

/** The service on these drivers, until the test ends. */
export async function serve(drivers, settings = {}) {
  const gateway = await startGateway({ drivers, ...settings });
  onTestFinished(() => gateway.stop());
  return gateway;
}

/** The service on the serial driver, with a simulated line to the terminal in place of the port. */
export async function serveTerminal(terminal, options = {}, pace = {}, settings = {}) {
  const tap = tapped(terminal);
  const { line, newDriver } = serialOnSimulatedLine(tap, options);
  const gateway = await serve([newDriver(pace.driver)], { readerTiming: pace.reader, ...settings });
  // The first RESET CT would push out a card that a test inserts before it.
  await until(() => tap.commands.length > 0);
  return { gateway, tap, cable: line };
}

/** The present card of a reader or the next one, or its problem. */
export async function read(gateway, readerId) {
  return (await gateway.call('POST', '/v1/read', { readerId, waitSeconds: 25 })).body;
}

/** Until the first reader is empty. The RESET CT before that would push out a card. */
export function untilEmpty(gateway) {
  return expect
    .poll(async () => (await gateway.call('GET', '/v1/readers')).body.readers[0].state)
    .toBe('empty');
}
