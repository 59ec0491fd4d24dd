/** Reads through the real libccid, from a card that is as slow as the one in the eGK guide's log. */
import { execFile } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { scratchFolder } from '../support/gateway.js';
import { idIn, startUsb } from '../usb/bus.js';
import { FIELD, insertInto } from '../usb/field.js';
import { cardMs } from '../usb/firmware.js';
import { MODELLED_MS } from '../usb/needs.js';
import { arrivalOf, figure, median, repeat } from './measure.js';
import { withGateway } from './pcsc.js';

export const NOTICE_MS = 900;
const OTHERS = [
  [['kvkcard', 'read'], 0.65],
  [['egk-tool', '--pd', '--vd', '--vsd-status'], 0.8],
];

export async function withUsb(use) {
  const usb = await startUsb();
  return use(usb).finally(() => usb.stop());
}

/** The first read after a start, and the second. */
const readsByGateway = (reader, image) =>
  withGateway(async (events, gateway) => {
    await idIn(gateway, reader);
    await setTimeout(NOTICE_MS);
    return repeat(2, async () => {
      const read = arrivalOf(events, 'card.read');
      reader.insert(virtualCard(image), { delayMs: cardMs });
      const [at, { commands }] = [await read, reader];
      await Promise.all([arrivalOf(events, 'card.removed'), reader.pull()]);
      return { ms: at - commands[0].receivedAt, commands };
    });
  });

/** Timed to the card's last answer, so whatever the other program does afterwards is free. */
async function readByOther(reader, image, [program, ...args], env) {
  reader.insert(virtualCard(image), { delayMs: cardMs });
  await setTimeout(NOTICE_MS);
  const { stdout } = await promisify(execFile)(program, args, { env: { ...process.env, ...env } });
  if (!stdout.includes('Marlene')) throw new Error(`${program} did not read the card`);
  reader.pull();
  await setTimeout(NOTICE_MS);
  return { ms: reader.commands.at(-1).answeredAt - reader.commands[0].receivedAt, commands: reader.commands };
}

const timeOf = (runs) => median(runs.map(({ ms }) => ms));

export async function againstOthers() {
  const folder = scratchFolder();
  const env = { OPENSC_CONF: `${folder}/opensc.conf` };
  writeFileSync(env.OPENSC_CONF, 'app default { enable_default_driver = true; card_drivers = default; }');
  await withUsb(async (usb) => {
    const reader = await usb.plug('SCR3310');
    for (const padded of [false, true]) {
      const [image, title] = [buildEgk({ padded }), padded ? 'Filled card' : 'G2.1 card'];
      const starts = await repeat(5, () => readsByGateway(reader, image));
      const [first, later] = [0, 1].map((index) => timeOf(starts.map((reads) => reads[index])));
      const most = (of) => Math.max(...starts.flat().map(({ commands }) => of(commands)));
      const cardTime = most((commands) =>
        commands.reduce((ms, one) => ms + cardMs(one.command, one.answer), 0),
      );
      figure(`${title}: first read after the start`, first, 'ms', { note: `later ${later.toFixed(0)} ms` });
      figure(
        '  commands',
        most(({ length }) => length),
        '',
        { atMost: 7 },
      );
      figure(`  card time / ${MODELLED_MS} ms`, cardTime / MODELLED_MS, '', { atMost: 1.08 });
      for (const [command, atMost] of OTHERS) {
        const runs = await repeat(3, () => readByOther(reader, image, command, env));
        figure(`  the slower of the two / ${command[0]}`, Math.max(first, later) / timeOf(runs), '', {
          atMost,
          note: `${timeOf(runs).toFixed(0)} ms, ${runs[0].commands.length} commands`,
        });
      }
    }
  });
  rmSync(folder, { recursive: true });
}

/** From the insertion to the event, on a reader of which nothing has been learnt. */
export const awkwardReaders = () =>
  withUsb((usb) =>
    withGateway(async (events, gateway) => {
      for (const [name, kind] of Object.entries(FIELD)) {
        const runs = await repeat(3, async () => {
          const reader = await usb.plug(kind.model);
          const read = arrivalOf(events, 'card.read', await idIn(gateway, reader));
          const start = performance.now();
          insertInto(reader, kind, cardMs);
          const ms = (await read) - start;
          await Promise.all([arrivalOf(events, 'reader.detached'), usb.remove(reader)]);
          return { ms, commands: reader.commands };
        });
        figure(name, timeOf(runs), 'ms', { atMost: 4000, note: `${runs[0].commands.length} commands` });
      }
    }),
  );
