import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ProblemError } from '../../service/core/problems/fault.js';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { gatewayForTest, gatewayWithReaders, sampleCard, whenWaiting } from '../support/cards.js';
import { runCli } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { familyNamesIn, namesIn, portOf, startWatch } from './watching.js';

const cardOf = (familyName) => virtualCard(buildKvk({ familyName }));
const holds = (folder, ...familyNames) => expect.poll(() => familyNamesIn(folder)).toEqual(familyNames);

/** A request that begins after this call has been answered, so watch has had its chance at the present card. */
async function hasAskedAgain({ hub }) {
  for (let round = 0; round < 2; round++) await whenWaiting(hub, () => undefined);
}

test('each stay gets one file for its owner alone, and a card that was in before gets none', async () => {
  const gateway = await gatewayWithReaders();
  const folder = path.join(folderForTest(), 'new', 'inbox');
  gateway.left.insert(cardOf('Vorher'));
  const watch = await startWatch(gateway, folder);
  await hasAskedAgain(gateway);
  gateway.left.insert(cardOf('Erste'));
  await holds(folder, 'Erste');
  await gateway.call('POST', '/v1/readers/left/reset');
  gateway.left.insert(cardOf('Zweite'));
  await holds(folder, 'Erste', 'Zweite');
  gateway.left.insert(cardOf('Zweite'));
  await holds(folder, 'Erste', 'Zweite', 'Zweite');

  expect(await watch.stop()).toEqual([0, null]);
  const files = readdirSync(folder)
    .sort()
    .map((name) => path.join(folder, name));
  expect(watch.stdout.trimEnd().split('\n')).toEqual(files);
  expect([folder, ...files].map((file) => statSync(file).mode & 0o777)).toEqual([0o700, 0o600, 0o600, 0o600]);
  expect(watch.stdout + watch.stderr).not.toMatch(/Erste|Zweite/);
});

test('a card that stays in is not written again after a restart of watch or of the service', async () => {
  const first = await gatewayWithReaders({ token: 'lasting' });
  const folder = folderForTest();
  const killed = await startWatch(first, folder);
  first.left.insert(cardOf('Bleibt'));
  await holds(folder, 'Bleibt');
  await killed.stop('SIGKILL');
  const watch = await startWatch(first, folder);
  await hasAskedAgain(first);

  await first.stop();
  await watch.says('service-unavailable');
  const second = await gatewayForTest({
    token: 'lasting',
    port: Number(portOf(first)[1]),
    drivers: [first.left],
  });
  await whenWaiting(second.hub, () => undefined);
  await second.call('POST', '/v1/read');
  first.left.insert(cardOf('Danach'));
  await holds(folder, 'Bleibt', 'Danach');
});

test("a card's problem is told once, and the next card is written", async () => {
  const gateway = await gatewayWithReaders();
  const folder = folderForTest();
  const watch = await startWatch(gateway, folder);
  gateway.left.insert(sampleCard('kvk-inconsistent'));
  await watch.says('kvk-inconsistent');
  await hasAskedAgain(gateway);
  gateway.left.insert(cardOf('Danach'));
  await holds(folder, 'Danach');
  expect(watch.stderr.match(/kvk-inconsistent/g)).toHaveLength(1);
});

test("a card that stayed in is not written again when its reader comes back after another reader's card", async () => {
  const shaky = new SimulatedReader('shaky');
  const start = shaky.start.bind(shaky);
  let link;
  shaky.start = (host) => start({ ...host, attach: (slot) => (link = host.attach(slot)) });
  const gateway = await gatewayWithReaders({ drivers: [shaky] });
  const folder = folderForTest();
  await startWatch(gateway, folder);
  shaky.insert(cardOf('Bleibt'));
  await holds(folder, 'Bleibt');
  link.report({ state: 'offline', fault: { reason: 'reader-unavailable' } });
  gateway.left.insert(cardOf('Andere'));
  await holds(folder, 'Bleibt', 'Andere');
  gateway.left.remove();
  shaky.wake();
  await hasAskedAgain(gateway);
  shaky.insert(cardOf('Danach'));
  await holds(folder, 'Bleibt', 'Andere', 'Danach');
});

test('GDT files are named by receiver, sender and a counter that passes over the files that are there', async () => {
  const gateway = await gatewayWithReaders();
  const folder = folderForTest();
  for (const name of ['EDV1EKG1.999', 'EDV1EKG1.001']) writeFileSync(path.join(folder, name), 'older');
  const args = ['--format', 'gdt', '--receiver', 'EDV1', '--sender', 'EKG1', '--mode', '664'];
  const watch = await startWatch(gateway, folder, args);
  gateway.left.insert(sampleCard('egk-long-names'));
  await watch.says(/EDV1EKG1.002: Card-Warnings: .*value-cut/);
  const [older, written] = ['001', '002'].map((number) => path.join(folder, `EDV1EKG1.${number}`));
  expect(readFileSync(older, 'latin1')).toBe('older');
  expect(readFileSync(written, 'latin1')).toMatch(/^01380006301\r\n/);
  expect(statSync(written).mode & 0o777).toBe(0o664);
});

