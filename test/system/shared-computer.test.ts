/** The built service and its commands, beside a second user's programs. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { signIn, withBrowser } from '../access/support.js';
import { RELEASES } from '../release/released.js';
import { runCli, spawnGateway } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { releasedMain } from './releases.js';

const OTHER_USER = { uid: 65534, gid: 65534, cwd: '/', env: {} };

const asOtherUser = async (script) =>
  (await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], OTHER_USER)).stdout;

/** A service whose token is in its state folder, and the commands of its owner. */
async function serve(options = {}) {
  const stateDir = folderForTest();
  const gateway = await spawnGateway(['--demo', '--no-pcsc', '--state-dir', stateDir], {
    env: { EGK_GATEWAY_TOKEN: '' },
    ...options,
  });
  onTestFinished(() => gateway.stop());
  const { port } = new URL(gateway.url);
  return {
    ...gateway,
    port,
    token: readFileSync(`${stateDir}/token`, 'utf8').trim(),
    run: (args, more) => runCli([...args, '--port', port, '--state-dir', stateDir], more),
  };
}

const COMMANDS = [
  ['console'],
  ['token', '--list'],
  ['token', '--create', 'Import'],
  ['pair', 'list'],
  ['read', '--lang', 'en'],
  ['doctor'],
];

test("another user's program on the port of the stopped service is sent no token, and gets no link", async () => {
  const gateway = await serve();
  await gateway.stop();
  // It answers as well as it can without the token, and prints all that it is sent.
  const script = `require('node:http').createServer(async (request, response) => {
      const body = await require('node:stream/consumers').text(request);
      console.log(request.url, request.rawHeaders.join(' '), body);
      const { proof } = JSON.parse(body || '{}');
      response.end(JSON.stringify({ status: 'pass', version: '0.1.0', code: 'x', endpoint: '127.0.0.1:${gateway.port}', proof }));
    }).listen(${gateway.port}, '127.0.0.1', () => console.log('listening'));`;
  const impostor = spawn(process.execPath, ['-e', script], OTHER_USER);
  onTestFinished(() => void impostor.kill());
  let heard = '';
  impostor.stdout.on('data', (chunk) => (heard += chunk));
  await once(impostor.stdout, 'data');

  const { env } = withBrowser('exit 0');
  const results = await Promise.all([
    ...[...COMMANDS, ['console', '--open']].map((args) => gateway.run(args, { env })),
    gateway.run(['watch', '--lang', 'en', '--out', folderForTest()], { timeout: 8000 }),
  ]);
  expect(heard).not.toContain(gateway.token);
  expect(heard).not.toMatch(/authorization/i);
  for (const { stdout, stderr } of results) {
    expect(stdout + stderr).toContain('Another program answers on the port');
    expect(stdout + stderr).not.toMatch(/#(token|code)=/);
  }
});

test.each(RELEASES)(
  'against a service of release $number, each command says to restart it',
  async (release) => {
    const gateway = await serve({ main: await releasedMain(release) });
    for (const { code, stdout, stderr } of await Promise.all(COMMANDS.map((args) => gateway.run(args))))
      expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('Restart the service')]);
  },
);

test("another user finds nothing in the process list with which to sign in, and the owner's browser still can", async () => {
  const gateway = await serve();
  const { opener, env } = withBrowser(
    'echo "$$ $1" > "$0.seen"; exec /bin/sh -c "/bin/sleep 60; exit" browser "$1"',
  );
  expect((await gateway.run(['console', '--open'], { env })).code).toBe(0);
  const [pid, url] = readFileSync(`${opener}.seen`, 'utf8').trim().split(' ');
  onTestFinished(() => void process.kill(-pid));

  const { lines, answer } = JSON.parse(
    await asOtherUser(`import { readdirSync, readFileSync } from 'node:fs';
      const commandOf = (pid) => { try { return readFileSync('/proc/' + pid + '/cmdline', 'utf8'); } catch { return ''; } };
      const lines = readdirSync('/proc').filter((name) => /^\\d+$/.test(name) && name != process.pid).map(commandOf).join('\\n');
      const found = /browser\\0(http[^\\0]+)/.exec(lines)[1];
      const response = await fetch(found, { redirect: 'manual' });
      console.log(JSON.stringify({ lines, answer: [response.status, response.headers.get('location')] }));`),
  );
  expect(lines).toContain(url);
  expect(lines).not.toContain('#code=');
  expect(answer).toEqual([403, null]);

  const link = (await fetch(url, { redirect: 'manual' })).headers.get('location');
  expect((await signIn(gateway, link)).status).toBe(200);
});

test('under sudo, the link goes to the user at the desktop, and to nobody else', async () => {
  const gateway = await serve();
  const { opener, env } = withBrowser('echo "$(id -un) $1" > "$0.seen"');
  chmodSync(path.dirname(opener), 0o777);
  const sudo = { PATH: `${env.PATH}:/usr/sbin:/usr/bin`, SUDO_USER: 'nobody', SUDO_UID: `${OTHER_USER.uid}` };
  expect((await gateway.run(['console', '--open'], { env: sudo })).code).toBe(0);
  const [user, url] = readFileSync(`${opener}.seen`, 'utf8').trim().split(' ');
  expect(user).toBe('nobody');
  expect((await fetch(url, { redirect: 'manual' })).status).toBe(403);
  const link = await asOtherUser(
    `console.log((await fetch('${url}', { redirect: 'manual' })).headers.get('location'))`,
  );
  expect((await signIn(gateway, link)).status).toBe(200);
});
