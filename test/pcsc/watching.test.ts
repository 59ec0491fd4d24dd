import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../../service/drivers/pcsc/platforms.js';
import { idFor } from '../../service/drivers/pcsc/reader-ids.js';
import { CODE, fail, FakeService } from './fake-service.js';
import { faultIn, hostsOn, NEVER, numberedCard, readNumbers, startDriver } from './harness.js';

const NAME = 'Acme Reader 00 00';
const ID = 'pcsc-acme-reader-0';

function watch(names, { ignoreReaders = [], timing = {}, platform = 'linux', prepare = undefined } = {}) {
  const service = new FakeService();
  for (const name of names) service.plug(name);
  prepare?.(service);
  const hosts = hostsOn(service);
  const quick = { firstRetry: 1, longestRetry: 10, idleLook: 1, ...timing };
  const seen = startDriver({ ignoreReaders }, { startHost: hosts.start, timing: quick, platform });
  const presence = () => seen.readers.get(ID)?.presence;
  return { service, hosts, seen, presence, ids: () => [...seen.readers.keys()].sort() };
}

/** Resolves once the driver has looked at the readers anew, and has reported what it saw. */
async function nextLook(service) {
  const looks = service.calls('listReaders').length;
  await expect.poll(() => service.calls('listReaders').length).toBeGreaterThan(looks + 3);
}

