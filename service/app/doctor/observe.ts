/** Finds out how drivers and readers are doing: from the running service, or else by starting the drivers here. */
import { requireOwnerToken } from '../../api/access/tokens.js';
import { presentDriver, presentReader } from '../../api/present.js';
import { configuredDrivers } from '../drivers.js';
import { localClient, problemOf } from '../local-service.js';
import type { Config } from '../../config/config.js';
import type { Language } from '../../core/model/options.js';
import type { Reader, Status, TraceEntry } from '../../core/model/reader.js';
import { Hub } from '../../readers/hub.js';
import { waitFor } from '../../readers/handover/waiting.js';
import { SILENT } from '../../support/log.js';
import { SetupError } from '../../support/setup-error.js';
import { pause } from '../../support/time.js';

/** Longer than any driver takes to give up on a mute device. */
const PATIENCE_MS = 20_000;
const ASK_AGAIN_MS = 200;

export interface Observation {
  drivers: Status['drivers'];
  readers: Reader[];
  commands: TraceEntry[];
  /** The service has a revocation that it could not save. */
  unsaved?: boolean;
}

function isSettled({ drivers, readers }: Observation): boolean {
  return (
    drivers.every(({ state }) => state !== 'starting') && readers.every(({ state }) => state !== 'reading')
  );
}

/** The service has the devices open, and its user's rights are the ones that matter. */
export async function observeService(config: Config): Promise<Observation> {
  const client = localClient(config, { token: requireOwnerToken(config) });
  const ask = <T>(path: string): Promise<T> =>
    client.call<T>('GET', path).catch((error: unknown) => {
      if (!['unauthorized', 'forbidden'].includes(problemOf(error, 'en').reason)) throw error;
      throw new SetupError('the running service does not accept the token that was found');
    });
  const lists = await Promise.all(['/v1/pairings', '/v1/programs'].map((path) => ask<object>(path)));
  const unsaved = lists.some((list) => 'unsaved' in list);
  const deadline = performance.now() + PATIENCE_MS;
  for (;;) {
    const { drivers } = await ask<Status>('/v1/status');
    const { readers } = await ask<Observation>('/v1/readers');
    const observation = {
      drivers,
      readers,
      unsaved,
      commands: (await ask<Observation>('/v1/trace')).commands,
    };
    if (isSettled(observation) || performance.now() > deadline) return observation;
    await pause(ASK_AGAIN_MS);
  }
}

export function observeHub(hub: Hub, language: Language, signal: AbortSignal): Promise<Observation> {
  return waitFor(hub, PATIENCE_MS, signal, (overdue) => {
    const observation = {
      drivers: hub.drivers.map((driver) => presentDriver(driver, language)),
      readers: hub.readers.map(({ view }) => presentReader(view, language)),
      commands: [...hub.trace.entries],
    };
    return overdue || isSettled(observation) ? observation : undefined;
  });
}

/** Reads whatever is inserted, as the service would. Nothing is erased. */
export async function observeDirectly(config: Config): Promise<Observation> {
  const hub = new Hub({ kvkRules: config.kvkRules, retentionSeconds: 0, log: SILENT });
  for (const driver of await configuredDrivers(config)) hub.add(driver);
  try {
    return await observeHub(hub, 'en', new AbortController().signal);
  } finally {
    await hub.finish();
    await hub.stop();
  }
}
