import { REAL_TIMING } from '../../service/drivers/simulator/konnektor/timing.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { flagsOf, startKonnektor } from '../konnektor/server.js';
import { spawnGateway } from '../support/gateway.js';
import { figure, median, repeat, untilHealthy } from './measure.js';

const YIELD_SECONDS = 2;

/** A request is waiting, and the Konnektor takes its 4 s for a read. */
export async function konnektorRead() {
  const konnektor = await startKonnektor({ timing: REAL_TIMING });
  const gateway = await spawnGateway([
    '--no-pcsc',
    ...flagsOf({ ...konnektor.settings, yieldSeconds: YIELD_SECONDS }),
  ]);
  await untilHealthy(gateway);
  const times = await repeat(5, async (round) => {
    const answer = gateway.call('POST', '/v1/read', { next: true });
    let listedAt;
    konnektor.after = ({ operation, reply }) =>
      void (operation === 'GetCards' && reply.text.includes('>EGK<') && (listedAt ??= performance.now()));
    konnektor.simulator.insert(SAMPLES[round % 2 ? 'egk' : 'egk-private'].image());
    const { status } = await answer;
    const ms = performance.now() - listedAt;
    if (status !== 200) throw new Error(`The read gave ${status}.`);
    konnektor.simulator.remove();
    await gateway.call('GET', `/v1/poll?after=${(await gateway.call('GET', '/v1/poll')).body.cursor}`);
    return ms - 1000 * YIELD_SECONDS;
  });
  await gateway.stop();
  await konnektor.stop();
  figure('Konnektor: listed to delivered, against its own 4 s', median(times) / REAL_TIMING.readMs, '', {
    atMost: 1.05,
    note: `${Math.round(median(times))} ms, after the pause of ${YIELD_SECONDS} s`,
  });
}
