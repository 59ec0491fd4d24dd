import { describe, expect, test } from 'vitest';
import { fault } from '../../service/drivers/simulator/konnektor/documents.js';
import { SLOTS } from '../../service/drivers/simulator/konnektor/konnektor.js';
import { SimulatedReader } from '../../service/drivers/simulator/reader.js';
import { sampleCard } from '../support/cards.js';
import { BY_HAND, BY_ITSELF, CARDS, hold, konnektorForTest, nameOf, practice, READER } from './practice.js';

const refuse = (wanted, code) => (call) =>
  call.operation === wanted ? { status: 500, text: fault(code) } : undefined;

const isCheck = ({ xml }) => xml.includes('PerformOnlineCheck>true');

describe('beside a practice system', () => {
  test('a card waits, and is read once however many ask', async () => {
    const { konnektor, insert, look, read, reader, ask } = await practice();
    await insert('Adler');
    await look();
    expect(await reader()).toMatchObject({ transport: 'konnektor', state: 'waiting' });
    expect((await ask('GET', 'poll')).state).toBe('waiting');
    expect(konnektor.counts.ReadVSD).toBeUndefined();

    const cards = [...(await Promise.all([read(), read(), read()])), await read()];
    expect(new Set(cards.map(({ id }) => id)).size).toBe(1);
    expect(cards[0]).toMatchObject({ readerId: READER, person: { familyName: 'Adler' } });
    expect(cards[0].simulated).toBeUndefined();
    expect(konnektor.counts.ReadVSD).toBe(1);
  });

  test('a poll with read=true reads, and a KVK needs no SMC-B', async () => {
    const { konnektor, pull, insert, ask } = await practice();
    await pull('T1', SLOTS.smcb);
    await insert('Conrad');
    const { card } = await ask('GET', 'poll?read=true');
    expect([card.type, nameOf(card), konnektor.counts.ReadKVK]).toEqual(['kvk', 'Conrad', 1]);
  });

  test('readOnInsertion reads unasked, and never checks online', async () => {
    const { konnektor, insert, reader, read } = await practice({ settings: { readOnInsertion: true } });
    await insert('Adler');
    await expect.poll(async () => (await reader()).state).toBe('ready');
    expect((await read()).onlineCheck).toBeUndefined();
    expect(konnektor.counts.ReadVSD).toBe(1);
  });

  test('eject and reset send nothing, and eject lasts until the card leaves', async () => {
    const { konnektor, insert, pull, look, read, ask } = await practice();
    await insert('Adler');
    await read();
    const before = { ...konnektor.counts };
    expect((await ask('POST', `readers/${READER}/eject`)).state).toBe('ejected');
    expect((await ask('POST', `readers/${READER}/reset`)).state).toBe('waiting');
    await ask('POST', `readers/${READER}/eject`);
    expect(konnektor.counts).toEqual(before);
    await look();
    expect(nameOf(await read())).toBe('no-card');
    await pull();
    await insert('Adler');
    expect(nameOf(await read())).toBe('Adler');
  });

  test('at rest, a look is one GetCards over one connection', async () => {
    const { konnektor, look } = await practice();
    const before = { ...konnektor.counts };
    let connections = 0;
    konnektor.server.on('connection', () => connections++);
    for (let count = 0; count < 5; count++) await look();
    expect([konnektor.counts, connections]).toEqual([{ ...before, GetCards: before.GetCards + 5 }, 0]);
  });

  test("the practice's own cards are no patients, and another desk's terminal is no reader", async () => {
    const { simulator, insert, read, ask } = await practice();
    simulator.put({ type: 'HBA' });
    simulator.addTerminal('T2', 'Labor', ['Labor']);
    await insert('Adler', 'T2');
    expect((await ask('GET', 'readers')).readers).toMatchObject([{ id: READER, state: 'empty' }]);
    expect(nameOf(await read())).toBe('no-card');
  });

  test('each terminal is a reader of its own, even where their ids look alike', async () => {
    const { simulator, insert, read, ask } = await practice();
    simulator.addTerminal('KT 2', 'Links <&>');
    simulator.addTerminal('KT_2', 'Rechts');
    await insert('Adler', 'KT 2');
    await insert('Brandt', 'KT_2');
    const [, left, right] = (await ask('GET', 'readers')).readers;
    expect([left.name, nameOf(await read())]).toEqual(['Links <&>', 'several-cards']);
    expect([await read({ readerId: left.id }), await read({ readerId: right.id })].map(nameOf)).toEqual([
      'Adler',
      'Brandt',
    ]);
  });

  test('of two cards in one terminal none is chosen, and the one that remains is not taken for new', async () => {
    const { insert, pull, read } = await practice();
    await insert('Adler');
    const { id } = await read();
    await insert('Brandt', 'T1', SLOTS.second);
    expect([await read(), await read({ after: id })].map(nameOf)).toEqual(['several-cards', 'several-cards']);
    await pull('T1', SLOTS.second);
    expect([await read({ after: id }), await read()].map(nameOf)).toEqual(['no-card', 'Adler']);
  });

  test('the watch goes on while a read is slow, so the card stays confirmed', async () => {
    const { konnektor, insert, read } = await practice({ timing: BY_ITSELF });
    await insert('Adler');
    const { reached, release } = hold(konnektor, 'before', 'ReadVSD');
    const answer = read();
    await reached;
    const looks = konnektor.counts.GetCards;
    await expect.poll(() => konnektor.counts.GetCards).toBeGreaterThan(looks + 2);
    release();
    expect(nameOf(await answer)).toBe('Adler');
  });
});

