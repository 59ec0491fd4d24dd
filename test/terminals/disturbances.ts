import { expect } from 'vitest';
import { toHex } from '../../service/support/bytes.js';
import { contentOf, contentOfImage, inTerminal, sample } from './cards.js';
import { EJECT_ICC, RESET_CT, until } from './harness.js';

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

const BLAMING = ['kvk-inconsistent', 'vsd-corrupt', 'egk-outdated'];

/** Inserts the first card, disturbs it before the command of that number, and sees the reader recover. */
async function disturbAt({ gateway, events, tap, cable }, step, sequence, disturbance) {
  const { terminal } = tap;
  const { images, way, through = (card) => card, onlySensesMouth } = sequence;
  const cardOf = (image) => through(inTerminal(image, way));
  const reader = () => gateway.hub.readers[0];
  const offered = () => reader().insertion?.outcome?.card;
  await until(() => reader().view.state === 'empty');

  const card = cardOf(images[0]);
  let [inSlot, sent, answers, previous, strike] = [images[0], 0, 0];
  const disturb = {
    pull() {
      inSlot = undefined;
      terminal.remove();
    },
    swap(note) {
      // No hand is so quick, and no host could tell which of the two cards the terminal has then pushed out.
      if (onlySensesMouth && [RESET_CT, EJECT_ICC].includes(note)) terminal.remove();
      else terminal.insert(cardOf(images[1]));
      inSlot = images[1];
    },
    'power-down': () => terminal.powerDown(),
    'card-reset': () => card.reset(),
    unplug() {
      terminal.powerDown();
      cable.unplug();
    },
  }[disturbance];
  const [served, failures] = [[], []];
  const unsubscribe = gateway.hub.subscribe(({ type, insertion }) => {
    if (type === 'card.read') served.push(contentOf(insertion.outcome.card));
    if (type === 'card.failed') failures.push(insertion.outcome.fault.reason);
  });
  /** Whoever is told that a card is missing, which the terminal has pushed out, inserts it again. */
  const insertIfAsked = () => {
    const { state } = reader().view;
    const isAsked = (state === 'failed' && terminal.isPushedOut()) || (state === 'empty' && onlySensesMouth);
    if (isAsked && !inserted++) terminal.insert(cardOf(inSlot));
  };
  let inserted = 0;
  tap.before = (note) => {
    // Only an idle driver sends the same command twice, so the count begins at the same point every time.
    if (sent === 0 && previous !== note) return void (previous = note);
    if (sent === 0) terminal.insert(card);
    if (sent++ === step) {
      strike = { note, answers, wasServed: served.length > 0 };
      disturb(note);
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
    const { insurantId } = contentOfImage(inSlot).person;
    await until(() => offered()?.person.insurantId === insurantId || insertIfAsked());
    const { id } = offered();
    const event = await events.next('card.read', ({ cardId }) => cardId === id);
    expect(contentOf(event.card)).toEqual(contentOfImage(inSlot));
  } else await until(() => reader().view.state === 'empty');
  tap.before = undefined;
  unsubscribe();
  terminal.remove();
  expect(failures.filter((reason) => BLAMING.includes(reason))).toEqual([]);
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
  { confirms, hasStatus, pushesOut, afterwards = 0 },
) {
  const sequence = {
    ...SEQUENCES[name],
    images: SEQUENCES[name].names.map(sample),
    onlySensesMouth: pushesOut && !hasStatus,
  };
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
