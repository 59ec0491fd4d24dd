import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { startGateway as start } from '../../service/app/gateway.js';
import { defaultConfig } from '../../service/config/load.js';
import { SILENT } from '../../service/support/log.js';

/** Today's built command line, unless EGK_TEST_MAIN names another, such as a release's. */
export const MAIN = path.resolve(
  process.env.EGK_TEST_MAIN || path.join(import.meta.dirname, '../../dist/service/cli/main.js'),
);

const PATIENCE_MS = 30_000;

export const scratchFolder = () => mkdtempSync(path.join(tmpdir(), 'egk-test-'));

/** Collects a socket's events. `next(type)` gives the first of that type after the one it gave last. */
export async function listen(url, options = {}) {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), options);
  const all = [];
  let position = 0;
  socket.on('message', (data) => all.push(JSON.parse(String(data))));
  const closed = new Promise((resolve) =>
    socket.on('close', (code, reason) => resolve({ code, reason: String(reason) })),
  );
  socket.on('error', () => undefined);
  await once(socket, 'open');

  async function next(type, matches = () => true) {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    for (;;) {
      const index = all.findIndex((event, at) => at >= position && event.type === type && matches(event));
      if (index >= 0) return all[(position = index + 1) - 1];
      await once(socket, 'message', { signal }).catch(() => {
        throw new Error(
          `no ${type}; got ${all.slice(position).map((event) => event.problem?.reason ?? event.type)}`,
        );
      });
    }
  }
  return { socket, all, next, closed, close: () => socket.terminate() };
}

/** Calls as the owner. A header set to undefined is left out. */
export function clientFor(url, token) {
  const authorization = `Bearer ${token}`;
  async function call(method, route, body, { headers = {}, signal } = {}) {
    const given = Object.entries({ authorization, ...headers }).filter(([, value]) => value !== undefined);
    const request = http.request(url + route, { method, headers: Object.fromEntries(given), signal });
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    request.on('error', () => undefined).end(isRaw ? body : JSON.stringify(body));
    const [response] = await once(request, 'response');
    const bytes = await buffer(response);
    const isJson = /json/.test(response.headers['content-type'] ?? '') && bytes.length > 0;
    const text = bytes.toString();
    return {
      status: response.statusCode,
      headers: response.headers,
      body: isJson ? JSON.parse(text) : text,
      bytes,
    };
  }
  /** `query` is such as `?reader=simulator`. */
  const events = (query = '') => listen(`${url}/v1/events${query}`, { headers: { authorization } });
  return { url, token, call, events };
}

/** The service in this process, on a free port, without PC/SC. It looks at slots far more often than usual. */
export async function startGateway({ drivers, log = SILENT, readerTiming, ...settings } = {}) {
  const folder = scratchFolder();
  const config = {
    ...defaultConfig({}),
    port: 0,
    listen: ['127.0.0.1'],
    pcsc: false,
    stateDir: folder,
    ...settings,
  };
  const quick = { lookMs: 20, recordMs: 200, retryMs: 20, longestRetryMs: 200, ...readerTiming };
  const gateway = await start(config, { log, drivers, readerTiming: quick });
  return {
    ...clientFor(gateway.url, gateway.token),
    hub: gateway.hub,
    stateDir: config.stateDir,
    async stop() {
      await gateway.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** The environment of a command line that finds none of this machine's settings. */
export function cleanEnvironment(folder, env = {}) {
  // With NODE_EXTRA_CA_CERTS, Node parses every certificate before it runs any program.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(EGK_GATEWAY_|NODE_EXTRA_CA_CERTS)/.test(name),
  );
  return { ...Object.fromEntries(inherited), XDG_CONFIG_HOME: folder, XDG_STATE_HOME: folder, ...env };
}

/** The built `egk-gateway serve`, on a free port unless `args` name one. `stop()` gives its exit code. */
export async function spawnGateway(
  args = [],
  { env = {}, node = process.execPath, nodeArgs = [], main = MAIN } = {},
) {
  const folder = scratchFolder();
  const environment = cleanEnvironment(folder, {
    EGK_GATEWAY_PORT: '0',
    EGK_GATEWAY_LISTEN: '127.0.0.1',
    EGK_GATEWAY_TOKEN: 'token-of-the-tests',
    ...env,
  });
  const child = spawn(node, [...nodeArgs, main, 'serve', ...args], { env: environment });
  const exited = once(child, 'close');
  let output = '';
  const url = await new Promise((resolve, reject) => {
    const collect = (chunk) => {
      output += chunk;
      const found = output.length < 100_000 && /is listening on (\S+)\n/.exec(output);
      if (found) resolve(found[1]);
    };
    child.stdout.on('data', collect);
    child.stderr.on('data', collect);
    exited.then(() => reject(new Error(`the service ended: ${output}`)));
  });
  return {
    ...clientFor(url, environment.EGK_GATEWAY_TOKEN),
    child,
    stateDir: path.join(folder, 'egk-gateway'),
    /** Standard output and the log so far. */
    output: () => output,
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      const [code] = await exited;
      rmSync(folder, { recursive: true, force: true });
      return code;
    },
  };
}

/** Runs the built command line to its end. */
export async function runCli(
  args,
  { env = {}, input = '', main = MAIN, node = process.execPath, ...options } = {},
) {
  const folder = scratchFolder();
  const child = spawn(node, [main, ...args], { env: cleanEnvironment(folder, env), ...options });
  child.stdin.on('error', () => undefined).end(input);
  const [bytes, stderr, [code]] = await Promise.all([
    buffer(child.stdout),
    buffer(child.stderr),
    once(child, 'close'),
  ]);
  rmSync(folder, { recursive: true, force: true });
  return { code, stdout: bytes.toString(), stderr: stderr.toString(), bytes };
}
