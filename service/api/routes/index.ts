import type { Route } from '../route.js';
import { CARD_ROUTES } from './cards.js';
import { CONSOLE_ROUTES } from './console.js';
import { EVENTS } from './events.js';
import { GIVING_BACK_ROUTES } from './giving-back.js';
import { PAIRING_ROUTES } from './pairings.js';
import { POLL } from './poll.js';
import { PROGRAM_ROUTES } from './programs.js';
import { READ_ROUTES } from './read.js';
import { READER_ROUTES } from './readers.js';
import { SERVICE_ROUTES } from './service.js';
import { SETTINGS_ROUTES } from './settings.js';
import { SIGN_IN_ROUTES } from './sign-in.js';
import { SIMULATOR_ROUTES } from './simulator.js';

/** The routes by the heading that they have in the API description. */
export const ROUTE_GROUPS: Readonly<Record<string, readonly Route[]>> = {
  Cards: [...READ_ROUTES, ...GIVING_BACK_ROUTES, ...CARD_ROUTES, POLL, EVENTS],
  Readers: READER_ROUTES,
  Pairing: [...PAIRING_ROUTES, ...PROGRAM_ROUTES],
  Settings: SETTINGS_ROUTES,
  Service: [...SERVICE_ROUTES, ...CONSOLE_ROUTES, ...SIGN_IN_ROUTES],
  Simulator: SIMULATOR_ROUTES,
};

export function routesFor(demo: boolean): Route[] {
  return Object.values(ROUTE_GROUPS).flatMap((routes) => (demo || routes !== SIMULATOR_ROUTES ? routes : []));
}
