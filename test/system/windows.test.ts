import { chownSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { MANIFEST } from '../../deploy/packaging/workspace.js';
import { serviceSid } from '../../deploy/windows/service/service-sid.js';
import { failedStart, supervise } from '../../deploy/windows/service/supervisor.js';
import { ORIGIN } from '../client/support.js';
import { clientFor } from '../support/gateway.js';
import { fileForTest } from '../support/scratch.js';
import {
  expectExamplesValid,
  expectNothingMissing,
  expectOpensConsole,
  pairsAlone,
  pair,
  personOf,
  serves,
  URL,
  writeCtapiSource,
} from './install-cards.js';
import { INSTALLER, RELEASED, ZIP } from './install-files.js';
import { execute, outputOf } from './install-root.js';
import { desktopOf } from './windows-desktop.js';
import { RUNS_32_BIT, startWine } from './windows-wine.js';

const UNPACKED = 'Downloads (2)';
const INSTALL = `"C:\\${UNPACKED}\\install.cmd" /quiet`;
const INSTALLED = 'C:\\Program Files\\egk-gateway';
const INSTALL_IN_PLACE = `"${INSTALLED}\\install.cmd" /quiet`;
const COMMAND = `"${INSTALLED}\\egk-gateway.cmd"`;
const REMOVE_OWN_SETTINGS = 'rmdir /s /q "%APPDATA%\\egk-gateway"';
const SERVICE_KEY = 'HKLM\\SYSTEM\\CurrentControlSet\\Services\\egk-gateway';

let wine;
const prompt = async (line) => outputOf(await wine.prompt(line));
const data = (file) => wine.drive('ProgramData/egk-gateway', file);
const isRegistered = async () => (await wine.prompt(`reg query ${SERVICE_KEY}`)).code === 0;
const hostLog = () => readFileSync(data('logs/service.log'), 'utf8');
const filesIn = (folder) =>
  existsSync(folder)
    ? readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
    : [];

const pairBy = (token) =>
  pair(async (code) => {
    const { call } = clientFor(URL, token);
    const { id } = (await call('GET', '/v1/pairings')).body.pairings.find((pairing) => pairing.code === code);
    await call('POST', `/v1/pairings/${id}/approve`, {});
  });

function setVersion(folder, version) {
  const manifest = wine.drive(folder, 'package.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), version }));
}

/** By the Unix side of Wine. The tests' namespace holds no process but their own. */
function processRunning(argument) {
  return readdirSync('/proc').find((entry) => {
    try {
      return readFileSync(`/proc/${entry}/cmdline`, 'utf8').includes(argument);
    } catch {
      return false;
    }
  });
}

const VENDOR = RUNS_32_BIT
  ? {
      bits: 32,
      node: 'x86/node.exe',
      target: 'i386pe',
      call: 'stdcall',
      flags: '-fno-pic -fleading-underscore',
    }
  : {
      bits: 64,
      node: 'node.exe',
      target: 'i386pep',
      call: 'ms_abi',
      flags: `'-DDATA=__attribute__((section(".text#")))'`,
    };

/** binutils can link a DLL, so no Windows compiler is needed. */
async function buildVendorDll() {
  writeCtapiSource(wine.drive('vendor.c'));
  const build = `gcc -m${VENDOR.bits} ${VENDOR.flags} -fno-stack-protector -fno-asynchronous-unwind-tables \\
                   '-DCALL=__attribute__((${VENDOR.call}))' -c vendor.c
                 objcopy --remove-section .comment --remove-section .note.GNU-stack vendor.o
                 ld -m ${VENDOR.target} --shared --export-all-symbols --entry 0 -o vendor.dll vendor.o`;
  outputOf(await execute('sh', ['-ec', build], { cwd: wine.drive() }));
}

beforeAll(async () => {
  wine = await startWine();
  const unpack = `unzip -q "$0"; mv ${path.basename(ZIP, '.zip')} "$1"`;
  outputOf(await execute('sh', ['-ec', unpack, ZIP, UNPACKED], { cwd: wine.drive() }));
});
afterAll(() => wine?.discard());

test("the service's identity is derived as Windows derives that of TrustedInstaller", () => {
  expect(serviceSid('TrustedInstaller')).toBe(
    'S-1-5-80-956008885-3418522649-1831038044-1853292631-2271478464',
  );
});

test('the host tries a gateway again that fails before it ever listened, and can be stopped meanwhile', async () => {
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());
  const lines = [];
  const starts = [];
  const ended = supervise({
    script: fileForTest('gateway.cjs', 'process.exit(1);'),
    args: [],
    signal: stopping.signal,
    log: (line) => lines.push(line),
    onStarted: () => starts.push(failedStart(lines.join('\n'))),
  });
  await expect.poll(() => lines.filter((line) => line.endsWith('code 1.')).length).toBeGreaterThan(1);
  expect(starts).toEqual([true]);
  stopping.abort();
  expect(await ended).toBe(0);
});

test('the zip holds native code for Windows alone, and the licences', () => {
  const files = readdirSync(wine.drive(UNPACKED), { recursive: true });
  const native = files.filter((file) => /\.(node|exe)$/.test(file));
  const machines = native.map((file) => {
    const bytes = readFileSync(wine.drive(UNPACKED, file));
    return `${path.basename(file)} ${bytes.readUInt16LE(bytes.readUInt32LE(0x3c) + 4).toString(16)}`;
  });
  const wanted = ['@serialport+bindings-cpp.node', 'koffi.node', 'node.exe'];
  expect(machines.sort()).toEqual(wanted.flatMap((name) => [`${name} 14c`, `${name} 8664`]));
  expect(files).toEqual(
    expect.arrayContaining(['LICENSE', 'runtime/LICENSE', 'node_modules/koffi/LICENSE.txt']),
  );
  expect(readFileSync(wine.drive(UNPACKED, 'THIRD-PARTY.txt'), 'utf8')).toMatch(/^fastify \S+, MIT/m);
});

test("the serial port's native module loads", async () => {
  writeFileSync(wine.drive(UNPACKED, 'serial.cjs'), "console.log(typeof require('serialport').SerialPort);");
  expect(await prompt(`"C:\\${UNPACKED}\\runtime\\node.exe" "C:\\${UNPACKED}\\serial.cjs"`)).toBe('function');
});

test.each([
  ['chrome', 'Google\\Chrome'],
  ['edge', 'Microsoft\\Edge'],
])('the policy template for %s imports', async (browser, key) => {
  await prompt(`reg import "C:\\${UNPACKED}\\deploy\\browser-policies\\${browser}.reg"`);
  expect(await prompt(`reg query HKLM\\SOFTWARE\\Policies\\${key}\\LoopbackNetworkAllowedForUrls`)).toContain(
    ORIGIN,
  );
});

// One machine's life, so each test builds on the one before.
describe('the Windows service, under Wine', { timeout: 240_000 }, () => {
  let token;
  const read = async (readerId) => (await clientFor(URL, token).call('POST', '/v1/read', { readerId })).body;

  test('refuses a data folder that another user has made, and leaves no service to start on it', async () => {
    mkdirSync(data(''));
    chownSync(data(''), 4321, 4321);
    expect(await wine.prompt(INSTALL)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('another user'),
    });
    await expect.poll(isRegistered).toBe(false);
    rmSync(data(''), { recursive: true });
  });

  test('installs as LocalService with automatic start, and is serving when the installer ends', async () => {
    expect(await prompt(INSTALL_IN_PLACE)).toContain('is running');
    expect(await serves()).toBe(true);
    const settings = await prompt(`reg query ${SERVICE_KEY}`);
    expect(settings).toMatch(/ObjectName\s+REG_SZ\s+NT AUTHORITY\\LocalService/);
    expect(settings).toMatch(/Start\s+REG_DWORD\s+0x2/);
    await expectExamplesValid(data('config.json'));
    token = await prompt(`${COMMAND} token`);
    expect(readFileSync(data('state/token'), 'utf8').trim()).toBe(token);
  });

  test('stops cleanly', async () => {
    await prompt('net stop egk-gateway');
    await expect.poll(() => processRunning('host.js')).toBeUndefined();
    expect(hostLog()).toContain('The gateway ended with code 0.');
    expect(await serves()).toBe(false);
  });

  test('does not start on a wrong setting, and the installer names it', async () => {
    writeFileSync(data('config.json'), '{ "prot": 1 }');
    writeFileSync(data('logs/service.log'), 'an old line\n'.repeat(100_000));
    expect(await wine.prompt(INSTALL_IN_PLACE)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('unknown setting "prot"'),
    });
    await expect.poll(() => processRunning('host.js')).toBeUndefined();
  });

  test("has set the host's full log aside", () => {
    expect(readFileSync(data('logs/service.log.1'), 'utf8')).toContain('an old line');
    expect(hostLog()).not.toContain('an old line');
  });

  test('starts at boot and serves the demo card', async () => {
    await buildVendorDll();
    const ctapi = [`C:/vendor.dll,node=${INSTALLED}/runtime/${VENDOR.node}`];
    writeFileSync(data('config.json'), JSON.stringify({ stateDir: 'state', demo: true, ctapi }));
    await wine.reboot();
    await expect.poll(serves).toBe(true);
    expect(await read('simulator')).toMatchObject({ simulated: true, person: personOf('egk') });
    await expectNothingMissing(token, 'simulator');
    await expect.poll(() => readFileSync(data('logs/gateway.log'), 'utf8')).toContain('card.read');
    expect(hostLog()).not.toContain(token);
  });

  test(`reads a card through a ${VENDOR.bits}-bit CT-API library`, async () => {
    const { call } = clientFor(URL, token);
    const terminal = async () =>
      (await call('GET', '/v1/readers')).body.readers.find(({ transport }) => transport === 'ctapi');
    await expect
      .poll(async () => (await terminal()).problem?.detail ?? (await terminal()).state)
      .toBe('ready');
    expect((await read((await terminal()).id)).person).toEqual(personOf('kvk'));
  });

  test('restarts a gateway that has crashed', async () => {
    const crashed = processRunning('main.js');
    process.kill(Number(crashed), 'SIGKILL');
    await expect.poll(() => [undefined, crashed].includes(processRunning('main.js'))).toBe(false);
    await expect.poll(serves).toBe(true);
  });

  test('keeps configuration, token and pairings through an upgrade', async () => {
    const isStillPaired = await pairBy(token);
    setVersion(UNPACKED, '99.0.0');
    await prompt(INSTALL);
    expect((await clientFor(URL, token).call('GET', '/health')).body.version).toBe('99.0.0');
    expect(await read('simulator')).toMatchObject({ simulated: true });
    expect(await isStillPaired()).toBe(true);
  });

  test("leaves a user's own instance its own port and token", async () => {
    await prompt('mkdir "%APPDATA%\\egk-gateway"');
    await prompt('echo { "port": 23022 } > "%APPDATA%\\egk-gateway\\config.json"');
    const ended = wine.prompt(`${COMMAND} serve --log-level warn`);
    await expect.poll(() => serves('http://127.0.0.1:23022')).toBe(true);
    const own = await prompt(`${COMMAND} token`);
    expect(own).not.toBe(token);
    expect((await clientFor('http://127.0.0.1:23022', own).call('GET', '/v1/status')).status).toBe(200);
    process.kill(Number(processRunning('--log-level')), 'SIGKILL');
    await ended;
    await prompt(REMOVE_OWN_SETTINGS);
  });

  test('uninstalls itself from its own folder, with its state when told to', async () => {
    await prompt(`"${INSTALLED}\\uninstall.cmd" /purge /quiet`);
    expect(await serves()).toBe(false);
    await expect.poll(isRegistered).toBe(false);
    expect(filesIn(wine.drive('Program Files/egk-gateway'))).toEqual([]);
    expect(existsSync(data(''))).toBe(false);
  });
});

