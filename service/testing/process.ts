/** The gateway gets a process of its own, so that a test's fake timers, mocks and breakpoints do not reach it. */
import { fork } from 'node:child_process';
import { packageFile } from '../support/package.js';
import type { Report, Settings, Started } from './messages.js';

export async function startProcess(settings: Settings): Promise<Started & { stop(): Promise<void> }> {
  const child = fork(packageFile('dist/service/testing/gateway.entry.js'), [JSON.stringify(settings)], {
    // Flags such as --inspect are meant for the test.
    execArgv: [],
    // Whatever kills the test's process group leaves the gateway time to tidy up.
    detached: true,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const ended = new Promise((resolve) => child.once('exit', resolve));
  const report = await new Promise<Report>((resolve, reject) => {
    child.once('message', resolve).on('error', reject);
    child.once('disconnect', () => resolve({ refusal: 'its process has ended' }));
  });

  async function stop(): Promise<void> {
    child.ref();
    if (child.connected) child.disconnect();
    await ended;
  }

  if ('refusal' in report) {
    await stop();
    throw new Error(`The test gateway did not start: ${report.refusal}`);
  }
  // A test that forgets `stop` still ends.
  child.unref();
  child.channel?.unref();
  return { ...report, stop };
}
