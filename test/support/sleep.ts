/** Sleep and stalls for the built service. */
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { spawnGateway } from './gateway.js';

/** Each line on standard input moves the wall clock by so many seconds. */
const SLEEPER = `let slept = 0; const { now } = Date; Date.now = () => now() + slept;
  if ((await import('node:worker_threads')).isMainThread && !process.send)
    process.stdin.on('data', (seconds) => { slept += seconds * 1000; console.log('awake'); });`;

/** The built service until the test ends. Each `sleep()` takes `sleepSeconds` of its time, and none of the test's. */
export async function serveSleeper(args = [], sleepSeconds = 3600) {
  const gateway = await spawnGateway(args, {
    nodeArgs: ['--import', `data:text/javascript,${encodeURIComponent(SLEEPER)}`],
  });
  onTestFinished(() => gateway.stop('SIGKILL'));
  return {
    ...gateway,
    read: async (body) => (await gateway.call('POST', '/v1/read', { waitSeconds: 0, ...body })).body,
    /** A laptop's sleep: the wall clock moves on, and the timers' clock does not. A negative time sets the clock back. */
    async sleep(seconds = sleepSeconds) {
      gateway.child.stdin.write(`${seconds}\n`);
      await once(gateway.child.stdout, 'data');
    },
    /** The process stands still for six seconds, during which `meanwhile` runs. */
    async standStill(meanwhile = async () => {}) {
      gateway.child.kill('SIGSTOP');
      const [result] = await Promise.all([meanwhile(), setTimeout(6000)]);
      gateway.child.kill('SIGCONT');
      return result;
    },
  };
}
