/** Debian's Chromium, and pages of other origins to open in it. */
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { packageFile } from '../../service/support/package.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function launchChromium(args = []) {
  const executablePath = (process.env.PATH ?? '')
    .split(path.delimiter)
    .map((folder) => path.join(folder, 'chromium'))
    .find((file) => existsSync(file));
  if (!executablePath) throw new Error('The browser tests need chromium on PATH.');
  return chromium.launch({ executablePath, args: [...QUIET, ...args] });
}

/** A page in a profile of its own, until the test ends. `page.errors` collects what it throws, and what its policy refuses. */
export async function openPage(browser, url, options = {}) {
  const context = await browser.newContext({ locale: 'en-GB', ...options });
  onTestFinished(() => context.close());
  const page = Object.assign(await context.newPage(), { errors: [] });
  page.on('pageerror', (error) => page.errors.push(error.message));
  page.on(
    'console',
    (message) => /Content Security|Trusted/.test(message.text()) && page.errors.push(message.text()),
  );
  await page.goto(url);
  return page;
}

export const openConsole = (browser, { url, token }, options) =>
  openPage(browser, `${url}/#token=${token}`, options);

/** Waits until the visible text of a page or an element has `text` in it. */
export function shows(where, text) {
  const element = 'goto' in where ? where.locator('body') : where;
  return expect.poll(() => element.innerText()).toContain(text);
}

export const press = (page, name) => page.getByRole('button', { name }).click();

export const goTo = (page, name) => page.getByRole('navigation').getByRole('link', { name }).click();

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, button)]);
  return {
    url: download.url(),
    name: download.suggestedFilename(),
    bytes: await buffer(await download.createReadStream()),
  };
}

const FILES = { '/dist/client/index.js': 'text/javascript', '/clients/examples/page.html': 'text/html' };

const EMPTY_PAGE = `<!doctype html>
  <script type="importmap">{ "imports": { "egk-gateway/client": "/dist/client/index.js" } }</script>
  <output id="output"></output>`;

/** A web application's server: the client, the example page, and at `/` an empty page, with `?policy=` as its CSP. */
export async function startSite() {
  const server = http.createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://site');
    const policy = searchParams.get('policy');
    response.writeHead(200, {
      'content-type': `${FILES[pathname] ?? 'text/html'}; charset=utf-8`,
      ...(policy && { 'content-security-policy': policy }),
    });
    response.end(FILES[pathname] ? readFileSync(packageFile(pathname)) : EMPTY_PAGE);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  return {
    port,
    origin: `http://127.0.0.1:${port}`,
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** Reads the code that `page` shows, and approves the request with that code in the console. */
export async function approveInConsole(consolePage, page) {
  await shows(page, 'Approve code');
  const [code] = /\d{6}/.exec(await page.locator('output').innerText());
  await goTo(consolePage, 'Applications');
  const request = consolePage.locator('.request', { hasText: code });
  await shows(request, new URL(page.url()).origin);
  await press(request, 'Approve');
}