// The same machine, now without the gateway.
describe('the installer, under Wine', { timeout: 400_000 }, () => {
  const SETUP = `/packages/${path.basename(INSTALLER)}`;
  const APPS_KEY = 'HKLM\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\egk-gateway';
  const SHORTCUT = 'ProgramData/Microsoft/Windows/Start Menu/Programs/eGK Gateway.lnk';
  const GERMAN = { LC_ALL: 'de_DE.UTF-8' };
  const SETTINGS = JSON.stringify({ stateDir: 'state', demo: true, retentionSeconds: 7 });
  let desktop;

  const ownerToken = () => readFileSync(data('state/token'), 'utf8').trim();
  const installSilently = async () => outputOf(await wine.run(`${SETUP} /S`));
  const ours = () => readdirSync(wine.drive('Program Files')).filter((name) => name.startsWith('egk'));
  const underApps = async (name) =>
    /REG_SZ\s+(.*)/.exec((await wine.prompt(`reg query ${APPS_KEY} /v ${name}`)).stdout)?.[1];
  const fromStartMenu = (env) => wine.run(`start /wait 'C:\\${SHORTCUT.replaceAll('/', '\\')}'`, env);

  /** The address that the browser was started with. */
  async function browsed() {
    const file = wine.drive('browser.txt');
    await expect
      .poll(() => existsSync(file) && readFileSync(file, 'utf8'), { timeout: 120_000 })
      .toMatch(/\n/);
    const link = readFileSync(file, 'utf8').trim();
    rmSync(file);
    return link;
  }

  /** The running service must come back as this version, with token, pairings and settings, and serve a card. */
  async function expectAllKeptBy(upgrade) {
    const token = ownerToken();
    const isStillPaired = await pairBy(token);
    writeFileSync(data('config.json'), SETTINGS);
    writeFileSync(wine.drive('Program Files/egk-gateway/stale.js'), '');
    setVersion('Program Files/egk-gateway', '0.0.1');
    await upgrade();

    const { call } = clientFor(URL, token);
    expect((await call('GET', '/health')).body.version).toBe(MANIFEST.version);
    expect((await call('POST', '/v1/read', { readerId: 'simulator' })).body.person).toEqual(personOf('egk'));
    await expectNothingMissing(token, 'simulator');
    expect(await isStillPaired()).toBe(true);
    expect(readFileSync(data('config.json'), 'utf8')).toBe(SETTINGS);
    expect(existsSync(wine.drive('Program Files/egk-gateway/stale.js'))).toBe(false);
    expect(ours()).toEqual(['egk-gateway']);
    expect(await underApps('DisplayVersion')).toBe(MANIFEST.version);
  }

  async function expectRemoved() {
    await expect.poll(() => underApps('DisplayName'), { timeout: 120_000, interval: 500 }).toBeUndefined();
    expect(await isRegistered()).toBe(false);
    expect(await serves()).toBe(false);
    expect(ours()).toEqual([]);
    expect(existsSync(wine.drive(SHORTCUT))).toBe(false);
  }

  beforeAll(async () => {
    desktop = desktopOf(wine, UNPACKED);
    writeFileSync(wine.drive('browser.cmd'), '@echo %~1>C:\\browser.txt\r\n');
    const key = "'HKCR\\http\\shell\\open";
    outputOf(await wine.run(`reg add ${key}\\command' /f /ve /d 'cmd /c C:\\browser.cmd "%1"'`));
    await wine.run(`reg delete ${key}\\ddeexec' /f`);
  });

  test("installs the zip's files silently, with the origins to approve, is listed under Apps, and is serving when it ends", async () => {
    outputOf(
      await wine.run(`${SETUP} /S /approve-origin=https://a.example /approve-origin=https://b.example:8443`),
    );
    expect(await serves()).toBe(true);
    const origins = ['https://a.example', 'https://b.example:8443', 'https://c.example'];
    expect(await Promise.all(origins.map(pairsAlone))).toEqual([true, true, false]);
    expect(await underApps('DisplayName')).toBe('eGK Gateway');
    const [zipped, installed] = [UNPACKED, 'Program Files/egk-gateway'].map((folder) =>
      readdirSync(wine.drive(folder), { recursive: true }).filter((file) => file.includes('/')),
    );
    expect(installed.sort()).toEqual([...zipped, 'windows/installer.ini'].sort());
  });

  test('upgrades itself by its dialog, in German on a German Windows, and opens the console at its end', async () => {
    await expectAllKeptBy(async () => {
      const ended = wine.run(SETUP, GERMAN);
      await desktop.click(/^Installieren/);
      await desktop.text(/^Konsole jetzt öffnen/);
      await desktop.click(/^Fertigstellen/);
      outputOf(await ended);
      await expectOpensConsole(await browsed(), ownerToken());
    });
  });

  test('refuses a wrong origin before it touches the running service', async () => {
    const started = hostLog();
    expect((await wine.run(`${SETUP} /S /approve-origin=praxis.example`)).code).toBe(1);
    expect(readFileSync(wine.drive('windows/logs/egk-gateway-setup.log'), 'utf8')).toContain(
      'must be an origin',
    );
    expect([await serves(), hostLog()]).toEqual([true, started]);
  });

  test('keeps a second service out of its state folder', async () => {
    const second = await wine.prompt(
      `${COMMAND} serve --no-pcsc --port 0 --state-dir C:\\ProgramData\\egk-gateway\\state`,
    );
    expect([second.code, second.stdout + second.stderr]).toEqual([
      2,
      expect.stringContaining('another egk-gateway is using'),
    ]);
  });

  test("is not overwritten by the zip's scripts", async () => {
    for (const line of [INSTALL, `"C:\\${UNPACKED}\\uninstall.cmd" /quiet`])
      expect(await wine.prompt(line)).toMatchObject({
        code: 1,
        stdout: expect.stringContaining('setup.exe'),
      });
    expect(await serves()).toBe(true);
  });

  test('has a Start menu entry that opens the console', async () => {
    await fromStartMenu();
    await expectOpensConsole(await browsed(), ownerToken());
  });

  test("has that entry turn to a user's own gateway, if they have settings of their own", async () => {
    await prompt('mkdir "%APPDATA%\\egk-gateway"');
    onTestFinished(() => prompt(REMOVE_OWN_SETTINGS));
    await prompt('echo { "port": 23022 } > "%APPDATA%\\egk-gateway\\config.json"');
    const ended = fromStartMenu();
    expect(await desktop.text(/Your own/)).toContain('AppData\\Roaming\\egk-gateway\\config.json');
    await desktop.click(/^OK$/);
    await ended;
  });

  test('has that entry say so when the service is not running, in English on a French Windows', async () => {
    await prompt('net stop egk-gateway');
    const ended = fromStartMenu({ LC_ALL: 'fr_FR.UTF-8' });
    expect(await desktop.text(/is not running/)).toContain('C:\\ProgramData\\egk-gateway\\logs\\service.log');
    await desktop.click(/^OK$/);
    await ended;
    expect(existsSync(wine.drive('browser.txt'))).toBe(false);
  });

  test('uninstalls by its dialog, with the state when that is ticked', async () => {
    await prompt('net start egk-gateway');
    await wine.run(`start ${await underApps('UninstallString')}`, GERMAN);
    await desktop.click(/^Auch Einstellungen/);
    await desktop.click(/^Deinstallieren/);
    await desktop.click(/^Beenden/);
    await expectRemoved();
    expect(existsSync(data(''))).toBe(false);
  });

  test('upgrades the released zip silently with token, pairings and settings kept, and serves a card', async () => {
    const unpack = `cp -r "$0" "$1"; cp -rl "${UNPACKED}/runtime" "${UNPACKED}/node_modules" "$1"`;
    outputOf(
      await execute('sh', ['-ec', unpack, RELEASED, 'Program Files/egk-gateway'], { cwd: wine.drive() }),
    );
    await prompt(INSTALL_IN_PLACE);
    await expectAllKeptBy(installSilently);
  });

  test('uninstalls silently, leaves no service, and keeps the state', async () => {
    const token = ownerToken();
    await prompt(await underApps('QuietUninstallString'));
    await expectRemoved();
    expect(ownerToken()).toBe(token);
  });

  test('fails silently with exit code 1 on a wrong setting, which its log names, and can be removed', async () => {
    writeFileSync(data('config.json'), '{ "prot": 1 }');
    expect((await wine.run(`${SETUP} /S`)).code).toBe(1);
    const log = readFileSync(wine.drive('windows/logs/egk-gateway-setup.log'), 'utf8');
    expect(log).toContain('unknown setting "prot"');
    await prompt(`${await underApps('QuietUninstallString')} /purge`);
    await expectRemoved();
    expect(existsSync(data(''))).toBe(false);
  });
});
