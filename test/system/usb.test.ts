/** The built service on a real pcscd and the real libccid, with simulated USB readers. */
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { BINDINGS, expectCard, expectReady, readerIn } from '../pcsc/service-helpers.js';
import { spawnGateway } from '../support/gateway.js';
import { sample } from '../terminals/cards.js';
import { idIn, startUsb } from '../usb/bus.js';
import { MODELS } from '../usb/ccid-reader.js';
import { insisting, throughAcr122u } from '../usb/contactless.js';
import { FIELD, insertInto } from '../usb/field.js';
import { answering, doorBadge, SECURITY_KEY } from '../usb/other-cards.js';
import { openPaceCard } from './contactless-openpace.js';

const [first, second] = [sample('egk'), sample('egk-expired')];
const LEVELS = ['SCR3310', 'Omnikey 3021', 'CLOUD 2700 R'];

describe.each(BINDINGS)('with the binding %s', (binding) => {
  let usb;
  let gateway;

  beforeAll(async () => {
    usb = await startUsb();
    gateway = await spawnGateway(['--pcsc-binding', binding]);
  });

  afterAll(async () => {
    await gateway?.stop();
    await usb?.stop();
  });

  const expectUnlisted = (id) =>
    expect.poll(async () => (await gateway.call('GET', `/v1/readers/${id}`)).status).toBe(404);

  /** A reader of which the gateway has learnt nothing, plugged in for the running test. */
  async function plug(model, serial) {
    const reader = await usb.plug(model, serial);
    const id = await idIn(gateway, reader);
    const events = await gateway.events(`?reader=${id}`);
    onTestFinished(async () => {
      events.close();
      reader.pull();
      usb.remove(reader);
      // The pcsclite package can overlook a reader that is plugged in as another leaves.
      if (binding === 'pcsclite') await expectUnlisted(id);
    });
    const seen = () => events.all.map(({ type }) => type).filter((type) => type.startsWith('card.'));
    return { reader, id, events, seen };
  }

  const read = async (body) => (await gateway.call('POST', '/v1/read', body)).body;

  // The bindings differ only in how they give a card its power back.
  const cases = Object.keys(FIELD).filter((name) => binding === 'koffi' || /power|negotiation/.test(name));

  test.each(cases)('%s gives the right card, unaided', async (name) => {
    const { reader, events, seen } = await plug(FIELD[name].model);
    const image = insertInto(reader, FIELD[name]);
    const { card } = await events.next('card.read');
    expectCard(card, image);
    // The pcsclite package may lose track of a new reader once.
    if (binding === 'koffi') expect(seen()).toEqual(['card.inserted', 'card.read']);
  });

  if (binding !== 'koffi') return;

  test('a G2.1 card with filled files takes seven commands at each level that carries them', async () => {
    for (const model of Object.keys(MODELS).filter((name) => !['Omnikey 3021', 'ACR122U'].includes(name))) {
      const { reader, events } = await plug(model);
      reader.insert(virtualCard(buildEgk({ padded: true })));
      expect([(await events.next('card.read')).card.generation, reader.commands.length]).toEqual(['G2.1', 7]);
    }
  });

  async function disturbEveryCommand(model) {
    const { reader, id, events } = await plug(model);
    for (let at = 1; at <= 7; at++) {
      for (const isSwap of [false, true]) {
        const leave = () => {
          reader.pull();
          if (isSwap) reader.insert(virtualCard(second));
          left();
        };
        let left;
        await new Promise((resolve) => {
          left = resolve;
          reader.insert(virtualCard(first), { before: (number) => void (number === at && leave()) });
        });
        if (!isSwap) await readerIn(gateway, id, 'empty').then(() => reader.insert(virtualCard(second)));
        expectCard((await events.next('card.read')).card, second);
        reader.pull();
        await readerIn(gateway, id, 'empty');
      }
    }
  }

  test('at each level a pull or swap at each command never gives the card that left', () =>
    Promise.all(LEVELS.map(disturbEveryCommand)));

  test.each(['a reset', 'a lost power', 'replugging', 'a new pcscd'])(
    'a card that stayed in is not the next one after %s',
    async (disturbance) => {
      const { reader, id } = await plug('CLOUD 2700 R');
      let losesPowerAt;
      reader.insert(virtualCard(first), {
        before: (number) => (number === losesPowerAt ? 'power-lost' : undefined),
      });
      const after = await expectReady(gateway, id, first);
      const reset = () => gateway.call('POST', `/v1/readers/${id}/reset`);
      const isGone = async () => (await gateway.call('GET', `/v1/readers/${id}`)).body.state !== 'ready';
      await {
        'a reset': reset,
        'a lost power': () => ((losesPowerAt = reader.commands.length + 6), reset()),
        async replugging() {
          reader.unplug();
          await expectUnlisted(id);
          await reader.plug();
        },
        async 'a new pcscd'() {
          await usb.kill();
          await expect.poll(isGone).toBe(true);
          await usb.start();
        },
      }[disturbance]();
      await expect.poll(() => expectReady(gateway, id, first)).not.toBe(after);
      expect(await read({ readerId: id, after, waitSeconds: 0 })).toMatchObject({ reason: 'no-card' });
      reader.pull();
      await readerIn(gateway, id, 'empty');
      reader.insert(virtualCard(second));
      expectCard(await read({ after, waitSeconds: 30 }), second);
    },
  );

  describe('over NFC', () => {
    const can = '508214';
    const tapped = (image) => openPaceCard(virtualCard(image), can);

    async function tap({ reader, id }, card) {
      reader.pull();
      await readerIn(gateway, id, 'empty');
      reader.insert(card);
      await readerIn(gateway, id, 'failed');
      return read({ readerId: id, can, waitSeconds: 0 });
    }

    test('a card that insists on gemSpec_COS N033.200 is read in 14 commands', async () => {
      const nfc = await plug('CLOUD 2700 R');
      expectCard(await tap(nfc, insisting(tapped(first))), first);
      expect(nfc.reader.commands).toHaveLength(14);
    });

    test('such a card is read in pieces where extended commands pass and long answers do not', async () => {
      expectCard(await tap(await plug('Omnikey 3021'), insisting(tapped(first))), first);
    });

    test('an ACR122U reads a card, and the next one without a failed command', async () => {
      const nfc = await plug('ACR122U');
      for (const image of [first, second]) expectCard(await tap(nfc, throughAcr122u(tapped(image))), image);
      expect(nfc.reader.commands.filter(({ answer }) => answer.length === 0)).toEqual([]);
    });

    test('an ACR122U is named as the cause where the card insists on extended lengths', async () => {
      expect(await tap(await plug('ACR122U'), throughAcr122u(insisting(tapped(first))))).toMatchObject({
        reason: 'reader-fault',
        detail: expect.stringContaining('extended APDUs'),
      });
    });

    test.each([
      ['nothing', new Uint8Array()],
      ['an error', 'error'],
    ])('a door badge that answers %s does not block the contact side of a dual reader', async (_, answer) => {
      const [nfc, contact] = [await plug('ACR122U'), await plug('CLOUD 2700 R')];
      nfc.reader.insert(doorBadge(answer));
      await readerIn(gateway, nfc.id, 'failed');
      for (const [image, options] of [[first], [sample('kvk'), { atrForm: 'part-3' }]]) {
        contact.reader.insert(virtualCard(image, options));
        await contact.events.next('card.read');
        expectCard(await read({ waitSeconds: 0 }), image);
        contact.reader.pull();
        await readerIn(gateway, contact.id, 'empty');
      }
      expect(nfc.reader.commands).toEqual([]);
    });
  });

  test("a key, a SIM and a card that takes any SELECT do not count, and a second patient's card does", async () => {
    const others = [
      [await plug('CLOUD 2700 R'), SECURITY_KEY],
      [await plug('CLOUD 2700 R', 'Microsoft UICC ISO Reader'), answering('6e00')],
      [await plug('CLOUD 2700 R'), answering('9000', '6d00')],
    ];
    for (const [{ reader, id }, card] of others) {
      reader.insert(card);
      await readerIn(gateway, id, 'failed');
    }
    const [desk, other] = [await plug('SCR3310'), await plug('SCR3310')];
    desk.reader.insert(virtualCard(first));
    await desk.events.next('card.read');
    expectCard(await read({}), first);
    expect(others.map(([{ reader }]) => reader.commands.length > 0)).toEqual([false, false, true]);

    other.reader.insert(virtualCard(second));
    await other.events.next('card.read');
    const problem = await read({});
    expect(problem.reason).toBe('several-cards');
    for (const { reader } of [desk, other]) expect(problem.detail).toContain(reader.serial);
  });
});