describe('readers', () => {
  test('a running service with no reader is up, and a reader plugged in later is found', async () => {
    const { service, seen, presence } = watch([], { timing: { watch: 600_000 } });
    await expect.poll(() => seen.state).toBe('up');
    expect(seen.readers.size).toBe(0);
    service.plug(NAME);
    await expect.poll(presence).toEqual({ state: 'empty' });
    expect(seen.readers.get(ID).slot).toMatchObject({ name: NAME, kind: 'stationary' });
  });

  test('on Windows the service stops with the last reader, and the next reader is found', async () => {
    const { service, seen } = watch([NAME], { platform: 'win32' });
    await expect.poll(() => seen.readers.size).toBe(1);
    service.onCall = () => fail(CODE.serviceStopped);
    service.unplug(NAME);
    service.stop();
    await expect.poll(() => seen.fault?.reason).toBe('reader-unavailable');
    service.onCall = undefined;
    service.start();
    service.plug(NAME);
    service.insert(NAME, numberedCard(1));
    await expect.poll(() => [...seen.readers.values()][0].presence).toEqual({ state: 'present' });
    expect(await [...seen.readers.values()][0].slot.access(readNumbers, NEVER)).toEqual([1, 1, 1]);
  });

  test('where insertions are not counted, as on macOS, cards come and go, and a swap in mid-read is noticed', async () => {
    const { service, seen, presence } = watch([NAME], { prepare: (fake) => (fake.counts = false) });
    for (const number of [1, 2]) {
      await expect.poll(presence).toEqual({ state: 'empty' });
      service.insert(NAME, numberedCard(number));
      await expect.poll(presence).toEqual({ state: 'present' });
      expect(await seen.readers.get(ID).slot.access(readNumbers, NEVER)).toEqual([number, number, number]);
      if (number === 1) service.pull(NAME);
    }
    const swapping = (card) => (service.insert(NAME, numberedCard(3)), readNumbers(card));
    expect(await faultIn(seen.readers.get(ID).slot.access(swapping, NEVER))).toMatchObject({
      reason: 'card-removed',
    });
  });

  test('a reader keeps its id when it comes back under another index', async () => {
    const { service, seen, ids } = watch([NAME]);
    await expect.poll(ids).toEqual([ID]);
    service.unplug(NAME);
    service.plug('Other 00 00');
    service.plug('Acme Reader 01 00');
    await expect.poll(() => seen.readers.get(ID)?.slot.name).toBe('Acme Reader 01 00');
    expect(ids()).toEqual([ID, 'pcsc-other-0']);
  });

  test('identical readers get different ids, and one keeps its own while the other is replugged', async () => {
    const { service, seen, ids } = watch(['Acme Reader 01 00', NAME]);
    await expect.poll(ids).toEqual([ID, `${ID}-2`]);
    service.unplug(NAME);
    await expect.poll(ids).toEqual([`${ID}-2`]);
    service.plug(NAME);
    await expect.poll(ids).toEqual([ID, `${ID}-2`]);
    expect(seen.readers.get(`${ID}-2`).slot.name).toBe('Acme Reader 01 00');
  });

  test.each([
    ['linux', 'Acme 3700 [CCID Interface] (5530A1) 0A 01', 'pcsc-acme-3700-ccid-interface-5530a1-1'],
    ['linux', 'No index', 'pcsc-no-index'],
    ['win32', 'Acme 3700 10 01', 'pcsc-acme-3700-10-01'],
    ['darwin', 'Acme/3700 (1)', 'pcsc-acme-3700-1'],
  ])('on %s the reader "%s" is %s', (platform, name, id) => {
    expect(idFor(name, PLATFORMS[platform], new Set())).toBe(id);
  });

  test('an ignored reader is matched in any case, and is neither listed nor connected to', async () => {
    const { service, ids } = watch([NAME, 'Acme YubiToken 01 00'], { ignoreReaders: ['yubiTOKEN'] });
    service.insert('Acme YubiToken 01 00', numberedCard(1));
    await expect.poll(ids).toEqual([ID]);
    expect(service.calls('connect')).toEqual([]);
  });

  test.each([
    ['"Acme * 01"', ['Acme 00 00', 'Acme 00 01', 'Big Acme 01 01'], ['pcsc-acme-0', 'pcsc-big-acme-1']],
    ['"Acme * 01"', ['Acme 03 00', 'Acme 03 01'], ['pcsc-acme-0']],
    ['"Acme"', ['Acme', 'Acme 01'], ['pcsc-acme-01']],
  ])('%s in quotes ignores one reader of %j', async (text, names, left) => {
    await expect.poll(watch(names, { ignoreReaders: [text] }).ids).toEqual(left);
  });

  test('all sixteen readers that pcsc-lite can have are watched', async () => {
    const names = Array.from({ length: 15 }, (_, index) => `Reader ${index} 00 00`);
    const { service, seen, presence } = watch([...names, NAME], { timing: { watch: 10 } });
    await nextLook(service);
    service.insert(NAME, numberedCard(1));
    await expect.poll(presence).toMatchObject({ state: 'present' });
    expect(seen.readers.size).toBe(16);
    expect(seen.readers.get(ID).reports.map(({ state }) => state)).toEqual(['empty', 'present']);
  });

  test('a reader that vanishes between listing and looking does not take the driver down', async () => {
    const { seen, ids } = watch([NAME, 'Other 01 00'], {
      timing: { firstRetry: 600_000, longestRetry: 600_000 },
      prepare: (service) => {
        service.onCall = (call) => call === 'getStatusChange' && service.readers.delete('Other 01 00');
      },
    });
    await expect.poll(() => seen.state).toBe('up');
    expect(ids()).toEqual([ID]);
  });

  test('a reader whose state is unavailable is offline until it recovers', async () => {
    const { service, presence } = watch([NAME]);
    service.set(NAME, { unavailable: true });
    await expect.poll(presence).toMatchObject({ state: 'offline', fault: { reason: 'reader-unavailable' } });
    service.set(NAME, { unavailable: false });
    await expect.poll(presence).toEqual({ state: 'empty' });
  });

  test('the slot of an unplugged reader never reaches the reader that takes its name', async () => {
    const { service, seen, ids, presence } = watch([NAME]);
    service.insert(NAME, numberedCard(1));
    await expect.poll(presence).toMatchObject({ state: 'present' });
    const { slot } = seen.readers.get(ID);
    service.unplug(NAME);
    await expect.poll(ids).toEqual([]);
    service.plug(NAME);
    service.insert(NAME, numberedCard(2));
    expect(await faultIn(slot.access(readNumbers, NEVER))).toMatchObject({ reason: 'reader-unavailable' });
  });
});