describe('an online check', () => {
  const recordChecks = (konnektor) => {
    const checks = [];
    konnektor.after = ({ operation, xml }) => {
      if (operation === 'ReadVSD') checks.push(xml.match(/>(true|false)</g).join(''));
    };
    return checks;
  };

  test('runs only on request, once for all who ask, and its receipt reaches the formats', async () => {
    const { konnektor, insert, read, call } = await practice();
    const checks = recordChecks(konnektor);
    await insert('Adler');
    const plain = await read();
    const [card, same] = await Promise.all([read({ onlineCheck: true }), read({ onlineCheck: true })]);
    expect(checks).toEqual(['>false<>false<', '>true<>true<']);
    expect([plain.onlineCheck, card.onlineCheck.result, same.id]).toEqual([undefined, 2, card.id]);
    expect((await call('GET', `/v1/cards/${card.id}?format=kvdt`)).body).toContain('01030112\r\n');
    expect((await call('POST', '/v1/read?format=connector', {})).body).toContain('<Pruefungsnachweis>');
    expect(nameOf(await read({ after: plain.id }))).toBe('no-card');
  });

  test('mends a card whose update broke off, after a plain read has failed on that', async () => {
    const { konnektor, insert, read } = await practice();
    konnektor.before = (call) => (isCheck(call) ? undefined : refuse('ReadVSD', 3001)(call));
    await insert('Adler');
    expect(nameOf(await read())).toBe('vsd-update-incomplete');
    expect(nameOf(await read({ onlineCheck: true }))).toBe('Adler');
  });

  test('runs once for each request on a card that it cannot mend', async () => {
    const { konnektor, insert, read } = await practice();
    konnektor.before = refuse('ReadVSD', 3001);
    await insert('Adler');
    await read();
    const answers = [await read({ onlineCheck: true }), await read({ onlineCheck: true })];
    expect([...answers.map(nameOf), konnektor.counts.ReadVSD]).toEqual([
      'vsd-update-incomplete',
      'vsd-update-incomplete',
      3,
    ]);
  });

  test('that fails is told, and not repeated, where cards are read on insertion', async () => {
    const { konnektor, insert, read } = await practice({ settings: { readOnInsertion: true } });
    await insert('Adler');
    await read();
    let checks = 0;
    konnektor.before = (call) => (isCheck(call) && ++checks < 5 ? refuse('ReadVSD', 3040)(call) : undefined);
    expect([(await read({ onlineCheck: true })).code, checks]).toEqual([3040, 1]);
  });

  test.each(['ours, with its answer lost', "the practice system's"])(
    'that updates the card ends no stay: %s',
    async (whose) => {
      const { konnektor, simulator, insert, read, ask } = await practice();
      await insert('Adler');
      const { id } = await read();
      simulator.terminal().slots.get(SLOTS.patient).image = CARDS.Brandt;
      konnektor.before = (call) => (isCheck(call) ? refuse('ReadVSD', 4094)(call) : undefined);
      if (whose.startsWith('ours')) await read({ onlineCheck: true });
      await ask('POST', `readers/${READER}/reset`);
      expect([await read(), await read({ after: id })].map(nameOf)).toEqual(['Brandt', 'no-card']);
    },
  );

  test('is not repeated when its connection breaks', async () => {
    const { konnektor, insert, read } = await practice();
    await insert('Adler');
    await read();
    konnektor.after = ({ operation, response }) =>
      operation === 'ReadVSD' ? (response.destroy(), null) : undefined;
    expect(nameOf(await read({ onlineCheck: true }))).toBe('reader-unavailable');
    expect(konnektor.counts.ReadVSD).toBe(2);
  });

  test("never writes to another desk's card that has inherited the handle", async () => {
    const { konnektor, simulator, insert, read } = await practice();
    const checks = recordChecks(konnektor);
    await insert('Adler');
    const { handle } = simulator.terminal().slots.get(SLOTS.patient).listed;
    simulator.remove();
    simulator.addTerminal('T2', 'Labor', ['Labor']);
    simulator.insert(CARDS.Brandt, 'T2');
    simulator.terminal('T2').slots.get(SLOTS.patient).listed.handle = handle;
    expect([nameOf(await read({ onlineCheck: true })), checks]).toEqual(['card-removed', []]);
  });

  test('is refused for a card in another reader', async () => {
    const usb = new SimulatedReader('usb');
    const { read } = await practice({ drivers: [usb] });
    usb.insert(sampleCard('egk'));
    expect(nameOf(await read({ onlineCheck: true }))).toBe('request-invalid');
  });
});

