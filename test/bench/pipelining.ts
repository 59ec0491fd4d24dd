/** Reads through the real libccid, while 50 clients without a token pipeline requests and read no answer. */
import { execFile } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { peakMegabytes } from '../support/pipeliners.js';
import { idIn } from '../usb/bus.js';
import { cardMs } from '../usb/firmware.js';
import { arrivalOf, figure, median, repeat } from './measure.js';
import { withGateway } from './pcsc.js';
import { NOTICE_MS, withUsb } from './usb.js';

const SECONDS = 30;

/** In a process of their own, so that they do not hold up the simulated card. */
function pipelinersOn({ url }) {
  const script = `import { startPipeliners } from ${JSON.stringify(import.meta.resolve('../support/pipeliners.ts'))};
    const stop = startPipeliners({ url: ${JSON.stringify(url)} }, 50);
    setTimeout(() => console.log(stop()), ${SECONDS * 1000});`;
  return promisify(execFile)(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
}

export const underPipelining = () =>
  withUsb((usb) =>
    withGateway(
      async (events, gateway) => {
        const reader = await usb.plug('SCR3310');
        await idIn(gateway, reader);
        await setTimeout(NOTICE_MS);
        // From the insertion to the answer, on a connection that is opened at that moment.
        const read = async () => {
          const start = performance.now();
          reader.insert(virtualCard(buildEgk()), { delayMs: cardMs });
          const { status } = await gateway.call('POST', '/v1/read', {}, { headers: { connection: 'close' } });
          if (status !== 200) throw new Error(`the read was answered with ${status}`);
          const ms = performance.now() - start;
          await Promise.all([arrivalOf(events, 'card.removed'), reader.pull()]);
          await setTimeout(NOTICE_MS);
          return ms;
        };
        const usual = median(await repeat(5, read));
        const [pipelining, end] = [pipelinersOn(gateway), performance.now() + SECONDS * 1000];
        const times = [];
        await setTimeout(1000);
        while (performance.now() < end - 2000) times.push(await read());
        const connections = Number((await pipelining).stdout);
        figure('Slowest read beside 50 pipelining clients / usual', Math.max(...times) / usual, '', {
          atMost: 1.5,
          note: `${times.length} reads, median ${median(times).toFixed(0)} ms against ${usual.toFixed(0)}`,
        });
        figure('  peak memory', peakMegabytes(gateway.child), 'MB', {
          atMost: 200,
          note: `${connections} connections`,
        });
      },
      { nodeArgs: ['--max-old-space-size=256'] },
    ),
  );
