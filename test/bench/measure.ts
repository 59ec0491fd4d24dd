import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function repeat(count, measure) {
  const results = [];
  while (results.length < count) results.push(await measure(results.length));
  return results;
}

/** One line of the report. Without a bound it only informs. */
export function figure(name, value, unit, { atMost, atLeast, note } = {}) {
  const met = value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity);
  const bound =
    atMost !== undefined ? `at most ${atMost}` : atLeast !== undefined ? `at least ${atLeast}` : '';
  const shown = `${Math.abs(value) >= 100 || Number.isInteger(value) ? Math.round(value) : value.toFixed(2)} ${unit}`;
  console.log(
    `${name.padEnd(52)}${shown.padEnd(14)}${bound.padEnd(17)}${(bound ? (met ? 'met' : 'MISSED') : '').padEnd(8)}${note ?? ''}`.trimEnd(),
  );
  if (!met) process.exitCode = 1;
}

/** The next matching event on a socket, with the time at which it reached this process. */
export async function arrivalOf({ socket }, type, readerId) {
  const signal = AbortSignal.timeout(30_000);
  let listener;
  const arrived = new Promise((resolve) => {
    listener = (data) => {
      const at = performance.now();
      const event = JSON.parse(data);
      if (event.type === type && (readerId === undefined || event.reader.id === readerId)) resolve(at);
    };
    socket.on('message', listener);
  });
  const late = once(signal, 'abort').then(() => Promise.reject(new Error(`no ${type} from ${readerId}`)));
  return Promise.race([arrived, late]).finally(() => socket.off('message', listener));
}

/** What a process uses, from Linux's /proc. */
export function usageOf(pid) {
  const read = (name) => readFileSync(`/proc/${pid}/${name}`, 'utf8');
  const tasks = readdirSync(`/proc/${pid}/task`);
  const ofTasks = (name) => tasks.map((task) => read(`task/${task}/${name}`));
  return {
    megabytes: (Number(/VmRSS:\s*(\d+)/.exec(read('status'))[1]) * 1024) / 1e6,
    cpuMs: ofTasks('schedstat').reduce((sum, line) => sum + parseInt(line) / 1e6, 0),
    handles: readdirSync(`/proc/${pid}/fd`).length,
    threads: tasks.length,
    children: ofTasks('children').join(' ').split(' ').filter(Boolean).length,
  };
}

const HEAP_PROBE = `import { getHeapSpaceStatistics } from 'node:v8';
process.on('SIGUSR2', () => {
  gc(); gc();
  const { heapUsed, external } = process.memoryUsage();
  const young = getHeapSpaceStatistics().find((space) => space.space_name === 'new_space');
  console.log('heap', heapUsed + external, young.physical_space_size);
});`;

/** The options of a gateway whose heap can be asked for. */
export const WITH_HEAP_PROBE = {
  nodeArgs: ['--expose-gc', '--import', `data:text/javascript,${encodeURIComponent(HEAP_PROBE)}`],
};

/**
 * In megabytes, after a full collection. `young` is the resident part of V8's young generation, which is empty by then.
 * V8 doubles it under load, up to 34 MB, at moments of its own choosing.
 */
export async function memoryOf({ child }) {
  child.kill('SIGUSR2');
  const [line] = await once(child.stdout, 'data');
  const [heap, young] = /heap (\d+) (\d+)/.exec(line).slice(1);
  return { heap: heap / 1e6, young: young / 1e6 };
}

export async function untilHealthy(gateway) {
  for (;;) {
    const { drivers } = (await gateway.call('GET', '/v1/status')).body;
    if (
      drivers.every(({ state }) => state === 'up') &&
      (await gateway.call('GET', '/health')).body.status === 'pass'
    )
      return;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
