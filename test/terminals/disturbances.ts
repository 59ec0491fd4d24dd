import { expect } from 'vitest';
import { toHex } from '../../service/support/bytes.js';
import { contentOf, contentOfImage, inTerminal, sample } from './cards.js';
import { until } from './harness.js';

export const DISTURBANCES = ['pull', 'swap', 'power-down', 'card-reset', 'unplug'];

/** A card behind a terminal that refuses the commands which match, as too long. */
const refusing = (pattern) => (card) => ({
  ...card,
  answer: (command) => (pattern.test(toHex(command)) ? Uint8Array.of(0x67, 0) : card.answer(command)),
});

/** `commands` is how many go to the card in one read. */
export const SEQUENCES = {
  egk: { names: ['egk', 'egk-expired'], commands: 9 },
  'egk-g1': { names: ['egk-g1', 'egk'], commands: 14 },
  'egk in pieces': { names: ['egk', 'egk-expired'], through: refusing(/^00b0....00....$/), commands: 10 },
  kvk: { names: ['kvk', 'kvk-private'], commands: 2 },
  'Festformat in pieces': {
    names: ['kvk', 'kvk-private'],
    way: 'vk-module-fixed',
    through: refusing(/^00b0....00$/),
    commands: 10,
  },
};

/** A driver that loses the line or the card's power in one of these takes the length for the cause. */
const LONG_READ = /^0:00b0(....(00....|[2-9a-f].)|910000)$/;

/** A driver's first read has this one more command, by which it gets to know a terminal with GET STATUS. */
const LEARNING_STEP = 3;

/** Inserts the first card, disturbs it before the command of that number, and sees the reader recover. */
async function disturbAt({ gateway, events, tap, cable }, step, sequence, disturbance) {
  const { terminal } = tap;
  const { images, way, through = (card) => card } = sequence;
  const cardOf = (image) => through(inTerminal(image, way));
  const reader = () => gateway.hub.readers[0];
  const offered = () => reader().read?.outcome?.card;
  await until(() => reader().view.state === 'empty');

  const card = cardOf(images[0]);
  let [inSlot, sent, answers, previous, strike] = [images[0], 0, 0];
  const disturb = {
    pull() {
      inSlot = undefined;
      terminal.remove();
    },
    swap: () => terminal.insert(cardOf((inSlot = images[1]))),
    'power-down': () => terminal.powerDown(),
    'card-reset': () => card.reset(),
    unplug() {
      terminal.powerDown();
      cable.unplug();
    },
  }[disturbance];
  const served = [];
  const unsubscribe = gateway.hub.subscribe(
    ({ type, read }) => type === 'card.read' && served.push(contentOf(read.outcome.card)),
  );
  tap.before = (note) => {
    // Only an idle driver sends the same command twice, so the count begins at the same point every time.
    if (sent === 0 && previous !== note) return void (previous = note);
    if (sent === 0) terminal.insert(card);
    if (sent++ === step) {
      strike = { note, answers, wasServed: served.length > 0 };
      disturb();
    }
    if (note.startsWith('0:')) answers++;
  };

  await until(() => strike);
  if (disturbance === 'unplug') {
    await until(() => reader().view.state === 'offline');
    cable.plug();
  }
  // What is offered must still be so after the driver has gone on.
  await until(() => sent > step + 3);
  if (inSlot) {
    await until(() => offered()?.person.insurantId === contentOfImage(inSlot).person.insurantId);
    const { id } = offered();
    const event = await events.next('card.read', ({ cardId }) => cardId === id);
    expect(contentOf(event.card)).toEqual(contentOfImage(inSlot));
  } else await until(() => reader().view.state === 'empty');
  tap.before = undefined;
  unsubscribe();
  terminal.remove();
  return { ...strike, served, inSlot };
}

/**
 * Disturbs a read just before each of its commands in turn, and then before each of the `afterwards` commands by
 * which the driver watches the card. `newRig` gives a gateway, a `tap` in front of its empty stationary terminal,
 * and a `cable` with `unplug` and `plug`. `confirms`: the terminal can tell at once that a card was swapped.
 */
export async function disturbEveryCommand(
  newRig,
  name,
  disturbance,
  { confirms, hasStatus, afterwards = 0 },
) {
  const sequence = { ...SEQUENCES[name], images: SEQUENCES[name].names.map(sample) };
  const struckAfter = new Set();
  const check = async (rig, step, how) => {
    const strike = await disturbAt(rig, step, sequence, how);
    const now = strike.inSlot ? [contentOfImage(strike.inSlot)] : [];
    const ended = strike.wasServed || (!confirms && strike.answers === sequence.commands);
    const allowed = ended ? [now, [contentOfImage(sequence.images[0]), ...now]] : [now];
    expect(allowed, `${name}, before command ${step} (${strike.note})`).toContainEqual(strike.served);
    return strike;
  };
  const acquainted = async () => {
    const parts = await newRig();
    const rig = { ...parts, events: await parts.gateway.events() };
    if (hasStatus) await check(rig, LEARNING_STEP, disturbance);
    // A whole read, so that the steps of those that follow are the same every time.
    await check(rig, 0, 'card-reset');
    return rig;
  };
  let rig = await acquainted();
  for (let step = 0, beyond = 0; beyond <= afterwards; step++) {
    const { note, answers, wasServed } = await check(rig, step, disturbance);
    if (wasServed) beyond++;
    else struckAfter.add(answers);
    // That driver would read in smaller pieces from now on, and leave out the rest of this sequence.
    if (['unplug', 'power-down'].includes(disturbance) && LONG_READ.test(note))
      rig = await rig.gateway.stop().then(acquainted);
  }
  await rig.gateway.stop();
  expect([...struckAfter], name).toEqual([...Array(sequence.commands + 1).keys()]);
}
