/** Follows the tutorial, with the files and the commands that stand in it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { inProject } from '../../deploy/packaging/workspace.js';
import { applicationOf } from '../client/support.js';
import { cleanEnvironment, clientFor, spawnGateway } from '../support/gateway.js';
import { fileForTest } from '../support/scratch.js';
import { launchChromium, openPage, press, shows } from './browser.js';
import { elementIn } from './element-site.js';
import { CLIENT_TARBALL } from './install-files.js';
import { vendorProject } from './vendor-project.js';

const TUTORIAL = readFileSync(inProject('docs/developers/tutorial.md'), 'utf8');

/** Each block of code, with the file that the sentence before it names. */
const BLOCKS = [...TUTORIAL.matchAll(/(?:(?:Write|Add to) `(\S+)`:\n\n)?```(\w+)\n(.*?)```/gs)].map(
  ([, file, language, code]) => ({ file, language, code }),
);

const commandWith = (words) =>
  BLOCKS.find(({ language, code }) => language === 'sh' && code.includes(words)).code.trim();

const project = vendorProject(CLIENT_TARBALL);
let browser;

beforeAll(async () => {
  // These three would need the registry, so they are the checkout's own.
  for (const name of ['esbuild', 'playwright-core'])
    symlinkSync(inProject('node_modules', name), project.file(`node_modules/${name}`));
  symlinkSync(inProject(), project.file('node_modules/egk-gateway'));
  mkdirSync(project.file('node_modules/.bin'), { recursive: true });
  symlinkSync(inProject('node_modules/.bin/esbuild'), project.file('node_modules/.bin/esbuild'));
  symlinkSync(inProject('dist/service/cli/main.js'), project.file('node_modules/.bin/egk-gateway'));

  for (const { file, code } of BLOCKS.filter((block) => block.file))
    project.write(
      file,
      (existsSync(project.file(file)) ? readFileSync(project.file(file), 'utf8') : '') + code,
    );
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** Runs a command in a terminal of its own, until it says `ready`. It is stopped when the test ends, at the latest. */
async function start(command, ready) {
  const env = cleanEnvironment(project.folder, { NO_COLOR: '1' });
  const shell = spawn('sh', ['-c', command], { cwd: project.folder, env, detached: true });
  const closed = once(shell, 'close');
  let output = '';
  for (const stream of [shell.stdout, shell.stderr]) stream.on('data', (text) => (output += text));
  onTestFinished(async () => {
    process.kill(-shell.pid, 'SIGTERM');
    await closed;
  });
  await expect.poll(() => output).toContain(ready);
}

const servePage = () => start(commandWith('npx esbuild'), '127.0.0.1:8000');

test('every block of a page or a script belongs to a file, so that none is left out here', () => {
  const scripts = BLOCKS.filter(({ language }) => ['js', 'html'].includes(language));
  expect(new Set(scripts.map(({ file }) => file))).toEqual(
    new Set(['www/index.html', 'reception.js', 'reception.test.mjs']),
  );
});

test('the page pairs with the demo, obeys verdicts, handles failures and empties the mobile terminal', async () => {
  await Promise.all([start(commandWith('serve --demo'), 'is listening'), servePage()]);
  const token = await project.node('node_modules/.bin/egk-gateway', 'token');
  const gateway = clientFor('http://127.0.0.1:23021', token.trim());
  /** As the console does it, by the title that the tutorial gives. */
  async function insert(title) {
    expect(TUTORIAL).toContain(`**${title}**`);
    const { samples } = (
      await gateway.call('GET', '/v1/simulator', undefined, { headers: { 'accept-language': 'en' } })
    ).body;
    await gateway.call('POST', '/v1/simulator/insert', {
      sample: samples.find((one) => one.title === title).name,
    });
  }
  const approve = (words, code) => project.run('sh', '-c', commandWith(words).replace('CODE', code));

  const page = await openPage(browser, 'http://127.0.0.1:8000');
  const element = elementIn(page);
  await approve('pair approve CODE\n', await element.code());
  await insert('eGK (G2.1)');
  await shows(page, 'Hößler: may be billed');
  await insert('eGK whose cover has ended');
  await shows(page, 'Wendländer: not to be billed. Ask for another card');

  await insert('eGK with damaged data');
  await shows(page, 'enter the patient by hand');
  await insert('Blocked eGK');
  await element.shows('blocked');
  expect(await page.locator('output').innerText()).toBe('');

  await press(page, 'Fetch home visits');
  await shows(page, 'and allow erasing');
  await approve('--allow-erase', /\d{6}/.exec(await page.locator('output').innerText())[0]);
  await shows(page, 'The terminal is empty.');
  expect(await page.getByRole('listitem').count()).toBe(2 + 3);
  expect((await gateway.call('GET', '/v1/simulator')).body.mobile.records).toBe(0);
  expect(page.errors).toEqual([]);
});

test("the tutorial's own test passes", async () => {
  await servePage();
  const report = await project.run(
    'sh',
    '-c',
    `CHROMIUM=$(command -v chromium) ${commandWith('node --test')}`,
  );
  expect(report).toMatch(/pass 1\n.*fail 0\n/);
});

test("with the roll-out's configuration, the application pairs without a person", async () => {
  const { code } = BLOCKS.find(({ language }) => language === 'json');
  const gateway = await spawnGateway(['--demo', '--no-pcsc', '--config', fileForTest('config.json', code)]);
  onTestFinished(() => gateway.stop());
  const { client } = applicationOf(gateway);
  await client.pair({ onCode: () => expect.unreachable('A code was shown.') });
  expect((await client.next()).valid).toBe(true);
});
