import { rmSync } from 'node:fs';
import { transmissionMs } from '../../service/drivers/serial/timing.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { neededMs } from '../../service/drivers/simulator/terminal/simulated-line.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { scratchFolder, spawnGateway } from '../support/gateway.js';
import { NEWEST_NODE } from '../terminals/newest-node.js';
import { terminalOnPty } from '../terminals/pty.js';
import { serialBytes } from '../usb/needs.js';
import { arrivalOf, figure, median, repeat, untilHealthy } from './measure.js';

const baud = 9600;

/** The built service with this terminal on a paced pty. */
async function serveOnPty(terminal, options) {
  const folder = scratchFolder();
  const pty = await terminalOnPty(terminal, `${folder}/tty`, { baud });
  const gateway = await spawnGateway(['--no-pcsc', '--serial', `${folder}/tty`], options);
  await untilHealthy(gateway);
  const stop = async () => {
    await gateway.stop();
    await pty.close();
    rmSync(folder, { recursive: true });
  };
  return { gateway, pty, stop };
}

/** Times each read from the first byte of the look that finds the card, to the event at the client. */
async function timeReads(card, times, options) {
  const terminal = new VirtualStationaryTerminal();
  const { gateway, pty, stop } = await serveOnPty(terminal, options);
  const events = await gateway.events();
  const runs = await repeat(times, async () => {
    const count = { bytes: 0, blocks: 0 };
    let start;
    pty.line.onBlock = (sender, block) => {
      if (start === undefined && sender === 'terminal') return;
      if (start === undefined) terminal.insert(card);
      start ??= performance.now();
      count.bytes += block.length;
      count.blocks++;
    };
    const ms = (await arrivalOf(events, 'card.read')) - start;
    const run = { ms, needed: neededMs(count, baud), ...count };
    pty.line.onBlock = undefined;
    terminal.remove();
    await arrivalOf(events, 'card.removed');
    return run;
  });
  await stop();
  return runs;
}

export async function serialKvk() {
  const runs = await timeReads(virtualCard(buildKvk(), { kvkWay: 'vk-module' }), 11);
  const { needed, bytes, blocks } = runs.at(-1);
  const note = `${median(runs.map(({ ms }) => ms)).toFixed(0)} ms; ${bytes} bytes in ${blocks} blocks need ${needed.toFixed(0)}`;
  figure('Serial KVK read / its bytes and guard times', median(runs.map((run) => run.ms / run.needed)), '', {
    atMost: 1.15,
    note,
  });
}

export async function newestNode() {
  const msOn = async (node) =>
    median((await timeReads(virtualCard(buildEgk()), 5, { node })).map(({ ms }) => ms));
  const [here, newest] = [await msOn(process.execPath), await msOn(NEWEST_NODE.file)];
  figure(`Serial eGK read, Node ${NEWEST_NODE.version} / ${process.versions.node}`, newest / here, '', {
    atMost: 1.3,
    note: `${newest.toFixed(0)} and ${here.toFixed(0)} ms`,
  });
}

/** From the first request to the last confirmed erasure. Each record's files cross the line twice. */
export async function mobileRecords() {
  const records = Array.from({ length: 20 }, (_, number) =>
    asMobileRecord(buildEgk(), {
      capturedOn: `2026-12-${number + 10}`,
      approvalNumber: 'SIMULATOR_MOBKT_0001',
    }),
  );
  const fileBytes = records.flatMap(({ files }) => Object.values(files)).join('').length / 2;
  const needed = transmissionMs(2 * fileBytes, baud);
  const terminal = new VirtualMobileTerminal();
  const { gateway, stop } = await serveOnPty(terminal);
  const [{ id: readerId }] = (await gateway.call('GET', '/v1/readers')).body.readers;

  terminal.records.push(...records);
  const start = performance.now();
  for (const record of records) {
    const { body } = await gateway.call('POST', '/v1/read', { readerId, waitSeconds: 25 });
    const { status } = await gateway.call('POST', `/v1/cards/${body.id}/acknowledge`);
    if (status !== 204 || terminal.records.includes(record)) throw new Error(`A record stayed: ${status}`);
  }
  const ms = performance.now() - start;
  figure('20 mobile records / their files, twice on the line', ms / needed, '', {
    atMost: 1.2,
    note: `${(ms / records.length).toFixed(0)} ms a record; ${fileBytes / records.length} bytes need ${(needed / records.length).toFixed(0)}`,
  });
  await stop();
}

export async function serialEgk() {
  for (const padded of [false, true]) {
    const { moved, needed } = await serialBytes(padded);
    figure(`Serial eGK read${padded ? ', filled' : ''} / the bytes that it needs`, moved / needed, '', {
      atMost: 1.15,
      note: `${moved} and ${needed} bytes`,
    });
  }
}
