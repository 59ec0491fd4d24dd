/** KVKs and other memory cards in readers and terminals as awkward as real ones. */
import { describe, expect, test } from 'vitest';
import { ProblemError } from '../../service/core/problems/fault.js';
import { chipIn, isMemoryCard } from '../../service/drivers/sequences/atr.js';
import { ATR_FORMS, CHIPS } from '../../service/drivers/simulator/kvk-atr.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { KVK_WAYS } from '../../service/drivers/simulator/virtual-kvk.js';
import { fromHex, toHex } from '../../service/support/bytes.js';
import { sampleCard } from '../support/cards.js';
import { BareSlot } from './bare-slot.js';
import { decoded } from './line.js';

const image = buildKvk();
const right = decoded(image);
/** As an SLE 4442 leaves the factory, with a room number. */
const hotelCard = {
  type: 'kvk',
  memory: `a2131091ffff8115${'ff'.repeat(13)}d27600000400ffffffffff0217`.padEnd(512, 'f'),
};
const MEMORY_WAYS = KVK_WAYS.filter((way) => /memory|pseudo/.test(way));
const isRead = (command) => command.slice(2, 4) === 'b0';
const fail = (reason) => {
  throw new ProblemError(reason);
};

describe.each([
  ['a PC/SC reader', undefined],
  ['a terminal', { by: 'terminal', technology: 'memory' }],
  ['a terminal that does not tell the type', { by: 'terminal', technology: 'unknown' }],
])('in %s', (_, activation) => {
  const slotWith = (reader, meddle, card = image) =>
    new BareSlot(virtualCard(card, reader), meddle, activation);
  const take = (...all) => slotWith(...all).take();

  test.each(KVK_WAYS)('a KVK is read by %s, whatever status word refuses the other ways', async (kvkWay) => {
    for (const refusal of [
      undefined,
      0x6a82,
      0x6a81,
      0x6a86,
      0x6986,
      0x6b00,
      0x6700,
      0x6300,
      0x6d00,
      0x6f00,
      0x6400,
    ]) {
      // From a terminal, 6A82 is the VK module's verdict, which only the whole memory overrules.
      const isVerdict = activation && refusal === 0x6a82 && kvkWay === 'template-without-select';
      expect((await take({ kvkWay, refusal })).card, refusal?.toString(16)).toEqual(
        isVerdict ? undefined : right,
      );
    }
  });

  test.each(KVK_WAYS)('a KVK is read by %s in pieces, with protection bytes after each', async (kvkWay) => {
    for (const chip of ['2-wire', '3-wire'])
      for (const beyond of ['refused', 'empty', 'cut'])
        for (const bytes of [30, 100, 252, 256]) {
          const reader = { kvkWay, chip, protectionBytes: true, longestRead: { bytes, beyond } };
          expect((await take(reader)).card, JSON.stringify(reader)).toEqual(right);
        }
  });

  test.each(Object.keys(CHIPS))('a %s chip gets its card type, with every form of ATR', async (chip) => {
    for (const atrForm of Object.keys(ATR_FORMS))
      for (const wrongType of ['refused', 'blank', 'noise']) {
        const { card, sent } = await take({ chip, atrForm, wrongType });
        expect(card, `${atrForm} ${wrongType}`).toEqual(right);
        if (!activation)
          expect(sent).toEqual([`ffa40000010${CHIPS[chip].cardType}`, 'ffb0000080', 'ffb0008080']);
      }
  });

  test.each(KVK_WAYS)('a KVK with a wrong checksum is withheld by %s', async (kvkWay) => {
    const card = sampleCard('kvk-inconsistent', { kvkWay, protectionBytes: true });
    const { fault } = await new BareSlot(card, undefined, activation).take();
    // Only after SELECT is 6501 known to be a module's verdict.
    expect(fault.reason).toBe(kvkWay === 'template-without-select' ? 'kvk-unreadable' : 'kvk-inconsistent');
  });

  test.each(MEMORY_WAYS)('a KVK with any damaged byte is blamed, or right, by %s', async (kvkWay) => {
    for (let address = 0; address < 256; address += address < 36 ? 1 : 73) {
      const memory = fromHex(image.memory);
      memory[address] ^= 0x01;
      const { card, fault } = await take({ kvkWay }, undefined, { type: 'kvk', memory: toHex(memory) });
      // No rule covers the chip's maker, type and serial number, or the directory's last byte.
      if ((address >= 6 && address <= 16) || address === 29) expect(card).toEqual(right);
      else expect(fault?.reason, `address ${address}`).toBe('kvk-inconsistent');
    }
  });

  test.each(MEMORY_WAYS)('a hotel card is no insurance card by %s', async (kvkWay) => {
    expect((await take({ kvkWay }, undefined, hotelCard)).fault.reason).toBe('card-unsupported');
  });

  test.each(MEMORY_WAYS)(
    'a blank card might be a wiped KVK by %s, but is not to be replaced',
    async (kvkWay) => {
      const { fault } = await take({ kvkWay }, undefined, {
        type: 'kvk',
        memory: 'a2131091'.padEnd(512, 'f'),
      });
      expect([fault.reason, fault.remedy.en]).toEqual([
        'kvk-inconsistent',
        expect.stringMatching(/^Check that this is/),
      ]);
    },
  );

  test.each(KVK_WAYS)('the way %s is tried first for the next card', async (kvkWay) => {
    const slot = slotWith({ kvkWay });
    await slot.take();
    slot.card = virtualCard(image, { kvkWay });
    slot.activation &&= { by: 'terminal', technology: 'memory' };
    const { card, sent } = await slot.take();
    expect(card).toEqual(right);
    expect(sent.length).toBeLessThanOrEqual(3);
  });

  test.each(KVK_WAYS)('the reader is named if %s ends early, or takes no offset', async (kvkWay) => {
    const longestRead = { bytes: 60, beyond: 'cut' };
    for (const answer of ['9000', '6282', '6b00', undefined]) {
      const slot = slotWith({ kvkWay, longestRead }, (command) => {
        if (!isRead(command) || parseInt(command.slice(4, 8), 16) < 60) return undefined;
        return answer ?? slot.card.answer(fromHex(`${command.slice(0, 4)}0000${command.slice(8)}`));
      });
      expect(['reader-fault', 'kvk-unreadable']).toContain((await slot.take()).fault.reason);
    }
  });

  test.each(['reader-fault', 'reader-timeout'])(
    'a long read that ends in %s goes on in small pieces',
    async (reason) => {
      for (const kvkWay of KVK_WAYS) {
        const tooLong = (command) =>
          isRead(command) && !/(0[1-9a-f]|1.)$/.test(command) ? fail(reason) : undefined;
        const slot = slotWith({ kvkWay }, tooLong);
        expect((await slot.take()).card, kvkWay).toEqual(right);
      }
    },
  );
});

