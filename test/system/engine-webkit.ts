/** Debian's WebKitGTK, driven by WebKitWebDriver on a screen of its own. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { vi } from 'vitest';

const PORT = 4444;

/** WebDriver over HTTP has no log, and runs no script ahead of a page's own. So this sees what follows the load. */
const COLLECT_ERRORS = `if (!globalThis.errors) {
  globalThis.errors = [];
  addEventListener('error', ({ message }) => errors.push(message));
  addEventListener('unhandledrejection', ({ reason }) => errors.push(String(reason)));
  addEventListener('securitypolicyviolation', (event) => errors.push('Content-Security-Policy: ' + event.effectiveDirective));
}`;

async function request(method, route, body) {
  const signal = AbortSignal.timeout(90_000);
  const response = await fetch(`http://127.0.0.1:${PORT}${route}`, {
    method,
    body: JSON.stringify(body),
    signal,
  });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`${route}: ${value.error}: ${value.message}`);
  return value;
}

async function startDriver({ home, env, run, startScreen }, hosts) {
  await startScreen();
  // WebKit takes its language from the locale, which has to exist.
  symlinkSync('/usr/lib/locale/C.utf8', path.join(home, 'en_GB.UTF-8'));
  Object.assign(env, {
    LANG: 'en_GB.UTF-8',
    LOCPATH: home,
    GSETTINGS_BACKEND: 'memory',
    WEBKIT_DISABLE_COMPOSITING_MODE: '1',
  });
  // The toolbar would keep a window wider than a telephone.
  mkdirSync(path.join(home, '.config/gtk-3.0'), { recursive: true });
  writeFileSync(path.join(home, '.config/gtk-3.0/gtk.css'), '* { min-width: 0; padding: 0; margin: 0 }');
  // The C library looks up no name for it while 127.0.0.1 is the only address.
  execFileSync('ip', 'address replace 127.0.0.2/8 dev lo'.split(' '));
  writeFileSync(path.join(home, 'hosts'), `127.0.0.1 localhost ${hosts.join(' ')}\n`);
  run('unshare', [
    '--mount',
    'sh',
    '-c',
    `mount --bind hosts /etc/hosts && exec WebKitWebDriver --port=${PORT}`,
  ]);
  await vi.waitFor(() => request('GET', '/status'), { timeout: 60_000 });
}

/** `hosts` are names for this machine. */
export async function launchWebKit(desktop, { hosts }) {
  await startDriver(desktop, hosts);
  const capabilities = { alwaysMatch: { acceptInsecureCerts: true } };
  const { sessionId } = await request('POST', '/session', { capabilities });
  const send = (method, route, body) => request(method, `/session/${sessionId}${route}`, body);
  const first = await send('GET', '/window');
  let current = first;
  async function switchTo(handle) {
    if (handle !== current) await send('POST', '/window', { handle: (current = handle) });
  }

  return {
    downloads: desktop.home,
    async newTab() {
      await switchTo(first);
      const { handle } = await send('POST', '/window/new', { type: 'window' });
      const here = (...command) => switchTo(handle).then(() => send(...command));
      const execute = (script) => here('POST', '/execute/sync', { script, args: [] });
      const errors = [];
      async function gatherErrors() {
        errors.push(...(await execute('return globalThis.errors?.splice(0) ?? []')));
        return errors;
      }
      async function load(route, body) {
        await gatherErrors();
        await here('POST', route, body);
        await execute(COLLECT_ERRORS);
      }
      return {
        goto: (url) => load('/url', { url }),
        reload: () => load('/refresh', {}),
        evaluate: (expression) => execute(`return ${expression}`),
        errors: gatherErrors,
        toFront: () => switchTo(handle),
        perform: (source) => here('POST', '/actions', { actions: [source] }),
        resize: (width, height) => here('POST', '/window/rect', { width, height }),
        close: () => here('DELETE', '/window'),
      };
    },
  };
}
