/** The Windows package on a COM port, under Wine. */
import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { folderForTest } from '../support/scratch.js';
import { isolatedPty } from '../terminals/isolated-pty.js';
import { ZIP } from './install-files.js';
import { execute, outputOf, SYSTEM_PATH } from './install-root.js';

const WINE = '/usr/lib/wine/wine64';

test('on Windows, RTS is raised before the first block is sent', async () => {
  const folder = folderForTest();
  const env = {
    PATH: SYSTEM_PATH,
    HOME: folder,
    WINEPREFIX: `${folder}/wine`,
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
  };
  // Wine makes COM1 of the first serial port that it finds.
  const { line } = await isolatedPty(new VirtualStationaryTerminal(), '/dev/ttyS0');
  onTestFinished(() => execute('sh', ['-c', 'wineserver --kill; wineserver --wait'], { env }));
  const prepare = `unzip -q "$0" -x '*/x86/*'; ${WINE} winecfg -v win10 >/dev/null 2>&1`;
  outputOf(await execute('sh', ['-ec', prepare, ZIP], { cwd: folder, env }));

  // A pty has no modem lines, so only Wine's trace shows what the port was told.
  const trace = openSync(`${folder}/trace`, 'w');
  const command =
    'runtime/node.exe dist/service/cli/main.js serve --no-pcsc --port 0 --serial COM1,parity=none';
  let traced;
  line.onBlock = () => void (traced ??= readFileSync(`${folder}/trace`, 'utf8'));
  spawn(WINE, command.split(' '), {
    cwd: path.join(folder, path.basename(ZIP, '.zip')),
    env: { ...env, WINEDEBUG: '-all,+comm' },
    stdio: ['ignore', trace, trace],
  });
  closeSync(trace);
  await expect.poll(() => line.count.blocks).toBeGreaterThan(4);
  expect(traced.match(/IOCTL_SERIAL_(SET|CLR)_(RTS|DTR)/g)).toEqual([
    'IOCTL_SERIAL_SET_RTS',
    'IOCTL_SERIAL_SET_DTR',
  ]);
});
