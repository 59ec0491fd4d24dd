/** The built service on the stand-in library, with a fault before every call that a read makes. */
import { describe, expect, test } from 'vitest';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { pause } from '../../service/support/time.js';
import { CODE, fail } from '../pcsc/fake-service.js';
import { BINDINGS, driverOf, expectCard, readerIn, serve } from '../pcsc/service-helpers.js';
import { startStandIn } from '../pcsc/stand-in.js';
import { sample } from '../terminals/cards.js';

const NAME = 'Acme 00 00';
const CALLS_OF_A_READ = ['connect', 'beginTransaction', 'status', 'transmit'];

/** A reader that fails every extended APDU. */
const shortOnly = (card) => ({
  ...card,
  answer: (command) =>
    command.length === 7 && command[4] === 0 ? fail(CODE.notTransacted) : card.answer(command),
});

const SEQUENCES = [
  { title: 'a G2.1 card', names: ['egk', 'egk-expired'] },
  { title: 'a G1 card', names: ['egk-g1', 'egk'] },
  { title: 'a G2.1 card in short reads', names: ['egk', 'egk-expired'], reader: shortOnly },
  ...['vk-module', 'vk-module-fixed', 'pseudo-apdus', 'memory-as-file'].map((kvkWay) => ({
    title: `a KVK by ${kvkWay}`,
    names: ['kvk', 'kvk-private'],
    kvkWay,
  })),
];

let readersSoFar = 0;

async function start(binding) {
  const { library, service } = await startStandIn();
  const gateway = await (binding === 'koffi'
    ? serve(['--pcsc-library', library])
    : serve(['--pcsc-binding', binding], { env: { LD_PRELOAD: library } }));
  await expect.poll(async () => (await driverOf(gateway)).state).toBe('up');
  const events = await gateway.events();
  service.plug(NAME);
  await events.next('reader.attached');
  return { service, gateway, events };
}

async function disturbEveryCall(
  { service, gateway, events },
  { title, names, kvkWay, reader = (card) => card },
) {
  const [first, second] = names.map(sample);
  let name, id;
  /** For five seconds after a replugging, a card is read before it is announced. A new reader has no such past. */
  async function changeReader() {
    if (name) {
      service.unplug(name);
      await events.next('reader.detached');
      await pause(30);
    }
    const number = ++readersSoFar;
    [name, id] = [`Model${number} 00 00`, `pcsc-model${number}-0`];
    service.plug(name);
    // Once the reader's habits are known, no read has fewer calls than the second one.
    await readWith();
    return readWith();
  }
  const insert = (image) => service.insert(name, reader(virtualCard(image, { kvkWay })));

  /** Each fault, and what brings the second card into the reader afterwards. */
  const FAULTS = {
    pull: [() => service.pull(name), () => insert(second)],
    swap: [() => insert(second)],
    unplug: [
      () => service.unplug(name),
      async () => {
        await events.next('reader.detached');
        // Nobody replugs faster, and the pcsclite package mixes up two listings that overlap.
        await pause(30);
        service.plug(name);
        insert(second);
      },
    ],
  };

  /** Inserts the first card and gives the first outcome, and how many calls came before it. */
  async function readWith(fault, at) {
    service.pull(name);
    await readerIn(gateway, id, 'empty');
    let calls = 0;
    service.onCall = (call) => CALLS_OF_A_READ.includes(call) && ++calls === at && fault();
    insert(first);
    const { cardId } = await events.next('card.inserted');
    const outcome = () =>
      events.all.findLast((event) => event.cardId === cardId && (event.card ?? event.problem));
    await expect.poll(outcome, { interval: 2 }).toBeDefined();
    service.onCall = undefined;
    return { ...outcome(), calls };
  }

  const { card, calls } = await changeReader();
  expectCard(card, first);
  expect(calls).toBeGreaterThanOrEqual(3);

  for (let at = 1; at <= calls; at++) {
    expectCard((await readWith(() => service.resetCard(name), at)).card, first);
    for (const [kind, [fault, recover]] of Object.entries(FAULTS)) {
      const { cardId, problem } = await readWith(fault, at);
      const reasons = kind === 'unplug' ? ['reader-unavailable', 'card-removed'] : ['card-removed'];
      expect(reasons, `${title}: ${kind} at call ${at}`).toContain(problem?.reason);
      await recover?.();
      const next = await events.next('card.read');
      expectCard(next.card, second);
      expect(next.cardId).not.toBe(cardId);
    }
    await changeReader();
  }
  service.unplug(name);
  await events.next('reader.detached');
  await pause(30);
}

describe.each(BINDINGS)('with the binding %s', (binding) => {
  test('a pull, swap, reset or unplugging at every call of every sequence gives the right card or a problem', async () => {
    const running = await start(binding);
    for (const sequence of SEQUENCES) await disturbEveryCall(running, sequence);
    running.events.close();
  }, 400_000);

  test('a mute card gives card-mute, and a memory card is read by RAW', async () => {
    const { service, events } = await start(binding);
    service.insert(NAME, virtualCard(sample('egk')), { mute: true });
    expect((await events.next('card.failed')).problem).toMatchObject({ reason: 'card-mute', code: 101 });
    service.insert(NAME, virtualCard(sample('kvk')), { protocol: 4 });
    expectCard((await events.next('card.read')).card, sample('kvk'));
    events.close();
  });
});