describe('the SMC-B', () => {
  test('shows as locked before any read fails, and as well again once it is unlocked', async () => {
    const konnektor = await konnektorForTest();
    const smcb = konnektor.simulator.terminal().slots.get(SLOTS.smcb);
    smcb.pin = 'VERIFIABLE';
    const { trouble, insert, read } = await practice({ konnektor, timing: BY_ITSELF });
    expect(await trouble()).toMatchObject({ detail: expect.stringContaining('not unlocked') });
    await insert('Adler');
    expect(await read()).toMatchObject({
      reason: 'konnektor-refused',
      code: 3041,
      remedy: expect.stringContaining('PIN'),
    });
    smcb.pin = 'BLOCKED';
    await expect.poll(async () => (await trouble()).remedy).toContain('PUK');
    smcb.pin = 'VERIFIED';
    await expect.poll(trouble).toBeUndefined();
    await expect.poll(async () => nameOf(await read())).toBe('Adler');
  });

  test('is named when it is missing, and no ReadVSD is sent', async () => {
    const { konnektor, pull, insert, read, trouble } = await practice();
    await pull('T1', SLOTS.smcb);
    await insert('Adler');
    expect([(await trouble()).detail, (await read()).detail]).toEqual(
      Array(2).fill(expect.stringContaining('no SMC-B')),
    );
    expect(konnektor.counts.ReadVSD).toBeUndefined();
  });

  test('is the unlocked one of several, wherever it is', async () => {
    const { simulator, insert, read, trouble } = await practice();
    simulator.put({ type: 'SMC-B', pin: 'VERIFIABLE' }, 'T1', SLOTS.smcb);
    simulator.addTerminal('T2', 'Serverraum', []);
    simulator.put({ type: 'SMC-B', pin: 'VERIFIED' }, 'T2', SLOTS.smcb);
    await insert('Adler');
    expect([nameOf(await read()), await trouble()]).toEqual(['Adler', undefined]);
  });

  test('is used where the Konnektor does not tell its state', async () => {
    const konnektor = await konnektorForTest();
    konnektor.before = refuse('GetPinStatus', 4000);
    const { insert, read, trouble } = await practice({ konnektor });
    await insert('Adler');
    expect([nameOf(await read()), await trouble()]).toEqual(['Adler', undefined]);
  });
});

