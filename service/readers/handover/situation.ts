/** What is in the readers that a request means, at one moment. */
import type { Fault } from '../../core/problems/fault.js';
import type { DriverState, Hub } from '../hub.js';
import type { Presence } from '../slots/attempt.js';
import type { ReaderView } from '../slots/card-read.js';
import type { PresentCard } from '../slots/controller.js';
import type { Stay } from '../stays/stay.js';
import { driversIn, isAsked, readersIn, type Scope } from './scope.js';

export interface Situation {
  nowMs: number;
  /** How the ids of this run of the service begin. */
  run: string;
  readerCount: number;
  cards: PresentCard[];
  /** A reader is being looked at, and may hold a card that is not announced yet. */
  looking: boolean;
  /** The cards that are known to be in such readers. */
  unannounced: { presence: Presence; stay?: Stay }[];
  /** Why no card can come at present. */
  obstacle?: Fault;
  /** The obstacle may pass by itself, since a driver is still starting. */
  starting: boolean;
  /** A stationary reader should be there. It is not so where the service has only mobile terminals, or no driver. */
  expectsReader: boolean;
  /** The ids of the readers that can check online. */
  checkers: string[];
  /** A reader that can check online is among them, or may yet come. */
  mayCheckOnline: boolean;
}

const NO_STATIONARY_READER: Fault = {
  reason: 'reader-unavailable',
  detail: {
    de: 'Es ist kein stationäres Lesegerät angeschlossen.',
    en: 'No stationary reader is connected.',
  },
};

function obstacleOf(
  drivers: readonly DriverState[],
  views: readonly ReaderView[],
  readerId: string | undefined,
): Fault | undefined {
  if (views.some(({ state }) => state !== 'offline' && state !== 'locked')) return undefined;
  if (views[0]) return views[0].fault;
  if (readerId !== undefined) return { reason: 'reader-unknown' };
  return drivers.find(({ state }) => state === 'down')?.lastFault?.fault ?? NO_STATIONARY_READER;
}

export function situationOf(hub: Hub, scope: Scope): Situation {
  const nowMs = hub.now().ms;
  const drivers = driversIn(hub, scope);
  const { readerId, allowedReaders } = scope;
  const all = readersIn(hub, { allowedReaders });
  const readers = all.filter(({ view }) => isAsked(view, scope));
  const views = readers.map(({ view }) => view);
  const cards = readers.map((reader) => reader.presentCard(nowMs));
  const looking = readers.filter(({ view }, index) => view.state === 'reading' && !cards[index]);
  const checkers = readers.filter(({ checksOnline }) => checksOnline).map(({ view }) => view.id);
  const isNamed = readerId !== undefined && readers.length > 0;
  return {
    nowMs,
    run: hub.stays.run,
    readerCount: readers.length,
    cards: cards.filter((card) => card !== undefined),
    looking: looking.length > 0,
    unannounced: looking.flatMap(({ presence, view }) =>
      presence ? { presence, stay: hub.stays.in(view.id) } : [],
    ),
    obstacle: obstacleOf(drivers, views, readerId),
    starting:
      drivers.some(({ state }) => state === 'starting') &&
      (readers.length === 0 || readers.some(({ starting }) => starting)),
    expectsReader: readers.length > 0 || (all.length === 0 && hub.drivers.length > 0),
    checkers,
    mayCheckOnline:
      checkers.length > 0 || (!isNamed && drivers.some(({ transport }) => transport === 'konnektor')),
  };
}
