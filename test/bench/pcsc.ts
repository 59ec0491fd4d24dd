/** Reads through a real pcscd, from a card that is as slow as the one in the eGK guide's log. */
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { spawnGateway } from '../support/gateway.js';
import { startPcscd } from '../system/pcscd.js';
import { cardMs } from '../usb/firmware.js';
import { arrivalOf, figure, median, repeat, untilHealthy } from './measure.js';

const SLOW = { delayMs: cardMs };

export async function withGateway(use, options) {
  const gateway = await spawnGateway([], options);
  try {
    await untilHealthy(gateway);
    return await use(await gateway.events(), gateway);
  } finally {
    await gateway.stop();
  }
}

async function withPcscd(slots, use) {
  const pcscd = await startPcscd({ slots });
  return use(pcscd.slots).finally(() => pcscd.stop());
}

export function eightReaders() {
  // The two slots of one reader take turns in pcscd, so each card gets a reader of its own.
  return withPcscd(16, (all) =>
    withGateway(async (events, gateway) => {
      const slots = all.filter((_slot, index) => index % 2 === 0);
      const untilRead = (chosen) =>
        Promise.all(chosen.map(({ readerId }) => arrivalOf(events, 'card.read', readerId)));
      await Promise.all([
        untilRead(slots),
        ...slots.map((slot) => slot.insert(virtualCard(buildEgk()), SLOW)),
      ]);
      // pcscd notices insertions up to 400 ms apart. A reset starts all reads in the same moment.
      const together = async (chosen) => {
        const [read, start] = [untilRead(chosen), performance.now()];
        await Promise.all(
          chosen.map(({ readerId }) => gateway.call('POST', `/v1/readers/${readerId}/reset`)),
        );
        return Math.max(...(await read)) - start;
      };
      const one = median(await repeat(5, () => together(slots.slice(0, 1))));
      const eight = median(await repeat(5, () => together(slots)));
      figure('Eight readers at once / one', eight / one, '', {
        atMost: 1.2,
        note: `${eight.toFixed(0)} and ${one.toFixed(0)} ms`,
      });
    }),
  );
}
