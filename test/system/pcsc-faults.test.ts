/** The built service on the stand-in library, with a fault before every call that a read makes. */
import { describe, expect, test } from 'vitest';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { pause } from '../../service/support/time.js';
import { CODE, fail } from '../pcsc/fake-service.js';
import { BINDINGS, driverOf, expectCard, readerIn, serve } from '../pcsc/service-helpers.js';
import { startStandIn } from '../pcsc/stand-in.js';
import { sample } from '../terminals/cards.js';

const NAME = 'Acme 00 00';
const ID = 'pcsc-acme-0';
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

/** For five seconds after a reader is plugged in, an empty slot proves nothing, and a card is read before it is announced. */
const BLINK_MS = 5200;

function deskFor({ service, gateway, events }, { names, kvkWay, reader = (card) => card }) {
  const [first, second] = names.map(sample);
  const insert = (image) => service.insert(NAME, reader(virtualCard(image, { kvkWay })));
  let calls;

  async function insertWith(fault, at) {
    service.pull(NAME);
    await readerIn(gateway, ID, 'empty');
    calls = 0;
    service.onCall = (call) => CALLS_OF_A_READ.includes(call) && ++calls === at && fault();
    insert(first);
  }

  /** Inserts the first card and gives the first outcome, and how many calls came before it. */
  async function readWith(fault, at) {
    await insertWith(fault, at);
    const { cardId } = await events.next('card.inserted');
    const outcome = () =>
      events.all.findLast((event) => event.cardId === cardId && (event.card ?? event.problem));
    await expect.poll(outcome, { interval: 2 }).toBeDefined();
    service.onCall = undefined;
    return { ...outcome(), calls };
  }

  async function callsOfARead() {
    // Once the reader's habits are known, no read has fewer calls than the second one.
    await readWith();
    const undisturbed = await readWith();
    expectCard(undisturbed.card, first);
    expect(undisturbed.calls).toBeGreaterThanOrEqual(3);
    return undisturbed.calls;
  }

  return { first, second, insert, insertWith, readWith, callsOfARead };
}

async function disturbEveryCall(running, sequence) {
  const { service, events } = running;
  const { first, second, insert, readWith, callsOfARead } = deskFor(running, sequence);
  const faults = { pull: () => service.pull(NAME), swap: () => insert(second) };
  const calls = await callsOfARead();
  for (let at = 1; at <= calls; at++) {
    expectCard((await readWith(() => service.resetCard(NAME), at)).card, first);
    for (const [name, fault] of Object.entries(faults)) {
      const { cardId, problem } = await readWith(fault, at);
      expect(problem?.reason, `${sequence.title}: ${name} at call ${at}`).toBe('card-removed');
      if (name === 'pull') insert(second);
      const next = await events.next('card.read');
      expectCard(next.card, second);
      expect(next.cardId).not.toBe(cardId);
    }
  }
}

/** The reader has always just been plugged in, so the first card need not be announced at all. */
async function unplugAtEveryCall(running, sequence) {
  const { service, events } = running;
  const { first, second, insert, insertWith } = deskFor(running, sequence);
  for (let at = 1; ; at++) {
    const from = events.all.length;
    const since = (...types) => events.all.slice(from).filter(({ type }) => types.includes(type));
    let unplugged = false;
    await insertWith(() => ((unplugged = true), service.unplug(NAME)), at);
    await expect.poll(() => unplugged || since('card.read').length > 0, { interval: 2 }).toBe(true);
    service.onCall = undefined;
    if (!unplugged) {
      // The read had fewer calls than that, so each of them has had its turn.
      expect(at).toBeGreaterThan(3);
      return expectCard(since('card.read')[0].card, first);
    }
    await events.next('reader.detached');
    const outcomes = since('card.read', 'card.failed');
    for (const { problem } of outcomes) {
      expect(['reader-unavailable', 'card-removed'], `${sequence.title}: call ${at}`).toContain(
        problem?.reason,
      );
    }
    // Nobody replugs faster, and the pcsclite package mixes up two listings that overlap.
    await pause(30);
    service.plug(NAME);
    insert(second);
    expectCard((await events.next('card.read')).card, second);
  }
}

describe.each(BINDINGS)('with the binding %s', (binding) => {
  test('a pull, swap, reset or unplugging at every call of every sequence gives the right card or a problem', async () => {
    const running = await start(binding);
    await pause(BLINK_MS);
    for (const sequence of SEQUENCES) await disturbEveryCall(running, sequence);
    for (const sequence of SEQUENCES) await unplugAtEveryCall(running, sequence);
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
