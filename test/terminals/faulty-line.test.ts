import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCard } from '../sequences/read-card.js';
import { contentOfImage, inTerminal, sample } from './cards.js';
import { serialOnSimulatedLine, terminalWith, until, watch } from './harness.js';

const READS = 2000;
const LANES = 4;

const at = fc.nat(300);
/** On both sides of the guard time, the character waiting time and the block waiting time. */
const ms = fc.constantFrom(0, 1, 3, 50, 99, 101, 250, 900, 1100, 2500);
const fault = fc.oneof(
  fc.record({ kind: fc.constantFrom('drop-byte', 'repeat-byte'), at }),
  fc.record({ kind: fc.constant('flip'), at, bit: fc.nat(7) }),
  fc.record({ kind: fc.constant('split'), at, ms }),
  fc.record({ kind: fc.constantFrom('delay', 'repeat-block'), ms }),
  fc.constant({ kind: 'drop-block' }),
);

const scenario = fc.record({
  name: fc.constantFrom('egk', 'egk-g1', 'kvk'),
  blockSize: fc.constantFrom(32, 128, 254),
  wtx: fc.boolean(),
  /** Where in the read the first fault strikes, in thousandths. */
  start: fc.nat(999),
  /** Each later one follows so many blocks behind the one before, so that many hit the recovery itself. */
  faults: fc.array(fc.record({ fault, gap: fc.integer({ min: 1, max: 6 }) }), { minLength: 1, maxLength: 4 }),
});

const IMAGES = Object.fromEntries(['egk', 'egk-g1', 'kvk'].map((name) => [name, sample(name)]));
const cleanReads = new Map();

async function connect({ blockSize, wtx }, card) {
  const extensions = ([, ins]) => (wtx && ins === 0xa4 ? [2] : []);
  const rig = serialOnSimulatedLine(terminalWith(card, { pushesOut: false }), { blockSize, extensions });
  const seen = watch(rig.newDriver());
  await until(() => seen.up);
  return { ...rig, seen, read: () => seen.slots[0].access(readCard) };
}

/** The image that a read without faults gives, and how many blocks it takes. */
async function cleanRead(setting) {
  const { line, seen, read } = await connect(setting, inTerminal(IMAGES[setting.name]));
  const before = line.count.blocks;
  const image = await read();
  await seen.driver.stop();
  expect(contentOfImage(image)).toEqual(contentOfImage(IMAGES[setting.name]));
  return { image, blocks: line.count.blocks - before };
}

async function faultyRead(setting, card) {
  const key = `${setting.name} ${setting.blockSize} ${setting.wtx}`;
  if (!cleanReads.has(key)) cleanReads.set(key, cleanRead(setting));
  const clean = await cleanReads.get(key);
  const { line, clock, seen, read } = await connect(setting, card);

  let position = line.count.blocks + Math.floor(((clean.blocks - 2) * setting.start) / 1000) + 1;
  const plan = new Map(setting.faults.map(({ fault, gap }) => [(position += gap) - gap, fault]));
  let struck = false;
  line.onBlock = () => {
    struck ||= plan.has(line.count.blocks);
    return plan.get(line.count.blocks);
  };
  const outcome = await read();
  expect(struck).toBe(true);
  // The raw image is compared, so no check of the core can hide a byte that T=1 let through.
  if (typeof outcome !== 'string') expect(outcome).toEqual(clean.image);

  // The line is clean once all that was delayed has arrived and the terminal has answered a look since.
  line.onBlock = undefined;
  await new Promise((resolve) => clock.after(3000, resolve));
  const count = line.count.blocks;
  await until(() => seen.up && line.count.blocks >= count + 6);
  expect(await read()).toEqual(clean.image);
  await seen.driver.stop();
  return typeof outcome === 'string' ? outcome : 'card';
}

test('2,000 reads on a faulty line each give the right card or a problem, and the next clean read the card', async () => {
  const pending = fc.sample(scenario, { seed: 7816, numRuns: READS, unbiased: true });
  const outcomes = {};
  const lane = async () => {
    const cards = Object.fromEntries(
      Object.entries(IMAGES).map(([name, image]) => [name, inTerminal(image)]),
    );
    for (let setting; (setting = pending.pop());) {
      const outcome = await faultyRead(setting, cards[setting.name]).catch((cause) => {
        throw new Error(JSON.stringify(setting), { cause });
      });
      outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    }
  };
  await Promise.all(Array.from({ length: LANES }, lane));
  expect(Object.keys(outcomes).sort()).toEqual(['card', 'reader-fault', 'reader-timeout']);
  // Giving up at every fault would pass all of the above.
  expect(outcomes.card).toBeGreaterThan(READS / 4);
}, 600_000);
