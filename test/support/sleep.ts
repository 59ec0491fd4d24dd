/** Sleep and stalls for the built service. */
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { spawnGateway } from './gateway.js';

const sleeper = (seconds) => `let slept = 0; const { now } = Date; Date.now = () => now() + slept;
  process.on('SIGUSR2', () => { slept += ${seconds} * 1000; console.log('awake'); });`;

/** The built service until the test ends. Each `sleep()` takes `sleepSeconds` of its time, and none of the test's. */
export async function serveSleeper(args = [], sleepSeconds = 3600) {
  const gateway = await spawnGateway(args, {
    nodeArgs: ['--import', `data:text/javascript,${encodeURIComponent(sleeper(sleepSeconds))}`],
  });
  onTestFinished(() => gateway.stop('SIGKILL'));
  return {
    ...gateway,
    read: async (body) => (await gateway.call('POST', '/v1/read', { waitSeconds: 0, ...body })).body,
    /** A laptop's sleep: the wall clock moves on, and the timers' clock does not. */
    async sleep() {
      gateway.child.kill('SIGUSR2');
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
