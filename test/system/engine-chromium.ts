/** Debian's Chromium, driven by Playwright. It has a screen of its own, since it asks no questions without one. */
import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

const QUIET = '--disable-gpu --disable-quic --disable-background-networking --disable-component-update';

/** `hosts` are names for this machine. Pages from `publicPorts` count as pages from the internet, with HTTPS. */
export async function launchChromium(desktop, { hosts, publicPorts }) {
  await desktop.startScreen();
  const publicOrigins = hosts.flatMap((host) => publicPorts.map((port) => `http://${host}:${port}`));
  const browser = await chromium.launch({
    executablePath: '/usr/bin/chromium',
    headless: false,
    env: desktop.env,
    args: [
      ...QUIET.split(' '),
      `--unsafely-treat-insecure-origin-as-secure=${publicOrigins.join()}`,
      `--host-resolver-rules=${hosts.map((host) => `MAP ${host} 127.0.0.1`).join()}`,
      `--ip-address-space-overrides=${publicPorts.map((port) => `127.0.0.1:${port}=public`).join()}`,
    ],
  });
  const context = await browser.newContext({ locale: 'en-GB', ignoreHTTPSErrors: true });

  return {
    async newTab() {
      const page = await context.newPage();
      const errors = [];
      page.on('pageerror', ({ message }) => errors.push(message));
      page.on('console', (line) => /Content Security|Trusted/.test(line.text()) && errors.push(line.text()));
      const key = (value) => ({ '\uE007': 'Enter', '\uE004': 'Tab' })[value] ?? value;
      const steps = {
        pointerMove: ({ x, y }) => page.mouse.move(x, y),
        pointerDown: () => page.mouse.down(),
        pointerUp: () => page.mouse.up(),
        keyDown: ({ value }) => page.keyboard.down(key(value)),
        keyUp: ({ value }) => page.keyboard.up(key(value)),
      };
      return {
        goto: (url) => page.goto(url),
        reload: () => page.reload(),
        evaluate: (expression) => page.evaluate(expression),
        frames: () => page.frames(),
        errors: async () => errors,
        toFront: () => page.bringToFront(),
        async perform({ actions }) {
          for (const action of actions) await steps[action.type](action);
        },
        resize: (width, height) => page.setViewportSize({ width, height }),
        close: () => page.close(),
      };
    },
    /** Closes Chromium's question about access to this device, if it is asking, and answers neither way. */
    dismissPrompt: () =>
      execFileSync('xdotool', 'mousemove 250 130 click 1 key Escape'.split(' '), { env: desktop.env }),
    close: () => browser.close(),
  };
}
