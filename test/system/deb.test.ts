import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { insertIntoVpcd } from '../../service/drivers/simulator/vpcd.js';
import { sampleCard } from '../support/cards.js';
import { clientFor } from '../support/gateway.js';
import { terminalOnPty } from '../terminals/pty.js';
import { boot, stripForBoot } from './deb-systemd.js';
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
import { DEB } from './install-files.js';
import { execute, outputOf, throwAwayRoot } from './install-root.js';

const PACKAGE = `/packages/${path.basename(DEB)}`;
const UNIT = '/lib/systemd/system/egk-gateway.service';
const CONFIGURATION = '/etc/egk-gateway/config.json';
const MENU_ENTRY = '/usr/share/applications/egk-gateway.desktop';
const VPCD_PORT = 35963;
const PCSC_READER = 'pcsc-virtual-pcd-0';

/** Debian 12 builds pcscd without polkit, so its two actions are declared here as pcsc-lite 2 declares them. */
const PCSC_ACTIONS = ['access_pcsc', 'access_card'].map((name) => `org.debian.pcsc-lite.${name}`);
const PCSC_POLICY = `<policyconfig>${PCSC_ACTIONS.map(
  (id) =>
    `<action id="${id}"><defaults><allow_any>no</allow_any><allow_active>yes</allow_active></defaults></action>`,
).join('')}</policyconfig>`;

let root;
let machine;
let shippedConfiguration;
const sh = async (script) => outputOf(await machine.shell(script));
/** What `sudo -u` does. */
const as = (user) => `setpriv --reuid ${user} --regid $(id -g ${user}) --init-groups --reset-env`;
const unit = (property) => sh(`systemctl show --value --property ${property} egk-gateway`);

/** Restarts the service with the shipped configuration and one line more. */
async function configure(line) {
  shippedConfiguration ??= readFileSync(root.file(CONFIGURATION), 'utf8');
  writeFileSync(root.file(CONFIGURATION), shippedConfiguration.replace('\n{\n', `\n{\n${line},\n`));
  await sh('systemctl restart egk-gateway');
}

/** Adds a line to the unit for the length of a test, as `systemctl edit` does. */
async function override(line) {
  const folder = '/etc/systemd/system/egk-gateway.service.d';
  await sh(`mkdir ${folder}`);
  writeFileSync(root.file(folder, 'override.conf'), `[Service]\n${line}\n`);
  await sh('systemctl daemon-reload');
  onTestFinished(() => sh(`rm -r ${folder}; systemctl daemon-reload`));
}

/** Starts the menu entry as `user`. The browser and the dialog say who started them, and where they lead or what they show. */
async function fromMenu(user, environment = '') {
  const shows = { browser: `$(curl -s -o /dev/null -w '%{redirect_url}' "$1")`, zenity: '"$@"' };
  for (const [program, what] of Object.entries(shows)) {
    const script = `#!/bin/sh\necho ${program} $(id -un) ${what} >>/tmp/shown\n`;
    writeFileSync(root.file('usr/local/bin', program), script, { mode: 0o755 });
  }
  const [, command] = /^Exec=(.*)/m.exec(readFileSync(root.file(MENU_ENTRY), 'utf8'));
  await machine.shell(`${as(user)} env SHELL=/bin/sh BROWSER=browser ${environment} ${command}`);
  const shown = readFileSync(root.file('tmp/shown'), 'utf8').trim();
  rmSync(root.file('tmp/shown'));
  return shown;
}

async function readCard(flags = '') {
  await expect.poll(serves).toBe(true);
  return JSON.parse(await sh(`egk-gateway read --wait 30 ${flags}`));
}

async function readThroughPcscd(sample) {
  await expect.poll(serves).toBe(true);
  const { call } = clientFor(URL, await sh('egk-gateway token'));
  await expect.poll(async () => (await call('GET', `/v1/readers/${PCSC_READER}`)).body.state).toBe('empty');
  const inserted = await insertIntoVpcd(sampleCard(sample), VPCD_PORT);
  return { inserted, card: await readCard(`--reader ${PCSC_READER}`) };
}