describe('a PC/SC reader', () => {
  test('that failed on a long read is not asked for one again', async () => {
    const slot = new BareSlot(virtualCard(image), (command) =>
      /^ffb0....80/.test(command) ? fail('reader-fault') : undefined,
    );
    for (let turn = 0; turn < 2; turn++) expect((await slot.take()).card).toEqual(right);
    expect(slot.resets).toBe(1);
  });

  test.each(['reader-fault', 'reader-timeout'])(
    'that powers the card down on a pseudo-APDU (%s) reads it after a reset',
    async (reason) => {
      let deadAt;
      const slot = new BareSlot(virtualCard(image, { kvkWay: 'vk-module' }), (command) => {
        if (command.startsWith('ff')) deadAt = slot.resets;
        if (deadAt === slot.resets) fail(reason);
      });
      for (let turn = 0; turn < 2; turn++) expect((await slot.take()).card).toEqual(right);
      expect(slot.resets).toBe(1);
    },
  );

  test('that fails every command is named after two resets at most', async () => {
    const slot = new BareSlot(virtualCard(image), () => fail('reader-fault'));
    for (let turn = 0; turn < 6; turn++) expect((await slot.take()).fault.reason).toBe('reader-fault');
    expect(slot.resets).toBeLessThanOrEqual(2);
  });

  test.each([
    ['6A82 to everything', () => '6a82'],
    ['9000 and nothing else to everything', () => '9000'],
    ["an idle line's bytes", (command) => (isRead(command) ? `${'ff'.repeat(128)}9000` : '9000')],
    [
      'bytes that do not begin as its ATR says',
      (command) => (isRead(command) ? `${'0217'.repeat(64)}9000` : '9000'),
    ],
  ])('that answers %s is named, and the card is not', async (_, meddle) => {
    const { fault } = await new BareSlot(virtualCard(image), meddle).take();
    expect(fault.reason).toBe('memory-card-unsupported');
  });

  test('whose first way gives other bytes is read by the next', async () => {
    const others = (command) =>
      command.startsWith('ffb0') ? `${hotelCard.memory.slice(0, 256)}9000` : undefined;
    expect((await new BareSlot(virtualCard(image, { kvkWay: 'vk-module' }), others).take()).card).toEqual(
      right,
    );
  });

  test.each([
    ['3B 85 80 01 01 A2 13 10 91 35', '2-wire'],
    ['3B 06 A2 13 10 91 90 00', '2-wire'],
    ['3B 04 92 23 10 91', '3-wire'],
    ['3B 04 49 32 43 2E', 'i2c'],
    ['3B 4F 00 53 6C 65 34 34 33 32 2D 34 32 3D A2 13 10 91', '2-wire'],
    ['3B 4F 00 49 32 43 5F 43 61 72 64 3D 4E 6F 5F 51 54 52', 'i2c'],
    ['3B 8F 80 01 80 4F 0C A0 00 00 03 06 0E 00 00 00 00 00 00 66', 'i2c'],
    ['3B 8F 80 01 80 4F 0C A0 00 00 03 06 10 00 00 00 00 00 00 78', '3-wire'],
    // A Mifare card, Belgium's identity card and a contactless eGK.
    ['3B 8F 80 01 80 4F 0C A0 00 00 03 06 03 00 01 00 00 00 00 6A', undefined],
    ['3B 98 94 40 0A A5 03 01 01 01 AD 13 10', undefined],
    ['3B 85 80 01 30 01 01 30 10 14', undefined],
  ])('that shows the ATR %s holds the memory chip: %s', (atr, chip) => {
    expect([isMemoryCard(fromHex(atr)), chipIn(fromHex(atr))]).toEqual([chip !== undefined, chip]);
  });
});