describe('a Konnektor that fails', () => {
  test('keeps its number, under the reason that fits or under konnektor-refused', async () => {
    const { konnektor, insert, pull, read } = await practice();
    const reasons = {
      'egk-blocked': [106, 107, 114],
      'egk-outdated': [113, 4192],
      'vsd-update-incomplete': [3001],
      'vsd-corrupt': [3011],
      'kvk-unreadable': [3020],
      'kvk-inconsistent': [3021],
      'card-removed': [4008, 4047],
      'reader-busy': [4060, 4093],
      'reader-timeout': [4094],
      'reader-unavailable': [4222],
      'konnektor-refused': [3039, 3040, 3041, 3042, 4004, 4011, 4021, 4204, 4001, 20_017],
    };
    for (const [reason, codes] of Object.entries(reasons))
      for (const code of codes) {
        konnektor.before = refuse('ReadVSD', code);
        await insert('Adler');
        expect(await read()).toMatchObject({ reason, code, readerId: READER });
        await pull();
      }
  });

  test("blames no card for a card's code in answer to GetCards", async () => {
    const { konnektor, look, trouble } = await practice();
    konnektor.before = refuse('GetCards', 114);
    await look();
    expect(await trouble()).toMatchObject({ reason: 'konnektor-refused', code: 114 });
  });

  test('blames a card only for damage that arrives the same twice', async () => {
    const { konnektor, insert, pull, read } = await practice();
    const garble = (times) => {
      konnektor.after = ({ operation, reply }) =>
        operation === 'ReadVSD' && times-- > 0
          ? { ...reply, text: reply.text.replace(/(H4sI.{30}).{4}/, '$1AAAA') }
          : undefined;
    };
    for (const [times, reason] of [
      [1, 'reader-fault'],
      [2, 'vsd-corrupt'],
    ]) {
      garble(times);
      await insert('Adler');
      expect(nameOf(await read())).toBe(reason);
      await pull();
    }
  });

  const edited = (pattern, replacement) => (call) => ({
    status: 200,
    text: call.reply.text.replace(pattern, replacement),
  });
  const NONSENSE = {
    'is a web page': [() => ({ status: 200, text: '<html><body>Wartung</body></html>' }), 'reader-fault'],
    'is empty': [() => ({ status: 200, text: '' }), 'reader-fault'],
    'is cut short': [edited(/.{30}$/, ''), 'reader-fault'],
    'has a DOCTYPE': [edited(/<soap:Envelope/, '<!DOCTYPE a [<!ENTITY b "c">]>$&'), 'reader-fault'],
    'lacks a part': [edited(/<(card:Cards|VSD_Status)>.*<\/\1>/, ''), 'reader-fault'],
    'is a 503': [() => ({ status: 503, text: 'busy' }), 'reader-fault'],
    'is no HTTP': [({ request }) => (request.socket.end('\0\0\0\r\n\r\n'), null), 'reader-fault'],
    'has no end': [({ response }) => (response.write(Buffer.alloc(600_000, ' ')), null), 'reader-fault'],
    'stalls half way': [({ response }) => (response.write('<a>'), null), 'reader-timeout'],
    'never comes': [() => null, 'reader-timeout'],
  };

  test.each(Object.keys(NONSENSE))(
    'costs a failed read, ends no stay and spares other readers, if its answer %s',
    async (name) => {
      const [answer, reason] = NONSENSE[name];
      const usb = new SimulatedReader('usb');
      const hangs = reason === 'reader-timeout' && { listMs: 300, readMs: 300 };
      const { konnektor, insert, look, read, reader } = await practice({
        drivers: [usb],
        timing: { ...BY_HAND, ...hangs },
      });
      const readAgain = async (body) => (await look(), read({ readerId: READER, ...body }));
      await insert('Adler');
      konnektor.after = (call) => (call.operation === 'ReadVSD' ? answer(call) : undefined);
      expect(nameOf(await read())).toBe(reason);
      konnektor.after = undefined;
      let card;
      await expect.poll(async () => nameOf((card = await readAgain()))).toBe('Adler');

      konnektor.after = (call) => (call.operation === 'GetCards' ? answer(call) : undefined);
      await look();
      expect(await reader()).toMatchObject({ state: 'offline', problem: { reason } });
      usb.insert(sampleCard('egk'));
      expect(nameOf(await read())).toBe('Hößler');
      konnektor.after = undefined;
      await expect.poll(async () => nameOf(await readAgain({ after: card.id }))).toBe('no-card');
    },
  );

  test('is asked ever more seldom, and for its directory first', async () => {
    const konnektor = await konnektorForTest();
    const times = [];
    konnektor.before = ({ operation }) =>
      operation === 'GetCards' && times.push(performance.now()) <= 5 ? { status: 503, text: '' } : undefined;
    const { trouble } = await practice({ konnektor, timing: { lookMs: 10, longestRetryMs: 1000 } });
    await expect.poll(trouble).toBeUndefined();
    // Load can only lengthen a pause.
    expect(times[5] - times[4]).toBeGreaterThan(150);
    expect(konnektor.counts.directory).toBeGreaterThanOrEqual(6);
  });

  test('names a context that is unassigned or incomplete, and a workplace without a terminal', async () => {
    const konnektor = await konnektorForTest();
    const troubleWith = async (settings) => (await practice({ konnektor, settings })).trouble();
    expect(await troubleWith({ workplaceId: 'empfang' })).toMatchObject({
      code: 4006,
      remedy: expect.stringContaining('Infomodell'),
    });
    expect((await troubleWith({ mandantId: undefined })).detail).toContain('konnektor.mandantId is missing');
    konnektor.simulator.terminal().workplaces = [];
    expect((await troubleWith({})).detail).toContain('no local card terminal');
  });
});
