/** The whole service on the serial driver, with a disturbance before every command of every sequence. */
import { describe, test } from 'vitest';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { DISTURBANCES, disturbEveryCommand, SEQUENCES } from './disturbances.js';
import { serveTerminal } from './harness.js';
import {
  disturbEveryMobileCommand,
  MOBILE_DISTURBANCES,
  MOBILE_PACE,
  RECORDS,
} from './mobile-disturbances.js';

/** Enough for one whole round of looking after a KVK, with the read that compares it. */
const WATCHING = 14;

describe.each([
  ['with GET STATUS', {}, true],
  ['that shows every card as inactive', { alwaysShows: 3 }, false],
  ['that shows every card as active', { alwaysShows: 5 }, false],
  ['of the first generation', { status: 'none' }, false],
  ['of the first generation that keeps its cards', { status: 'none', pushesOut: false }, false],
  ['that cannot sense a removal', { status: 'none', sensesRemoval: false, pushesOut: false }, false],
])('on a terminal %s', (_, options, confirms) => {
  test.each(DISTURBANCES)(
    'a %s before any command ends in the card that is in the slot, and never blames it',
    async (disturbance) => {
      const newRig = () => serveTerminal(new VirtualStationaryTerminal(options));
      for (const sequence of Object.keys(SEQUENCES)) {
        const afterwards = sequence === 'kvk' ? WATCHING : 0;
        await disturbEveryCommand(newRig, sequence, disturbance, {
          confirms,
          hasStatus: options.status !== 'none',
          pushesOut: options.pushesOut ?? true,
          afterwards,
        });
      }
    },
  );
});

test.each(MOBILE_DISTURBANCES)(
  'on a mobile terminal a %s before any command mixes no records and erases no other',
  async (disturbance) => {
    const rig = await serveTerminal(new VirtualMobileTerminal(), {}, MOBILE_PACE);
    for (const type of Object.keys(RECORDS)) await disturbEveryMobileCommand(rig, type, disturbance);
  },
);
