/** Debian's Firefox, driven by WebDriver BiDi. */
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { WebSocket } from 'ws';

/** Under remote control, Firefox itself turns off updates, telemetry and its checks of the network. These are the rest. */
const QUIET = {
  'browser.newtabpage.enabled': false,
  'browser.newtab.preload': false,
  'browser.startup.page': 0,
  'dom.ipc.processPrelaunch.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.dns.disablePrefetch': true,
  'network.trr.mode': 5,
};

/** Among a page's errors, Firefox also logs each request that fails. */
const FAILED_REQUEST =
  /^(Cross-Origin Request Blocked|Firefox can.t establish|The connection to \S+ was interrupted)/;

async function connect(url) {
  const socket = new WebSocket(url);
  await once(socket, 'open');
  socket.on('error', () => undefined);
  let count = 0;
  socket.on('message', (data) => {
    const message = JSON.parse(data);
    socket.emit(message.type === 'event' ? message.method : `answer ${message.id}`, message);
  });
  async function send(method, params = {}) {
    const id = ++count;
    socket.send(JSON.stringify({ id, method, params }));
    const [answer] = await once(socket, `answer ${id}`, { signal: AbortSignal.timeout(90_000) });
    if (answer.type === 'error') throw new Error(`${method}: ${answer.error}: ${answer.message}`);
    return answer.result;
  }
  return { socket, send };
}

/** `hosts` are names for this machine. Pages from `publicPorts` count as pages from the internet. `policies` is the text of a policies.json. */
export async function launchFirefox(desktop, { hosts, publicPorts, policies }) {
  const [profile, downloads] = ['profile', 'downloads'].map((name) => path.join(desktop.home, name));
  for (const folder of [profile, downloads]) mkdirSync(folder);
  const preferences = {
    ...QUIET,
    'intl.accept_languages': 'en-GB',
    'browser.download.folderList': 2,
    'browser.download.dir': downloads,
    'browser.download.alwaysOpenPanel': false,
    'network.dns.localDomains': hosts.join(),
    'network.dns.disableIPv6': true,
    'network.lna.address_space.public.override': publicPorts.map((port) => `127.0.0.1:${port}`).join(),
  };
  const lines = Object.entries(preferences).map(
    (pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`,
  );
  writeFileSync(path.join(profile, 'user.js'), lines.join(''));

  const flags = '--headless --no-remote --remote-allow-system-access --remote-debugging-port 0 --profile';
  const command = ['firefox-esr', ...flags.split(' '), profile];
  if (policies) {
    mkdirSync(path.join(desktop.home, 'distribution'));
    writeFileSync(path.join(desktop.home, 'distribution/policies.json'), policies);
    const mount = 'mount --bind distribution /usr/lib/firefox-esr/distribution && exec "$@"';
    command.unshift('unshare', '--mount', 'sh', '-c', mount, 'sh');
  }
  const [url] = await desktop.run(command[0], command.slice(1)).says(/ws:\/\/\S+(?=\n)/);
  const { socket, send } = await connect(`${url}/session`);
  await send('session.new', { capabilities: { alwaysMatch: { acceptInsecureCerts: true } } });
  await send('session.subscribe', { events: ['log.entryAdded'] });
  socket.setMaxListeners(0);

  async function evaluate(context, expression) {
    const answer = await send('script.evaluate', { expression, target: { context }, awaitPromise: true });
    if (answer.type === 'exception') throw new Error(answer.exceptionDetails.text);
    return answer.result.value;
  }

  return {
    downloads,
    async newTab() {
      const { context } = await send('browsingContext.create', { type: 'tab' });
      const errors = [];
      socket.on('log.entryAdded', ({ params: { type, level, source, text } }) => {
        const isError = type === 'javascript' && level === 'error' && !FAILED_REQUEST.test(text);
        if (isError && source.context === context) errors.push(text);
      });
      return {
        goto: (url) => send('browsingContext.navigate', { context, url, wait: 'complete' }),
        reload: () => send('browsingContext.reload', { context, wait: 'complete' }),
        evaluate: (expression) => evaluate(context, expression),
        errors: async () => errors,
        toFront: () => send('browsingContext.activate', { context }),
        perform: (source) => send('input.performActions', { context, actions: [source] }),
        resize: (width, height) =>
          send('browsingContext.setViewport', { context, viewport: { width, height } }),
        close: () => send('browsingContext.close', { context }),
      };
    },
    /** Presses Allow or Block in Firefox's own question about access to this device. False if it is not asking. */
    async answerPrompt(label) {
      const { contexts } = await send('browsingContext.getTree', { 'moz:scope': 'chrome' });
      return evaluate(
        contexts[0].context,
        `(({ state, firstElementChild: prompt }) => {
          if (state !== 'open' || prompt.id !== 'loopback-network-notification') return false;
          [prompt.button, prompt.secondaryButton].find(({ label }) => label === '${label}').click();
          return true;
        })(PopupNotifications.panel)`,
      );
    },
  };
}
