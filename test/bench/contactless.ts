/** A contactless read through the real libccid, for a request that waits with its CAN. */
import { setTimeout } from 'node:timers/promises';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { openPaceCard } from '../system/contactless-openpace.js';
import { idIn } from '../usb/bus.js';
import { cardMs } from '../usb/firmware.js';
import { arrivalOf, figure, median, repeat } from './measure.js';
import { withGateway } from './pcsc.js';
import { NOTICE_MS, withUsb } from './usb.js';

const can = '508214';

async function tap(reader, events, gateway) {
  const answer = gateway.call('POST', '/v1/read', { can, waitSeconds: 30 });
  await setTimeout(NOTICE_MS);
  const read = arrivalOf(events, 'card.read');
  // The card's own cryptography belongs to its modelled time, and is not added to it.
  const delayMs = (command, reply) =>
    Math.max(0, reader.commands.at(-1).receivedAt + cardMs(command, reply) - performance.now());
  reader.insert(openPaceCard(virtualCard(buildEgk()), can), { delayMs });
  const [at, { commands }] = [await read, reader];
  if (!(await answer).body.contactless) throw new Error('The card was not read');
  await Promise.all([arrivalOf(events, 'card.removed'), reader.pull()]);
  const needed = commands.reduce((ms, one) => ms + cardMs(one.command, one.answer), 0);
  return { ms: at - commands[0].receivedAt, needed, count: commands.length };
}

export const contactlessRead = () =>
  withUsb(async (usb) => {
    const reader = await usb.plug('CLOUD 2700 R');
    const starts = await repeat(5, () =>
      withGateway(async (events, gateway) => {
        await idIn(gateway, reader);
        return repeat(2, () => tap(reader, events, gateway));
      }),
    );
    const [first, later] = [0, 1].map((index) => median(starts.map((reads) => reads[index].ms)));
    const [{ needed, count }] = starts[0];
    figure('Contactless read / its commands and bytes', Math.max(first, later) / needed, '', {
      atMost: 1.08,
      note: `first ${first.toFixed(0)} ms, later ${later.toFixed(0)} ms; ${count} commands need ${needed.toFixed(0)} ms`,
    });
  });
