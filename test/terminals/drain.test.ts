import { isDeepStrictEqual } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { toHex } from '../../service/support/bytes.js';
import { startGateway } from '../support/gateway.js';
import { contentOf, contentOfImage } from './cards.js';
import { NO_IDLE_LOOKS, serialOnSimulatedLine } from './harness.js';

const READER = 'serial-ttyusb0';
const RECORDS = 220;

/**
 * `steps` are the commands from one ERASE BINARY to the next: EJECT ICC, the read, the check of lock and kind, the
 * erasure. A record that is still held needs no check of the lock.
 */
const CYCLES = [
  { holdMs: 0, steps: { kvk: 13, egk: 17 } },
  { holdMs: 600_000, steps: { kvk: 9, egk: 13 } },
];

/** One mishap for each record. `after` strikes when the terminal has carried out the command, before it answers. */
function mishaps(type, counts) {
  const steps = Array.from({ length: counts[type] }, (_, step) => step);
  const on = (party, when) => steps.map((step) => ({ type, party, step, when }));
  return [
    ...['cable', 'service'].flatMap((party) => [...on(party, 'before'), ...on(party, 'after')]),
    ...on('client', 'before'),
    ...on('answer', 'after'),
    ...on('lock', 'before'),
    ...['stored nothing', 'sent no acknowledgement'].map((when) => ({ type, party: 'client', when })),
  ];
}

function storedRecords(plan) {
  // Every three neighbours of one type are equal to the byte.
  return plan.map(({ type }, index) => {
    const familyName = `Nummer ${Math.floor(index / 3)}`;
    return asMobileRecord(type === 'egk' ? buildEgk({ person: { familyName } }) : buildKvk({ familyName }));
  });
}

async function drain({ holdMs, steps }) {
  // The first record has no ERASE BINARY before it, so its steps would be others.
  const plan = [{ type: 'kvk' }, ...mishaps('kvk', steps), ...mishaps('egk', steps)];
  while (plan.length < RECORDS) plan.push({ type: 'kvk' });
  const records = storedRecords(plan);
  const terminal = new VirtualMobileTerminal(records);
  const position = () => RECORDS - terminal.records.length;

  const offeredAt = new Map();
  const stored = new Map();
  const acknowledged = [];
  const erasedUnacknowledged = [];
  const struck = [];
  let requests = new AbortController();
  let repairs = Promise.resolve();
  let gateway;

  const start = async () => {
    gateway = await startGateway({
      drivers: [newDriver({ ...NO_IDLE_LOOKS.driver, holdMs })],
      readerTiming: NO_IDLE_LOOKS.reader,
    });
    gateway.hub.subscribe(
      ({ type, insertion }) => type === 'card.read' && offeredAt.set(insertion.id, position()),
    );
  };
  const later = (repair) =>
    void (repairs = repairs.then(() => new Promise((end) => setTimeout(end, 5))).then(repair));
  const cut = {
    cable() {
      line.unplug();
      later(() => line.plug());
    },
    client: () => requests.abort(),
    // As in a crash, nothing more passes either way, and all that the service knew is gone.
    service() {
      line.unplug();
      requests.abort();
      later(() =>
        gateway
          .stop()
          .then(() => line.plug())
          .then(start),
      );
    },
    answer() {
      line.onBlock = () => {
        line.onBlock = undefined;
        return { kind: 'drop-block' };
      };
    },
    lock() {
      terminal.locked = true;
      later(() => (terminal.locked = false));
    },
  };
  const due = (mishap, when, step) => {
    if (!mishap?.party || mishap.when !== when || mishap.step !== step || struck.includes(mishap))
      return false;
    struck.push(mishap);
    return true;
  };

  let step = 0;
  const erasingSteps = new Set();
  const answer = (to, command) => {
    const [current, mishap, thisStep] = [position(), plan[position()], step++];
    const erasing = toHex(command) === '000e0000';
    if (due(mishap, 'before', thisStep)) {
      cut[mishap.party]();
      if (erasing) erasingSteps.add(mishap);
      if (mishap.party === 'cable' || mishap.party === 'service') return new Uint8Array();
    }
    const response = terminal.answer(to, command);
    if (position() > current) {
      step = 0;
      if (!acknowledged.some((id) => offeredAt.get(id) === current)) erasedUnacknowledged.push(current);
    }
    if (due(mishap, 'after', thisStep)) {
      cut[mishap.party]();
      if (erasing) erasingSteps.add(mishap);
    }
    return response;
  };
  const { line, newDriver } = serialOnSimulatedLine({ answer });
  await start();
  onTestFinished(() => repairs.then(() => gateway.stop()));

  const call = (route, body) => gateway.call('POST', route, body, { signal: requests.signal });
  const acknowledge = (id) => call(`/v1/cards/${id}/acknowledge`);
  const cycle = async () => {
    const { status, body: card } = await call('/v1/read', { readerId: READER, waitSeconds: 0 });
    if (status !== 200) return;
    const index = offeredAt.get(card.id);
    if (due(plan[index], 'stored nothing')) return;
    stored.set(index, contentOf(card));
    if (due(plan[index], 'sent no acknowledgement')) return;
    // A late copy of the last acknowledgement, and one for each id that this record had before.
    const stale = [...offeredAt].filter(
      ([id, at]) => id !== card.id && at >= index - 1 && acknowledged.includes(id),
    );
    for (const [id] of stale) await acknowledge(id);
    acknowledged.push(card.id);
    const [first] = await Promise.all([acknowledge(card.id), acknowledge(card.id)]);
    if (first.status === 204 && position() <= index) throw new Error(`204 for ${index}, which is not erased`);
  };
  while (terminal.records.length > 0) {
    await repairs;
    requests = new AbortController();
    await cycle().catch((error) => {
      if (!requests.signal.aborted) throw error;
    });
  }

  expect(erasedUnacknowledged).toEqual([]);
  expect(records.map((_, index) => stored.get(index))).toEqual(records.map(contentOfImage));
  expect(
    records.filter((record, index) => isDeepStrictEqual(record, records[index - 1])).length,
  ).toBeGreaterThan(100);
  // Every mishap took place, and the last step of each kind was ERASE BINARY itself.
  expect(plan.filter((mishap) => mishap.party && !struck.includes(mishap))).toEqual([]);
  expect(
    plan.filter((mishap) => mishap.step === steps[mishap.type] - 1 && !erasingSteps.has(mishap)),
  ).toEqual([]);
}

test.each(CYCLES)(
  '220 records are drained while cable, client and service are cut at every step, and none is lost: $steps',
  drain,
  600_000,
);
