/** What install.cmd and uninstall.cmd run, and with /setup the installer and its uninstaller. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { origin as readOrigin } from '../../../service/config/values.js';
import { LOCAL_SERVICE, prepareDataFolder } from './data-folder.js';
import { DATA, INSTALL_FOLDER, OWN_FOLDER, SERVICE_NAME } from './layout.js';
import * as services from './service-manager.js';
import { serviceSid } from './service-sid.js';
import { failedStart } from './supervisor.js';
import type { Handle } from './win32.js';

const USAGE = 'Usage: install.cmd [/quiet] [/approve-origin=ORIGIN]...    uninstall.cmd [/purge] [/quiet]';
const APPROVE_ORIGIN = '/approve-origin=';
const installed = (file: string): string => `"${path.join(INSTALL_FOLDER, file)}"`;
const remove = (folder: string): Promise<void> => rm(folder, { recursive: true, force: true, maxRetries: 5 });

/** fs.cp opens every file several times over, and a virus scanner looks each time. */
function copyFolder(from: string, to: string): void {
  mkdirSync(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    (entry.isDirectory() ? copyFolder : copyFileSync)(path.join(from, entry.name), path.join(to, entry.name));
  }
}

/** A process that has just stopped, or a virus scanner, holds its files for a moment longer. */
async function move(from: string, to: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await rename(from, to);
    } catch (cause) {
      if (attempt === 50)
        throw new Error(`${from} is in use. Close what runs from it, and try again.`, { cause });
      await sleep(200);
    }
  }
}

/** The service must not run from the unpacked zip, where an ordinary user may be able to change its code. */
async function replaceProgram(service: Handle | undefined): Promise<void> {
  const [fresh, old] = [`${INSTALL_FOLDER}.new`, `${INSTALL_FOLDER}.old`];
  await Promise.all([remove(fresh), remove(old)]);
  copyFolder(OWN_FOLDER, fresh);
  if (service) await services.stopService(service);
  try {
    if (existsSync(INSTALL_FOLDER)) await move(INSTALL_FOLDER, old);
  } catch (error) {
    if (service) await services.startService(service);
    throw error;
  }
  await move(fresh, INSTALL_FOLDER);
  await remove(old);
}

/** Checked before anything is changed, so that a typing error does not leave a desk without its service. */
function originsIn(flags: readonly string[]): string[] {
  const given = flags.filter((flag) => flag.startsWith(APPROVE_ORIGIN));
  try {
    return given.map((flag) => readOrigin(flag.slice(APPROVE_ORIGIN.length)));
  } catch (cause) {
    throw new Error(`/approve-origin ${(cause as Error).message}`, { cause });
  }
}

function approveOrigins(origins: readonly string[]): void {
  const main = path.join(INSTALL_FOLDER, 'dist/service/cli/main.js');
  const flags = ['--config', DATA.configuration, ...origins.map((origin) => `--approve-origin=${origin}`)];
  execFileSync(process.execPath, [main, 'configure', ...flags], { stdio: 'inherit' });
}

async function install(origins: readonly string[]): Promise<void> {
  const manager = services.openManager();
  const existing = services.findService(manager);
  const runsInPlace =
    existsSync(INSTALL_FOLDER) && realpathSync.native(OWN_FOLDER) === realpathSync.native(INSTALL_FOLDER);
  console.log(`Installing to ${INSTALL_FOLDER} ...`);
  if (!runsInPlace) await replaceProgram(existing);
  else if (existing) await services.stopService(existing);

  const commandLine = `${installed('runtime/node.exe')} ${installed('windows/host.js')} "${DATA.folder}"`;
  const service = existing ?? services.createService(manager, commandLine);
  try {
    services.describeService(service);
    services.restartOnFailure(service);
    const confined = services.confineService(service);
    if (!confined)
      console.log('This system has no service identities, so all of LocalService can reach the state.');
    prepareDataFolder(confined ? serviceSid(SERVICE_NAME) : LOCAL_SERVICE);
  } catch (error) {
    // Or the next boot would start it on a folder that was refused.
    services.deleteService(service);
    throw error;
  }

  if (origins.length > 0) approveOrigins(origins);
  const outcome = await services.startService(service);
  if (outcome === 'disabled') return console.log('The service is installed, and stays disabled.');
  const log = existsSync(DATA.hostLog) ? readFileSync(DATA.hostLog, 'utf8') : '';
  if (outcome === 'failed' || failedStart(log)) {
    const lastLines = log.trimEnd().split('\n').slice(-3).join('\n');
    const state = outcome === 'failed' ? 'did not start' : 'is still trying to start';
    throw new Error(`The service is installed, but ${state}. ${DATA.hostLog} ends with:\n${lastLines}`);
  }
  const command = installed('egk-gateway.cmd');
  console.log(`The service ${SERVICE_NAME} is running. Its settings are in ${DATA.configuration}.
Next, in an administrator's command prompt:
  ${command} console               a link that shows the readers and the card
  ${command} token --create NAME   a token for your practice software
  ${command} doctor                why a card does not read`);
}

/** The caller removes the program's folder afterwards, since this process runs from it. */
async function uninstall(purge: boolean): Promise<void> {
  const service = services.findService(services.openManager());
  if (service) {
    await services.stopService(service);
    services.deleteService(service);
  }
  if (purge) await remove(DATA.folder);
  console.log(
    `The service is removed.${purge ? '' : ` Settings, token and pairings stay in ${DATA.folder}.`}`,
  );
}

/** The zip's scripts would leave the installer's entries under Apps and in the Start menu pointing at nothing. */
function requireNoInstaller(): void {
  if (!existsSync(path.join(INSTALL_FOLDER, 'windows/installer.ini'))) return;
  throw new Error(
    'egk-gateway was installed by its setup.exe. Upgrade with a newer one, or remove it under Apps.',
  );
}

const [command, ...flags] = process.argv.slice(2).map((argument) => argument.toLowerCase());
const known = ['/quiet', '/setup', ...(command === 'uninstall' ? ['/purge'] : [])];
const isKnown = (flag: string): boolean =>
  known.includes(flag) || (command === 'install' && flag.startsWith(APPROVE_ORIGIN));
// The installer passes on all of its own flags, such as /S.
if (!flags.includes('/setup') && !flags.every(isKnown)) {
  console.error(USAGE);
  process.exit(2);
}
try {
  if (!flags.includes('/setup')) requireNoInstaller();
  await (command === 'uninstall' ? uninstall(flags.includes('/purge')) : install(originsIn(flags)));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
