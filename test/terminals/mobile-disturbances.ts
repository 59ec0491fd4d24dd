import { expect } from 'vitest';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { contentOf, contentOfImage, sample } from './cards.js';
import { ERASE, NO_IDLE_LOOKS, REQUEST_ICC, until } from './harness.js';

/** A record is pulled by deleting it on the terminal, and swapped by connecting another terminal. */
export const MOBILE_DISTURBANCES = ['pull', 'swap', 'restart', 'lock', 'unplug'];

export const MOBILE_PACE = { ...NO_IDLE_LOOKS, reader: { ...NO_IDLE_LOOKS.reader, lookMs: 1 } };

/** The PIN is entered so many commands after the terminal has locked itself. */
const LOCKED_COMMANDS = 4;

/** For each type: the record, the one behind it, and the first of another terminal. */
export const RECORDS = {
  egk: () => [buildEgk({ protectedData: 'EF.GVD' }), sample('egk-expired'), sample('egk-private')],
  kvk: () => [sample('kvk'), sample('kvk-private'), buildKvk({ familyName: 'Dritte' })],
};

/**
 * Disturbs the transfer of a record, its acknowledgement and the EJECT ICC after that, just before each command in
 * turn. `tap` is in front of a mobile terminal; `cable` has `unplug` and `plug`.
 */
export async function disturbEveryMobileCommand({ gateway, tap, cable }, type, disturbance) {
  const records = RECORDS[type]().map((image) => asMobileRecord(image));
  const [first, behind, foreign] = records;
  const reader = () => gateway.hub.readers[0];
  const offered = () => reader().read?.outcome?.card;
  const offers = (record) => offered()?.person.familyName === contentOfImage(record).person.familyName;
  const struckAt = [];
  const erased = [];
  let terminal;
  /** A new terminal has forgotten how far the host had got. */
  const connect = (stored) => (terminal = new VirtualMobileTerminal(stored));
  tap.terminal = {
    answer(to, command) {
      const [oldest] = terminal.records;
      const answer = terminal.answer(to, command);
      if (terminal.records[0] !== oldest) erased.push(oldest);
      return answer;
    },
  };

  for (let step = 0; struckAt.at(-2) !== ERASE; step++) {
    connect([]);
    await until(() => reader().view.state !== 'offline');
    await gateway.call('POST', `/v1/readers/${reader().view.id}/eject`);
    await until(() => reader().view.state === 'empty');

    let replugged;
    const disturb = {
      pull: () => connect([behind]),
      swap: () => connect([foreign]),
      restart: () => connect(terminal.records),
      lock: () => (terminal.locked = true),
      unplug() {
        connect(terminal.records);
        cable.unplug();
        replugged = until(() => reader().view.state === 'offline').then(() => cable.plug());
      },
    }[disturbance];
    const served = [];
    const unsubscribe = gateway.hub.subscribe(
      ({ type, read }) => type === 'card.read' && served.push(read.outcome.card),
    );
    let sent = 0;
    tap.before = (note) => {
      if (sent === 0 && note !== REQUEST_ICC) return;
      if (sent === 0) connect([first, behind]);
      if (sent === step + LOCKED_COMMANDS) terminal.locked = false;
      if (sent++ !== step) return;
      struckAt.push(note);
      disturb();
    };

    // A client that got the first record acknowledges it, whatever the terminal holds by then.
    await until(() => served.length > 0);
    const gotFirst = served[0].person.familyName === contentOfImage(first).person.familyName;
    const answer = gotFirst && (await gateway.call('POST', `/v1/cards/${served[0].id}/acknowledge`));
    await until(() => struckAt.length > step);
    await replugged;
    await until(() => offers(terminal.records[0]));
    tap.before = undefined;
    unsubscribe();

    const where = `${type}, before command ${step} (${struckAt.at(-1)})`;
    for (const card of served) expect(records.map(contentOfImage), where).toContainEqual(contentOf(card));
    expect(erased.splice(0), where).toEqual(answer.status === 204 ? [first] : []);
  }
}
