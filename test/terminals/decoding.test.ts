import { expect, onTestFinished, test, vi } from 'vitest';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { inTerminal, sample } from './cards.js';
import { NO_IDLE_LOOKS, read, serveTerminal, terminalWith } from './harness.js';

test.each([
  ['card', () => terminalWith(inTerminal(sample('egk')))],
  ['record', () => new VirtualMobileTerminal([asMobileRecord(sample('egk'))])],
])("a terminal's %s is decoded once", async (_, newTerminal) => {
  const terminal = newTerminal();
  const decode = vi.spyOn(TextDecoder.prototype, 'decode');
  onTestFinished(() => decode.mockRestore());
  const { gateway } = await serveTerminal(terminal, {}, NO_IDLE_LOOKS);
  const { person } = await read(gateway, 'serial-ttyusb0');
  expect(decode.mock.results.filter(({ value }) => value.includes(`>${person.insurantId}<`))).toHaveLength(1);
});
