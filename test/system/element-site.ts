/** A web application that has only the tag <egk-reader> and its listeners, under the strictest policy. */
import { once } from 'node:events';
import http from 'node:http';
import { build } from 'esbuild';
import { expect } from 'vitest';
import { packageFile } from '../../service/support/package.js';
import { pairingsOf } from '../client/support.js';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "frame-src 'self'",
  "img-src 'self'",
  'connect-src http://127.0.0.1:* ws://127.0.0.1:*',
  "form-action 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const SCRIPT = `import 'egk-gateway/element';
  globalThis.cards = [];
  globalThis.problems = [];
  document.addEventListener('card', ({ detail }) => cards.push(detail.person.familyName));
  document.addEventListener('problem', ({ detail }) => problems.push(detail.reason));`;

const STYLE = `body { font-family: sans-serif; max-width: 36rem; }
  @media (prefers-color-scheme: dark) { body { font-family: serif; color: #e8e8e8; background: #16181d; } }`;

const pageWith = (content) => `<!doctype html><html lang="en"><title>Reception</title>
  <link rel="stylesheet" href="/style.css"><script type="module" src="/script.js"></script>
  <main><h1>Reception</h1>${content}</main>`;

/** The query of a page gives the element's attributes. `/twice` has that page twice, side by side. */
export async function startElementSite() {
  const stdin = { contents: SCRIPT, resolveDir: packageFile('.') };
  const { outputFiles } = await build({ stdin, bundle: true, format: 'esm', write: false });
  const server = http.createServer((request, response) => {
    const { pathname, search, searchParams } = new URL(request.url, 'http://site');
    const attributes = [...searchParams].map(([name, value]) => `${name}="${value}"`).join(' ');
    const [type, body] = {
      '/script.js': ['javascript', outputFiles[0].text],
      '/style.css': ['css', STYLE],
      '/twice': ['html', pageWith(`<iframe src="/${search}"></iframe>`.repeat(2))],
    }[pathname] ?? ['html', pageWith(`<egk-reader ${attributes}></egk-reader>`)];
    response.writeHead(200, {
      'content-type': `text/${type}; charset=utf-8`,
      'content-security-policy': POLICY,
    });
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const origin = `http://127.0.0.1:${port}`;
  return {
    port,
    origin,
    address: (attributes, path = '/') => `${origin}${path}?${new URLSearchParams(attributes)}`,
    stop: () => void server.close().closeAllConnections(),
  };
}

/** What the element in a page of any browser shows, and what it has given to that page. */
export function elementIn(page, window = 'window') {
  const text = () =>
    page.evaluate(`${window}.document.querySelector('egk-reader')?.shadowRoot?.firstChild.innerText ?? ''`);
  const shows = (part) => expect.poll(text).toContain(part);
  async function code() {
    await expect.poll(text).toMatch(/\d{6}/);
    return /\d{6}/.exec(await text())[0];
  }
  return {
    text,
    shows,
    code,
    cards: () => page.evaluate(`${window}.cards`),
    problems: () => page.evaluate(`${window}.problems`),
    /** Approves the request whose code is shown, and gives the pairing's id. */
    async approveAt(gateway) {
      const shown = await code();
      const { id } = (await pairingsOf(gateway)).find((request) => request.code === shown);
      expect((await gateway.call('POST', `/v1/pairings/${id}/approve`, {})).status).toBe(200);
      return id;
    },
  };
}
