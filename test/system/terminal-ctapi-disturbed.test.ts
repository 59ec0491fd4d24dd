/** The whole service on a compiled CT-API library, with a disturbance before every command of every sequence. */
import { describe, onTestFinished, test } from 'vitest';
import { createCtapiDrivers } from '../../service/drivers/ctapi/driver.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { DISTURBANCES, disturbEveryCommand, SEQUENCES } from '../terminals/disturbances.js';
import { QUICK, serve, tapped, until } from '../terminals/harness.js';
import {
  disturbEveryMobileCommand,
  MOBILE_DISTURBANCES,
  MOBILE_PACE,
  RECORDS,
} from '../terminals/mobile-disturbances.js';
import { vendorLibrary } from '../terminals/vendor-library.js';

const ERR_TRANS = -10;

async function serveLibrary(terminal, pace = { driver: QUICK }) {
  const tap = tapped(terminal);
  const vendor = await vendorLibrary(tap);
  onTestFinished(() => vendor.close());
  const drivers = createCtapiDrivers([{ library: vendor.file, ctn: 1, pn: 0 }], {
    pace: { ...pace.driver, cancelMs: 3000 },
  });
  const cable = { unplug: () => (vendor.result = ERR_TRANS), plug: () => (vendor.result = 0) };
  const gateway = await serve(drivers, { readerTiming: pace.reader });
  await until(() => tap.commands.length > 0);
  return { gateway, tap, cable };
}

describe.each([
  ['with GET STATUS', {}, true],
  ['of the first generation', { status: 'none', pushesOut: false }, false],
])('on a terminal %s', (_, options, confirms) => {
  test.each(DISTURBANCES)(
    'a %s before any command ends in the card that is in the slot, and never blames it',
    async (disturbance) => {
      const newRig = () => serveLibrary(new VirtualStationaryTerminal(options));
      for (const sequence of Object.keys(SEQUENCES))
        await disturbEveryCommand(newRig, sequence, disturbance, { confirms, hasStatus: confirms });
    },
  );
});

test.each(MOBILE_DISTURBANCES)(
  'on a mobile terminal a %s before any command mixes no records and erases no other',
  async (disturbance) => {
    const rig = await serveLibrary(new VirtualMobileTerminal(), MOBILE_PACE);
    for (const type of Object.keys(RECORDS)) await disturbEveryMobileCommand(rig, type, disturbance);
  },
);
