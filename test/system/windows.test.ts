import { chownSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { serviceSid } from '../../deploy/windows/service/service-sid.js';
import { ORIGIN } from '../client/support.js';
import { clientFor } from '../support/gateway.js';
import {
  expectExamplesValid,
  expectNothingMissing,
  pair,
  personOf,
  serves,
  URL,
  writeCtapiSource,
} from './install-cards.js';
import { ZIP } from './install-files.js';
import { execute, outputOf } from './install-root.js';
import { startWine } from './windows-wine.js';

const UNPACKED = 'Downloads (2)';
const INSTALL = `"C:\\${UNPACKED}\\install.cmd" /quiet`;
const INSTALLED = 'C:\\Program Files\\egk-gateway';
const INSTALL_IN_PLACE = `"${INSTALLED}\\install.cmd" /quiet`;
const COMMAND = `"${INSTALLED}\\egk-gateway.cmd"`;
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

/** A 32-bit stdcall DLL. binutils can link one, so no Windows compiler is needed. */
async function buildVendorDll() {
  writeCtapiSource(wine.drive('vendor.c'));
  const build = `gcc -m32 -fno-pic -fno-stack-protector -fno-asynchronous-unwind-tables -fleading-underscore \\
                   '-DCALL=__attribute__((stdcall))' -c vendor.c
                 objcopy --remove-section .comment --remove-section .note.GNU-stack vendor.o
                 ld -m i386pe --shared --export-all-symbols --entry 0 -o vendor.dll vendor.o`;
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
    const ctapi = [`C:/vendor.dll,node=${INSTALLED}/runtime/x86/node.exe`];
    writeFileSync(data('config.json'), JSON.stringify({ stateDir: 'state', demo: true, ctapi }));
    await wine.reboot();
    await expect.poll(serves).toBe(true);
    expect(await read('simulator')).toMatchObject({ simulated: true, person: personOf('egk') });
    await expectNothingMissing(token, 'simulator');
    await expect.poll(() => readFileSync(data('logs/gateway.log'), 'utf8')).toContain('card.read');
    expect(hostLog()).not.toContain(token);
  });

  test('reads a card through a 32-bit CT-API library', async () => {
    const { call } = clientFor(URL, token);
    const terminal = async () =>
      (await call('GET', '/v1/readers')).body.readers.find(({ transport }) => transport === 'ctapi');
    await expect.poll(terminal).toMatchObject({ state: 'ready' });
    expect((await read((await terminal()).id)).person).toEqual(personOf('kvk'));
  });

  test('restarts a gateway that has crashed', async () => {
    const crashed = processRunning('main.js');
    process.kill(Number(crashed), 'SIGKILL');
    await expect.poll(() => [undefined, crashed].includes(processRunning('main.js'))).toBe(false);
    await expect.poll(serves).toBe(true);
  });

  test('keeps configuration, token and pairings through an upgrade', async () => {
    const isStillPaired = await pair(async (code) => {
      const { call } = clientFor(URL, token);
      const { id } = (await call('GET', '/v1/pairings')).body.pairings.find(
        (pairing) => pairing.code === code,
      );
      await call('POST', `/v1/pairings/${id}/approve`, {});
    });
    const manifest = wine.drive(UNPACKED, 'package.json');
    writeFileSync(
      manifest,
      JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), version: '99.0.0' }),
    );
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
  });

  test('uninstalls itself from its own folder, with its state when told to', async () => {
    await prompt(`"${INSTALLED}\\uninstall.cmd" /purge /quiet`);
    expect(await serves()).toBe(false);
    await expect.poll(isRegistered).toBe(false);
    expect(filesIn(wine.drive('Program Files/egk-gateway'))).toEqual([]);
    expect(existsSync(data(''))).toBe(false);
  });
});
