/** The yardsticks for reading the sample eGK. */
import { readCard } from '../sequences/read-card.js';
import { createSerialDriver } from '../../service/drivers/serial/driver.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { SimulatedLine } from '../../service/drivers/simulator/terminal/simulated-line.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { SILENT } from '../../service/support/log.js';
import { virtualClock } from '../terminals/virtual-clock.js';

/** Seven commands that fetch nothing but what is in use, by the card model. */
export const MODELLED_MS = 553;

async function bytesOnLine(image, read) {
  const [terminal, clock] = [new VirtualStationaryTerminal({ pushesOut: false }), virtualClock()];
  terminal.insert(virtualCard(image));
  const line = new SimulatedLine(terminal, { clock, baud: 9600 });
  const seams = { openPort: line.openPort, clock, pace: { pollMs: 600_000 } };
  const driver = createSerialDriver({ path: '/dev/ttyUSB0', baud: 9600 }, seams);
  let slot;
  const attach = (found) => ((slot = found), { report() {}, doubt() {}, detach() {} });
  await new Promise((up) => driver.start({ log: SILENT, up, down() {}, attach }));
  const before = line.count.bytes;
  await read(slot, new AbortController().signal);
  const bytes = line.count.bytes - before;
  await driver.stop();
  return bytes;
}

/** The bytes that a read moves at 9600 baud, blocks and the terminal's own commands included, and those it needs. */
export async function serialBytes(padded) {
  return {
    moved: await bytesOnLine(buildEgk({ padded }), (slot, signal) => slot.read({ signal, note() {} })),
    // Knowing nothing of the line, it asks by wildcard, and this card's files end with their data.
    needed: await bytesOnLine(buildEgk(), (slot, signal) => slot.access((card) => readCard(card), signal)),
  };
}
