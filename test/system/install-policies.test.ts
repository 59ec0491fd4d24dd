import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { inProject } from '../../deploy/packaging/workspace.js';
import { ORIGIN } from '../client/support.js';
import { startGateway } from '../support/gateway.js';
import { startSite } from './browser.js';
import { launch } from './engines.js';
import { SYSTEM_PATH, throwAwayRoot } from './install-root.js';

const QUIET =
  '--headless --no-sandbox --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync';

/** A page that tells its server whether it may reach the gateway, and goes on to `next`. */
async function servePage(gatewayUrl, next = 'about:blank') {
  const script = `
    const { state } = await navigator.permissions.query({ name: 'loopback-network' });
    const reached = state === 'granted' && (await fetch('${gatewayUrl}/health', { mode: 'no-cors' }).then(() => true, () => false));
    await fetch('/report?' + new URLSearchParams({ state, reached }));
    location = '${next}';`;
  const page = { report: undefined };
  const server = createServer((request, response) => {
    if (request.url.startsWith('/report?')) page.report = request.url.slice('/report?'.length);
    response.setHeader('content-type', 'text/html').end(`<script type="module">${script}</script>`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const address = `127.0.0.1:${server.address().port}`;
  return Object.assign(page, { address, url: `http://${address}` });
}

test('the policy template lets the public page that it names reach the gateway unasked, and no other', async () => {
  const gateway = await startGateway();
  onTestFinished(() => gateway.stop());
  const other = await servePage(gateway.url);
  const named = await servePage(gateway.url, other.url);

  const root = throwAwayRoot();
  onTestFinished(() => root.discard());
  const template = readFileSync(inProject('deploy/browser-policies/egk-gateway.json'), 'utf8');
  mkdirSync(root.file('etc/chromium/policies/managed'), { recursive: true });
  writeFileSync(
    root.file('etc/chromium/policies/managed/egk-gateway.json'),
    template.replaceAll(ORIGIN, named.url),
  );

  const asPublic = `--ip-address-space-overrides=${named.address}=public,${other.address}=public`;
  const flags = [...QUIET.split(' '), '--remote-debugging-port=0', '--user-data-dir=/tmp/profile', asPublic];
  const browser = spawn('chroot', [root.folder, 'chromium', ...flags, named.url], {
    env: { PATH: SYSTEM_PATH, HOME: '/root' },
    stdio: 'ignore',
    detached: true,
  });
  onTestFinished(() => void process.kill(-browser.pid, 'SIGKILL'));

  await expect.poll(() => named.report, { timeout: 90_000 }).toBe('state=granted&reached=true');
  await expect.poll(() => other.report).toMatch(/^state=(prompt|denied)&/);
});

test("Firefox's policy template lets the public page that it names reach the gateway unasked, and no other", async () => {
  const [gateway, site] = await Promise.all([startGateway(), startSite()]);
  onTestFinished(() => Promise.all([gateway.stop(), site.stop()]));
  const browser = await launch('Firefox', {
    hosts: ['praxis.example', 'other.example'],
    publicPorts: [site.port],
    policies: readFileSync(inProject('deploy/browser-policies/firefox.json'), 'utf8'),
  });
  onTestFinished(() => browser.close());
  const reachFrom = async (host) =>
    (await browser.open(`http://${host}:${site.port}`)).evaluate(
      `fetch('${gateway.url}/v1/about').then(() => 'reached', () => 'refused')`,
    );
  expect(await reachFrom('praxis.example')).toBe('reached');
  const [other] = await Promise.all([reachFrom('other.example'), browser.answerPrompt('Block')]);
  expect(other).toBe('refused');
});