describe("a terminal's VK module", () => {
  const take = (meddle, card = image) =>
    new BareSlot(virtualCard(card, { kvkWay: 'vk-module' }), meddle, {
      by: 'terminal',
      technology: 'memory',
    }).take();

  test('that finds no application does not have the card replaced, since it may be a hotel card', async () => {
    const { fault } = await take(undefined, hotelCard);
    expect(fault).toMatchObject({
      statusWord: '6A82',
      remedy: { en: expect.stringContaining('Check that') },
    });
  });

  test.each(['6a80', '6a83', '6a88'])('that refuses the new AID with %s gets the old one', async (status) => {
    const { card } = await take((command) => (command.includes('d276') ? status : undefined));
    expect(card).toEqual(right);
  });

  test('that confirms SELECT with 9001 is read', async () => {
    const chip = virtualCard(image, { kvkWay: 'vk-module' });
    const { card, sent } = await take((command) => {
      const answer = chip.answer(fromHex(command));
      return isRead(command) ? answer : '9001';
    });
    expect([card, sent.length]).toEqual([right, 2]);
  });

  test.each(['6700', '6b00', '6a86'])(
    'that refuses a read past the end with %s is asked for the rest',
    async (status) => {
      const length = fromHex(image.memory)[31] + 2;
      const strict = (command) =>
        isRead(command) &&
        parseInt(command.slice(4, 8), 16) + (parseInt(command.slice(8), 16) || 256) > length
          ? status
          : undefined;
      expect((await take(strict)).card).toEqual(right);
    },
  );

  test('that has refused the card is not overruled by a bare template', async () => {
    const chip = virtualCard(image, { kvkWay: 'template-without-select' });
    const { fault } = await take((command) =>
      !isRead(command)
        ? command.startsWith('00a404')
          ? '9000'
          : '6a82'
        : command.endsWith('00')
          ? '6501'
          : chip.answer(fromHex(command)),
    );
    expect(fault).toMatchObject({ reason: 'kvk-inconsistent', statusWord: '6501' });
  });
});
