/** What the browsers need of the system: a home of their own, and programs that end with their children. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../support/gateway.js';

const START_MS = 120_000;

function requireIsolation() {
  if (!process.env.EGK_TEST_ISOLATED) throw new Error('Run the browsers inside test/system/isolate.');
}

/** Gives the loopback device an address of a local network, until the test ends. */
export function privateAddressForTest() {
  requireIsolation();
  const address = '192.168.77.1';
  const change = (verb) => void execFileSync('ip', ['address', verb, `${address}/32`, 'dev', 'lo']);
  change('replace');
  onTestFinished(() => change('delete'));
  return address;
}

export function privateDesktop() {
  requireIsolation();
  const home = scratchFolder();
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home, LANG: 'C.UTF-8', NO_AT_BRIDGE: '1' };
  const running = [];
  const desktop = {
    home,
    env,
    /** Starts a program. `says(pattern)` waits until its output matches. */
    run(command, args) {
      const child = spawn(command, args, { env, cwd: home, detached: true });
      let output = '';
      child.on('error', (error) => (output += error.message));
      for (const stream of [child.stdout, child.stderr])
        stream.setEncoding('utf8').on('data', (text) => child.emit('output', (output += text)));
      const ended = new AbortController();
      child.on('close', () => ended.abort());
      running.push(child);
      async function says(pattern) {
        const signal = AbortSignal.any([ended.signal, AbortSignal.timeout(START_MS)]);
        while (!pattern.test(output))
          await once(child, 'output', { signal }).catch(() => {
            throw new Error(`${command} did not start: ${output}`);
          });
        return pattern.exec(output);
      }
      return { says };
    },
    /** Programs that start afterwards show their windows on it. */
    async startScreen() {
      const screen = '-displayfd 1 -nolisten tcp -nolisten unix -screen 0 1400x2400x24';
      const [, display] = await desktop.run('Xvfb', screen.split(' ')).says(/^(\d+)\n/m);
      env.DISPLAY = `:${display}`;
    },
    async stop() {
      for (const child of running.reverse()) {
        if (!child.pid || child.exitCode !== null || child.signalCode) continue;
        process.kill(-child.pid, 'SIGTERM');
        await once(child, 'exit');
      }
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  return desktop;
}