describe('insertions', () => {
  async function withCard() {
    const watched = watch([NAME], { timing: { watch: 10 } });
    watched.service.insert(NAME, numberedCard(1));
    await expect.poll(watched.presence).toEqual({ state: 'present' });
    const { slot, reports } = watched.seen.readers.get(ID);
    reports.length = 0;
    return { ...watched, slot, sights: () => reports.map(({ state }) => state) };
  }

  test('a card swapped between two looks is a new insertion', async () => {
    const { service, sights } = await withCard();
    service.insert(NAME, numberedCard(2));
    await expect.poll(sights).toEqual(['swapped', 'present']);
  });

  test('an event count with its highest bit set is compared like any other', async () => {
    const { service, slot, sights } = await withCard();
    service.set(NAME, { events: 0xffff });
    await expect.poll(sights).toContain('swapped');
    expect(await slot.access(readNumbers, NEVER)).toEqual([1, 1, 1]);
  });

  test('a card that is counted again without a removal was out of sight, and not swapped', async () => {
    const { service, sights } = await withCard();
    service.set(NAME, { events: 2 });
    await expect.poll(sights).toEqual(['gap', 'present']);
  });

  test('a reader that shows neither a card nor an empty slot is not reported empty', async () => {
    const { service, sights } = await withCard();
    service.set(NAME, { undecided: true });
    await expect.poll(sights).toEqual(['offline']);
    service.set(NAME, { undecided: false });
    await expect.poll(sights).toEqual(['offline', 'present']);
  });

  test('connecting, resetting and powering down are no new insertion', async () => {
    const { service, slot, sights } = await withCard();
    await slot.access(readNumbers, NEVER);
    service.set(NAME, { inUse: true });
    await slot.reset(NEVER);
    await slot.eject(NEVER);
    await nextLook(service);
    expect(sights()).toEqual([]);
  });

  test('a restart of the service takes the reader offline, and shows neither a swap nor an empty slot', async () => {
    const { service, seen, presence, sights } = await withCard();
    service.stop();
    await expect.poll(presence).toMatchObject({ state: 'offline', fault: { reason: 'reader-unavailable' } });
    expect(seen.state).toBe('down');
    service.start();
    await expect.poll(presence).toEqual({ state: 'present' });
    expect(new Set(sights())).toEqual(new Set(['offline', 'present']));
    expect(seen.state).toBe('up');
  });
});

describe('the service', () => {
  test.each([
    ['linux', CODE.noService, /not running/, /systemctl enable --now pcscd/],
    ['win32', CODE.noService, /not running/, /Connect a reader/],
    ['linux', CODE.securityViolation, /refuses access/, /polkit/],
    ['win32', 5, /ERROR_ACCESS_DENIED/, /account/],
  ])('on %s the code %d comes with its cause and remedy', async (platform, code, detail, remedy) => {
    const { seen } = watch([], { platform, prepare: (service) => (service.onCall = () => fail(code)) });
    await expect.poll(() => seen.state).toBe('down');
    expect(seen.fault.reason).toBe('reader-unavailable');
    expect(seen.fault.detail.en).toMatch(detail);
    expect(seen.fault.remedy.en).toMatch(remedy);
  });

  test('an absent service is tried again in the same host until it is there', async () => {
    const { service, hosts, seen } = watch([], { prepare: (stopped) => stopped.stop() });
    await expect.poll(() => service.calls('establishContext').length).toBeGreaterThan(5);
    service.start();
    await expect.poll(() => seen.state).toBe('up');
    expect(hosts.started).toBe(1);
  });

  test('a service that hangs costs two hosts at most, and the driver recovers when it goes on', async () => {
    const { service, hosts, seen } = watch([], { timing: { call: 100, watch: 10 } });
    await expect.poll(() => seen.state).toBe('up');
    const blocks = [service.block('watch'), service.block('open')];
    await expect.poll(() => seen.fault?.detail.en).toMatch(/did not return in time \(open\)/);
    const fault = seen.fault;
    await expect.poll(() => seen.fault).not.toBe(fault);
    expect(hosts.alive).toBe(2);
    for (const lift of blocks) lift();
    await expect.poll(() => [seen.state, hosts.alive]).toEqual(['up', 1]);
  });

  test('stopping cancels the wait and leaves no context and no host', async () => {
    const { service, hosts, seen, presence } = watch([NAME], { timing: { watch: 600_000, stop: 600_000 } });
    await expect.poll(presence).toEqual({ state: 'empty' });
    await seen.driver.stop();
    expect([service.contexts.size, hosts.alive]).toEqual([0, 0]);
  });

  test('stopping does not wait for a call that is blocked', async () => {
    const { hosts, seen } = watch([], { timing: { stop: 10 }, prepare: (service) => service.block('open') });
    await expect.poll(() => hosts.alive).toBe(1);
    await seen.driver.stop();
    expect([hosts.alive, seen.state]).toEqual([1, 'starting']);
  });
});
