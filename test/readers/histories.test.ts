import { expect, onTestFinished, test } from 'vitest';
import { EVENTS, playHistory, SCENES } from './history.js';

const HISTORIES = Number(process.env.EGK_TEST_HISTORIES ?? 10_000);

test(`in ${HISTORIES} seeded histories, each request and the printer get what the rules of the hand-over say`, async () => {
  // Nobody reads the stacks of the refusals, and they would take a third of the time.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  onTestFinished(() => void (Error.stackTraceLimit = stackTraceLimit));

  const [triples, scenes] = [new Set(), new Set()];
  for (let seed = 0; seed < HISTORIES; seed++) {
    // Most faults need three or four steps. Every hundredth history is long.
    const steps = await playHistory(seed, seed % 100 === 0 ? 100 : 10);
    for (const step of steps) if (SCENES.includes(step)) scenes.add(step);
    const events = steps.filter((step) => EVENTS.includes(step));
    for (let index = 2; index < events.length; index++)
      triples.add(events.slice(index - 2, index + 1).join());
  }
  expect([triples.size, scenes.size]).toEqual([EVENTS.length ** 3, SCENES.length]);
}, 600_000);