test('a file that is not collected is not overwritten, and the next card follows once it is', async () => {
  const gateway = await gatewayWithReaders();
  const folder = folderForTest();
  const watch = await startWatch(gateway, folder, ['--name', 'card.json']);
  gateway.left.insert(cardOf('Erste'));
  await holds(folder, 'Erste');
  gateway.left.insert(cardOf('Zweite'));
  await watch.says('has not been collected');
  expect(familyNamesIn(folder)).toEqual(['Erste']);
  rmSync(path.join(folder, 'card.json'));
  await holds(folder, 'Zweite');
});

test("a file that nobody collects is removed, also by a later run, but no record and no other program's file", async () => {
  const gateway = await gatewayWithReaders({ demo: true });
  await gateway.call('POST', '/v1/simulator/remove');
  const folder = folderForTest();
  const name = ['--name', 'card.{n}'];
  const records = await startWatch(gateway, folder, [
    ...name,
    '--reader',
    'simulator-mobile',
    '--keep',
    '0.1',
  ]);
  await expect.poll(() => namesIn(folder)).toEqual(['card.001']);
  writeFileSync(path.join(folder, 'card.002'), 'of another program');
  const earlier = await startWatch(gateway, folder, name);
  gateway.left.insert(cardOf('Erste'));
  await expect.poll(() => earlier.stdout).toContain('card.003');
  await earlier.stop('SIGKILL');

  const later = await startWatch(gateway, folder, [...name, '--keep', '0.1']);
  await later.says('card.003 was not collected');
  gateway.left.insert(cardOf('Zweite'));
  await later.says('card.004 was not collected');
  expect([namesIn(folder), records.stderr]).toEqual([
    ['card.001', 'card.002'],
    expect.not.stringContaining('removed'),
  ]);
  expect((await gateway.call('GET', '/v1/simulator')).body.mobile.records).toBe(3);
});

test("behind a Konnektor, --online-check puts the receipt into the new card's file", async () => {
  const gateway = await gatewayForTest({ demo: true, demoKonnektor: true });
  const folder = folderForTest();
  await gateway.call('POST', '/v1/simulator/konnektor/remove');
  await startWatch(gateway, folder, ['--online-check', '--format', 'kvdt', '--name', 'card.xdt']);
  await gateway.call('POST', '/v1/simulator/konnektor/insert');
  await expect.poll(() => namesIn(folder)).toEqual(['card.xdt']);
  expect(readFileSync(path.join(folder, 'card.xdt'), 'latin1')).toContain('\r\n01030112\r\n');
});

test('a failure of the reader within a stay that has been read costs no card', async () => {
  const gateway = await gatewayWithReaders({ readerTiming: { retryMs: 100 } });
  const folder = folderForTest();
  const watch = await startWatch(gateway, folder);
  const hooks = {};
  gateway.right.insert(cardOf('Zweite'));
  gateway.left.insert(cardOf('Erste'), hooks);
  await watch.says('several-cards');
  hooks.beforeAccess = () => Promise.reject(new ProblemError('reader-busy'));
  gateway.hub.reader('left').doubt();
  await expect.poll(() => gateway.hub.reader('left').view.state).toBe('failed');
  gateway.right.remove();
  await watch.says('reader-busy');
  hooks.beforeAccess = undefined;
  await expect.poll(() => familyNamesIn(folder)).toEqual(['Erste']);
});

test('a folder that is away for a while costs no card', async () => {
  const gateway = await gatewayWithReaders();
  const folder = folderForTest();
  const watch = await startWatch(gateway, folder);
  rmSync(folder, { recursive: true });
  gateway.left.insert(cardOf('Erste'));
  await watch.says('cannot be written (ENOENT)');
  mkdirSync(folder);
  await holds(folder, 'Erste');
});

test('a wrong token ends watch with the problem', async () => {
  const watch = await startWatch({ ...(await gatewayForTest()), token: 'wrong' }, folderForTest());
  expect([await watch.exited, JSON.parse(watch.stdout).reason]).toEqual([[1, null], 'unauthorized']);
});

test.each([
  [[], 'needs --out DIR'],
  [['--out', '/dev/null/inbox'], 'cannot write to /dev/null/inbox'],
  [['--out', '/dev/null/inbox', '--acknowledge'], '--acknowledge needs --reader'],
  [['--out', '/dev/null/inbox', '--name', '../{name}'], '--name must be a file name'],
  [['--out', '/dev/null/inbox', '--mode', 'rw'], '--mode must be three octal digits'],
])('the wrong call watch %j is named', async (args, message) => {
  expect(await runCli(['watch', ...args])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
