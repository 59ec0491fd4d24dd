/** How much a terminal gets to hear while nothing happens, at the usual pace and with timers that a test drives. */
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createTerminalDriver } from '../../service/drivers/ctbcs/driver.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { directLink } from '../../service/drivers/simulator/terminal/virtual-terminal.js';
import { USUAL_PACE } from '../../service/readers/pace.js';
import { inTerminal, sample } from './cards.js';
import { EJECT_ICC, REQUEST_ICC, RESET_CT, serve, tapped, terminalWith } from './harness.js';

const MINUTE = 60_000;

/** `during(ms)` lets that time pass, and gives the commands in it with their times. */
async function atUsualPace(terminal, before = () => undefined) {
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance', 'hrtime'],
  });
  let heard = [];
  const tap = tapped(terminal);
  tap.before = (note) => (heard.push({ note, at: Date.now() }), before(note));
  const driver = createTerminalDriver({ id: 'ct', name: 'CT', transport: 'serial', link: directLink(tap) });
  const gateway = await serve([driver], { readerTiming: USUAL_PACE });
  onTestFinished(() => vi.useRealTimers());
  const during = async (ms) => {
    heard = [];
    await vi.advanceTimersByTimeAsync(ms);
    return heard;
  };
  return { gateway, during, reader: () => gateway.hub.readers[0] };
}

const count = (heard, command) => heard.filter(({ note }) => note === command).length;

const busiestMinute = (heard) =>
  Math.max(
    ...heard.map((first) => heard.filter(({ at }) => at >= first.at && at < first.at + MINUTE).length),
  );

describe('a mobile terminal that no client has named for a minute', () => {
  const holding = (image, options) => new VirtualMobileTerminal([asMobileRecord(image)], options);
  const locked = (lockedAnswer) => Object.assign(holding(sample('egk'), { lockedAnswer }), { locked: true });
  const inPieces = (size, readOn) => ({ pieces: { size, readOn } });

  test.each([
    ['empty', 'without a record', () => new VirtualMobileTerminal()],
    ['empty', 'that hides its lock', () => locked('no-card')],
    ['locked', 'at REQUEST ICC', () => locked('not-allowed')],
    ['locked', 'at SELECT', () => locked('record')],
    ['locked', 'at READ BINARY', () => locked('read')],
    ['ready', 'with a KVK', () => holding(sample('kvk'))],
    ['ready', 'with a KVK in pieces', () => holding(sample('kvk'), inPieces(30, 'offset'))],
    ['ready', 'with an eGK', () => holding(buildEgk({ protectedData: 'EF.GVD' }))],
    ['ready', 'with an eGK in pieces', () => holding(sample('egk'), inPieces(256, 'b1'))],
    ['failed', 'with a damaged eGK', () => holding(sample('vsd-corrupt'))],
    ['failed', 'with a part of an eGK', () => holding(sample('egk'), inPieces(256, 'none'))],
  ])('and is %s %s gets at most 20 commands in any minute', async (state, _, newTerminal) => {
    const { during, reader } = await atUsualPace(newTerminal());
    await during(MINUTE + USUAL_PACE.recordMs);
    const heard = await during(3 * MINUTE);
    expect(reader().view.state).toBe(state);
    expect(busiestMinute(heard)).toBeGreaterThan(0);
    expect(busiestMinute(heard)).toBeLessThanOrEqual(20);
    if (state === 'locked' || state === 'empty')
      expect(count(heard, RESET_CT) + count(heard, EJECT_ICC)).toBe(0);
  });

  test('is looked at afresh when one asks, with no time passing', async () => {
    const terminal = locked('not-allowed');
    const { gateway, during } = await atUsualPace(terminal);
    await during(2 * MINUTE);
    terminal.locked = false;
    expect((await gateway.call('POST', '/v1/read', { readerId: 'ct', waitSeconds: 0 })).body.type).toBe(
      'egk',
    );
  });
});

describe('a card that is forgotten in a first-generation terminal that does not push it out', () => {
  const withKvk = (options) =>
    terminalWith(inTerminal(sample('kvk')), { status: 'none', pushesOut: false, ...options });
  const familyName = (reader) => reader.insertion?.outcome?.card?.person.familyName;

  test('gets neither RESET CT nor EJECT ICC where REQUEST ICC tells that it is still active', async () => {
    const terminal = withKvk();
    const { during, reader } = await atUsualPace(terminal);
    await during(5000);
    const [{ id }, name] = [reader().insertion, familyName(reader())];
    const heard = await during(MINUTE);
    expect([count(heard, RESET_CT), count(heard, EJECT_ICC), reader().insertion.id]).toEqual([0, 0, id]);
    terminal.insert(inTerminal(sample('kvk-private')));
    await during(500);
    expect([undefined, name]).not.toContain(familyName(reader()));
  });

  test.each([
    ['resets it at every REQUEST ICC', {}, true],
    ['cannot sense a removal', { sensesRemoval: false }, false],
  ])('gets no RESET CT while it is compared, where the terminal %s', async (_, options, resets) => {
    const terminal = withKvk(options);
    const { during, reader } = await atUsualPace(
      terminal,
      (note) => void (resets && note === REQUEST_ICC && terminal.powerDown()),
    );
    await during(5000);
    const name = familyName(reader());
    expect(count(await during(10_000), RESET_CT)).toBe(0);
    terminal.insert(inTerminal(sample('kvk-private')));
    await during(1000);
    expect([undefined, name]).not.toContain(familyName(reader()));
  });

  test('is compared all the same, in case the terminal has activated the next one by itself', async () => {
    const terminal = withKvk();
    const { during, reader } = await atUsualPace(terminal);
    await during(5000);
    const name = familyName(reader());
    terminal.insert(inTerminal(sample('kvk-private')));
    terminal.answer(1, Buffer.from(REQUEST_ICC.slice(2), 'hex'));
    await during(10_500);
    expect([undefined, name]).not.toContain(familyName(reader()));
  });
});
