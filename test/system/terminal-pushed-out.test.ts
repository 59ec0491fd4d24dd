/** The built service on terminals whose RESET CT and EJECT ICC push the card out. */
import { describe, expect, onTestFinished, test } from 'vitest';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { spawnGateway } from '../support/gateway.js';
import { read, untilEmpty } from '../terminals/harness.js';
import { isolatedPty } from '../terminals/isolated-pty.js';
import { VERDICTS } from '../terminals/verdicts.js';

describe.each([
  ['--serial', '/dev/ttyS0'],
  ['--ctapi', 'libctapimkt.so.1,ctn=1'],
])('through %s %s', (flag, value) => {
  test.each([
    ['with GET STATUS', {}],
    ['of the first generation', { status: 'none' }],
  ])('a terminal %s gives each card its verdict', async (_, options) => {
    const terminal = new VirtualStationaryTerminal(options);
    await isolatedPty(terminal, '/dev/ttyS0', { blockSize: 32 });
    const gateway = await spawnGateway(['--no-pcsc', '--kvk-rules', 'mkt', flag, value]);
    onTestFinished(() => gateway.stop());
    for (const [name, card, verdict] of VERDICTS) {
      terminal.remove();
      await untilEmpty(gateway);
      terminal.insert(card());
      const answer = await read(gateway);
      expect.soft(answer.reason ? answer.code : answer.type, name).toBe(verdict);
    }
  });
});