beforeAll(async () => {
  root = throwAwayRoot();
  await stripForBoot(root);
  outputOf(await root.shell('rm -f /usr/bin/node /usr/local/bin/node'));
  writeFileSync(root.file('usr/share/polkit-1/actions/org.debian.pcsc-lite.policy'), PCSC_POLICY);
  machine = await boot(root);
});

afterAll(async () => {
  await machine?.powerOff();
  root?.discard();
});

// One machine's life, so each test builds on the one before.
describe('the Debian package, under systemd on a machine without Node', () => {
  let token;
  let isStillPaired;

  test('installs, starts, and reads a card through pcscd as its own user', async () => {
    await sh(`dpkg --install ${PACKAGE}`);
    const { inserted, card } = await readThroughPcscd('egk');
    expect(card.person).toEqual(personOf('egk'));
    token = await sh('egk-gateway token');
    await expectNothingMissing(token, PCSC_READER);
    await inserted.pull();

    const pid = await unit('MainPID');
    expect(await sh(`stat -c %U /proc/${pid}`)).toBe('egk-gateway');
    expect(await sh(`/proc/${pid}/exe --version`)).toMatch(/^v22\./);
    expect(await sh(`cat /proc/${pid}/status`)).toMatch(
      /^CapBnd:\s+0+$[^]*^NoNewPrivs:\s+1$[^]*^Seccomp:\s+2$/m,
    );
    expect(await sh('dpkg --verify egk-gateway')).toBe('');
  });

  test('can load every library that its code names, also those that it loads on demand', async () => {
    const program = '/usr/lib/egk-gateway';
    const named = await sh(
      `grep -rhoP '(from |import\\(|require\\d*\\()"\\K(?!node:)[@\\w][^" ]*(?="[;)])' ${program}/dist/service`,
    );
    const libraries = [...new Set(named.split('\n'))].filter((name) => name !== 'pcsclite');
    expect(libraries).toEqual(expect.arrayContaining(['fastify', 'pdf-lib', 'serialport']));
    await sh(
      `cd ${program}; runtime/node --eval '${JSON.stringify(libraries)}.forEach((name) => import(name))'`,
    );
  });

  test('has a configuration whose examples are valid', async () => {
    for (const file of [CONFIGURATION, '/usr/share/egk-gateway/user-config.json'])
      await expectExamplesValid(root.file(file));
  });

  test('passes systemd-analyze verify, with an exposure of at most 2.5', async () => {
    const verify = 'systemd-analyze verify --recursive-errors=no --man=no';
    expect(await sh(`${verify} ${UNIT} 2>&1`)).toBe('');
    expect(
      await sh(`XDG_RUNTIME_DIR=/tmp ${verify} --user /usr/lib/systemd/user/egk-gateway.service 2>&1`),
    ).toBe('');
    await sh(`systemd-analyze security --offline=true --threshold=25 ${UNIT}`);
  });

  test('keeps its token from other users and out of the journal', async () => {
    const asNobody = await machine.shell(`${as('nobody')} egk-gateway token`);
    expect(asNobody).toMatchObject({ stdout: '', stderr: expect.stringContaining('/var/lib/egk-gateway') });
    const journal = await sh('journalctl --unit egk-gateway');
    expect(journal).toContain('card.read');
    expect(journal).not.toContain(token);
  });

  test('has a doctor that finds the service and no fault', async () => {
    expect(await sh('egk-gateway doctor')).toContain('Virtual PCD');
  });

  test('has polkit admit its user to pcscd, and no other', async () => {
    const own = await unit('MainPID');
    const other = await sh(`systemd-run --quiet --unit other --uid nobody --service-type exec sleep 600
                            systemctl show --value --property MainPID other`);
    for (const action of PCSC_ACTIONS) {
      const check = (pid) => machine.shell(`pkcheck --action-id ${action} --process ${pid}`);
      expect(await check(own)).toMatchObject({ code: 0 });
      expect(await check(other)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('Not authorized'),
      });
    }
  });

  test("has a menu entry that shows no link without an administrator's permission", async () => {
    expect(await sh(`desktop-file-validate ${MENU_ENTRY}`)).toBe('');
    expect(await sh('pkaction --verbose --action-id egk-gateway.console')).toMatch(/active:\s+auth_admin$/m);
    expect(await fromMenu('nobody')).toMatch(/^zenity nobody .*administrator's permission[^#]*$/);
  });

  test('opens the console from the menu in a browser of the user, or says how to get the link', async () => {
    // In place of the password.
    const rule = `polkit.addRule(function (action) { if (action.id === 'egk-gateway.console') return 'yes'; });`;
    writeFileSync(root.file('etc/polkit-1/rules.d/10-test.rules'), rule);
    await sh('systemctl restart polkit');
    await expectOpensConsole((await fromMenu('nobody')).replace('browser nobody ', ''), token);

    const withoutBrowser = await fromMenu('nobody', 'BROWSER=false');
    expect(withoutBrowser).toMatch(/^zenity nobody .*No browser[^#]*sudo egk-gateway console$/);
  });

  test('says from the menu that the service is not running, and never hands on the token', async () => {
    await override('ExecStart=\nExecStart=sleep infinity');
    for (const action of ['restart', 'stop']) {
      await sh(`systemctl ${action} egk-gateway`);
      expect(await fromMenu('nobody', 'LANG=de_AT.UTF-8')).toMatch(/^zenity nobody .*läuft nicht[^#]*$/);
    }
  });

  test('lists the serial ports inside its sandbox as root does outside', async () => {
    const list = `require('/usr/lib/egk-gateway/node_modules/serialport').SerialPort.list()
      .then((ports) => require('fs').writeFileSync('/var/lib/egk-gateway/' + process.argv[2], JSON.stringify(ports)));`;
    writeFileSync(root.file('usr/lib/list.cjs'), list);
    const command = '/usr/lib/egk-gateway/runtime/node /usr/lib/list.cjs';
    await override(`ExecStartPre=${command} inside`);
    await sh(`systemctl restart egk-gateway; ${command} outside`);
    expect(await sh('cat /var/lib/egk-gateway/inside')).toBe(await sh('cat /var/lib/egk-gateway/outside'));
  });

  test("runs a vendor's library in a child process inside its sandbox", async () => {
    writeCtapiSource(root.file('tmp/vendor.c'));
    outputOf(
      await execute('gcc', [
        '-shared',
        '-fPIC',
        '-o',
        root.file('usr/lib/libvendor.so'),
        root.file('tmp/vendor.c'),
      ]),
    );
    await configure('"ctapi": ["/usr/lib/libvendor.so"]');
    expect(await readCard()).toMatchObject({
      readerId: expect.stringMatching(/^ctapi/),
      person: personOf('kvk'),
    });
  });

  test('opens a serial port that only the group dialout may use', async () => {
    const terminal = new VirtualStationaryTerminal({ pushesOut: false });
    terminal.insert(sampleCard('egk-private'));
    const pty = await terminalOnPty(terminal, '/dev/ttyUSB0');
    onTestFinished(() => pty.close());
    await sh('chgrp dialout /dev/ttyUSB0; chmod 660 /dev/ttyUSB0');
    await configure('"serial": ["/dev/ttyUSB0"]');
    expect(await readCard()).toMatchObject({
      readerId: expect.stringMatching(/^serial/),
      person: personOf('egk-private'),
    });
  });

  test('comes back after a crash, and stops cleanly', async () => {
    await sh(`kill -KILL ${await unit('MainPID')}`);
    await expect.poll(() => unit('NRestarts')).toBe('1');
    await expect.poll(serves).toBe(true);
    await sh('systemctl stop egk-gateway');
    expect([await unit('Result'), await unit('ExecMainStatus')]).toEqual(['success', '0']);
  });

  test('keeps trying while its address is not up, and serves once it is', async () => {
    await override('RestartSec=0');
    await configure('"listen": ["127.0.0.1", "192.0.2.1"]');
    // By default systemd gives up after five starts.
    await expect.poll(async () => Number(await unit('NRestarts')), { timeout: 90_000 }).toBeGreaterThan(5);
    await sh('ip address add 192.0.2.1/32 dev lo');
    onTestFinished(() => sh('ip address delete 192.0.2.1/32 dev lo'));
    await expect.poll(serves).toBe(true);
  });

  test('stays down on a wrong setting, which the journal names', async () => {
    await configure('"prot": 1');
    await expect.poll(() => unit('ActiveState')).toBe('failed');
    expect(await unit('NRestarts')).toBe('0');
    await expect.poll(() => sh('journalctl --unit egk-gateway')).toContain('unknown setting "prot"');
    await configure('"retentionSeconds": 10');
    await expect.poll(serves).toBe(true);
  });

  test('keeps configuration, token and pairings through an upgrade', async () => {
    isStillPaired = await pair((code) => sh(`egk-gateway pair approve ${code}`));
    const edited = readFileSync(root.file(CONFIGURATION), 'utf8');
    await sh(`dpkg-deb --raw-extract ${PACKAGE} /tmp/next
              cd /tmp/next
              sed -i 's/^Version: .*/Version: 99.0.0/' DEBIAN/control
              sed -i 's/"version": ".*"/"version": "99.0.0"/' usr/lib/egk-gateway/package.json
              dpkg-deb -Znone --build . /tmp/next.deb
              dpkg --install /tmp/next.deb`);
    await expect.poll(serves).toBe(true);
    expect((await clientFor(URL, token).call('GET', '/health')).body.version).toBe('99.0.0');
    expect(readFileSync(root.file(CONFIGURATION), 'utf8')).toBe(edited);
    expect(await sh('egk-gateway token')).toBe(token);
    expect(await isStillPaired()).toBe(true);
  });

  test('approves the origins in a variable of the installation, and keeps serving if one is wrong', async () => {
    const reconfigure = (origins) =>
      machine.shell(`EGK_GATEWAY_APPROVE_ORIGIN='${origins}' dpkg --install /tmp/next.deb`);
    expect(await reconfigure('https://*.example')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('must be an origin'),
    });
    await expect.poll(serves).toBe(true);
    expect((await reconfigure('https://a.example; https://b.example:8443')).code).toBe(0);
    await expect.poll(serves).toBe(true);
    const origins = ['https://a.example', 'https://b.example:8443', 'https://c.example'];
    expect(await Promise.all(origins.map(pairsAlone))).toEqual([true, true, false]);
    expect(readFileSync(root.file(CONFIGURATION), 'utf8')).toContain('"retentionSeconds": 10');
  });

  test('starts at boot', async () => {
    await machine.powerOff();
    machine = await boot(root);
    const { inserted, card } = await readThroughPcscd('kvk-private');
    expect(card.person).toEqual(personOf('kvk-private'));
    await inserted.pull();
    expect(await isStillPaired()).toBe(true);
  });

  test('runs for one user by the user unit, with a token of their own', async () => {
    await sh('systemctl disable --now egk-gateway; useradd --create-home --uid 4321 reception');
    await sh('systemctl start user@4321');
    const asUser = `${as('reception')} env XDG_RUNTIME_DIR=/run/user/4321`;
    await sh(`${asUser} systemctl --user enable --now egk-gateway`);
    await expect.poll(serves).toBe(true);
    const own = await sh(`${asUser} egk-gateway token`);
    expect(own).not.toBe(token);
    expect((await clientFor(URL, own).call('GET', '/v1/readers')).status).toBe(200);
    const shown = await fromMenu('reception', 'XDG_RUNTIME_DIR=/run/user/4321');
    await expectOpensConsole(shown.replace('browser reception ', ''), own);
    await sh(
      `${asUser} systemctl --user disable --now egk-gateway; systemctl stop user@4321; userdel --remove reception`,
    );
    await sh('systemctl enable --now egk-gateway');
  });

  test('keeps configuration and state when removed, and leaves nothing when purged', async () => {
    await expect.poll(serves).toBe(true);
    await sh('dpkg --remove egk-gateway');
    expect(await serves()).toBe(false);
    const kept = ['usr/lib/egk-gateway', CONFIGURATION, 'var/lib/egk-gateway/token'];
    expect(kept.map((file) => existsSync(root.file(file)))).toEqual([false, true, true]);

    await sh('dpkg --purge egk-gateway');
    // The power cut above left systemd's private folders in /var/tmp.
    await sh('rm -rf /var/tmp/systemd-private-*');
    const changes = root.file('.layers');
    expect(outputOf(await execute('find', [changes, '-name', '*egk-gateway*']))).toBe('');
    expect(await sh('getent passwd; getent group')).not.toContain('egk-gateway');
  });
});
