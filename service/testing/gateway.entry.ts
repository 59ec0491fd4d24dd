/** The process of a test's gateway. It reads no configuration file and no variable, and lives while its test is there. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { newSecret } from '../api/access/tokens.js';
import { startGateway } from '../app/gateway.js';
import type { Config } from '../config/config.js';
import { applySetting, defaultConfig } from '../config/load.js';
import { SETTINGS } from '../config/settings.js';
import { createDemo } from '../drivers/simulator/demo.js';
import { MOBILE_READER_ID } from '../drivers/simulator/terminal/mobile-demo.js';
import { waitFor } from '../readers/handover/waiting.js';
import { SILENT } from '../support/log.js';
import { SetupError } from '../support/setup-error.js';
import type { Report, Settings, Started } from './messages.js';

const START_MS = 30_000;

const stateDir = mkdtempSync(path.join(tmpdir(), 'egk-gateway-test-'));

function configure(settings: Settings): Config {
  const config: Config = {
    ...defaultConfig({}),
    port: 0,
    listen: ['127.0.0.1'],
    pcsc: false,
    demo: true,
    stateDir,
    token: newSecret(),
  };
  for (const setting of SETTINGS.filter(({ key }) => key in settings))
    applySetting(config, setting, settings[setting.key], setting.key, '.');
  return config;
}

async function start(config: Config): Promise<Started> {
  const demo = await createDemo(config);
  // A simulated reader never blinks. With the usual allowance, a test that unplugs it would spoil the next one's card.
  const readerTiming = { blinkMs: 0 };
  const { url, token, hub } = await startGateway(config, { log: SILENT, demo, readerTiming });
  // A card that is there before its reader is watched would count as forgotten.
  const areAllWatched = (): true | undefined => hub.readers.length === demo.drivers.length || undefined;
  await waitFor(hub, 0, AbortSignal.timeout(START_MS), areAllWatched);
  const readerId = demo.konnektor?.readerId ?? demo.reader.id;
  return { url, token, readerId, mobileReaderId: MOBILE_READER_ID };
}

// No device is open and no state is worth keeping, so there is nothing to wait for.
for (const event of ['disconnect', 'SIGTERM', 'SIGINT', 'SIGHUP']) process.on(event, () => process.exit());
process.on('exit', () => rmSync(stateDir, { recursive: true, force: true }));
if (!process.connected) process.exit();

let report: Report;
try {
  report = await start(configure(JSON.parse(process.argv[2] ?? '{}') as Settings));
} catch (error) {
  if (!(error instanceof SetupError)) throw error;
  report = { refusal: error.message };
}
process.send?.(report);
