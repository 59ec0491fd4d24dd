import { expect, onTestFinished } from 'vitest';
import { KonnektorDriver } from '../../service/drivers/konnektor/driver.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { gatewayForTest } from '../support/cards.js';
import { startKonnektor } from './server.js';

export const READER = 'konnektor-t1';

const egk = (familyName, digit) => buildEgk({ person: { familyName }, iccsn: `8027688311000000000${digit}` });

export const CARDS = {
  Adler: egk('Adler', 1),
  Brandt: egk('Brandt', 2),
  Conrad: buildKvk({ familyName: 'Conrad' }),
  Dorn: buildKvk({ familyName: 'Dorn' }),
};

const NEVER = 3_600_000;

/** The driver looks when the test says so. */
export const BY_HAND = { lookMs: NEVER, longestRetryMs: NEVER, settleMs: NEVER, bootMs: NEVER };
export const BY_ITSELF = { lookMs: 20, longestRetryMs: 80, settleMs: 200 };

export const nameOf = (answer) => answer.person?.familyName ?? answer.reason;

export async function konnektorForTest(options = undefined) {
  const konnektor = await startKonnektor(options);
  onTestFinished(() => konnektor.stop());
  return konnektor;
}

/** A gateway on a Konnektor, once its driver is up or down. */
export async function practice({ konnektor, settings, timing = BY_HAND, drivers = [], ...options } = {}) {
  konnektor ??= await konnektorForTest();
  const driver = new KonnektorDriver(
    { ...konnektor.settings, ...settings },
    { timing: { askMs: 30_000, directoryMs: 30_000, confirmRetryMs: 10, ...timing } },
  );
  const readerTiming = { confirmMs: NEVER, ...options.readerTiming };
  const gateway = await gatewayForTest({ ...options, drivers: [driver, ...drivers], readerTiming });
  await expect.poll(() => gateway.hub.drivers[0].state).not.toBe('starting');
  const ask = async (method, route, body = undefined) =>
    (await gateway.call(method, `/v1/${route}`, body, { headers: { 'accept-language': 'en' } })).body;
  const look = () => driver.look().catch(() => undefined);
  const { simulator } = konnektor;
  return {
    ...gateway,
    konnektor,
    simulator,
    ask,
    look,
    read: (body = {}) => ask('POST', 'read', { waitSeconds: 0, ...body }),
    reader: (id = READER) => ask('GET', `readers/${id}`),
    /** The problem of a driver that is down. */
    async trouble() {
      const [{ state, lastFault }] = (await ask('GET', 'status')).drivers;
      return state === 'down' ? lastFault.problem : undefined;
    },
    insert: (name, ...place) => (simulator.insert(CARDS[name], ...place), look()),
    pull: (...place) => (simulator.remove(...place), look()),
  };
}

/** Holds the next call of an operation at a hook until `release`. */
export function hold(konnektor, hook, wanted) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const reached = new Promise((resolve) => {
    konnektor[hook] = ({ operation }) => {
      if (operation !== wanted) return undefined;
      konnektor[hook] = undefined;
      resolve();
      return released;
    };
  });
  return { reached, release };
}
