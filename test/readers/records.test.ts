import { describe, expect, test } from 'vitest';
import { createTerminalDriver } from '../../service/drivers/ctbcs/driver.js';
import { ProblemError } from '../../service/core/problems/fault.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { directLink } from '../../service/drivers/simulator/terminal/virtual-terminal.js';
import { fromHex, toHex } from '../../service/support/bytes.js';
import { gatewayWithReaders } from '../support/cards.js';

const ERASE = '000e0000';
const record = (name) => asMobileRecord(SAMPLES[name].image());

/** `line.meddle(command, answer)` may answer in the terminal's place; `answer()` lets the terminal act. */
async function withTerminal(records, options) {
  const terminal = new VirtualMobileTerminal(
    records.map((item) => (typeof item === 'string' ? record(item) : item)),
    options,
  );
  const line = { erasures: 0, meddle: undefined };
  const answer = (to, command) => {
    if (toHex(command) === ERASE) line.erasures++;
    const own = () => terminal.answer(to, command);
    return line.meddle?.(toHex(command), own) ?? own();
  };
  const driver = createTerminalDriver({
    id: 'mobile',
    name: 'Mobile',
    transport: 'serial',
    link: directLink({ answer }),
  });
  // Looks at an offered record are rare here, so that an acknowledgement is the first to find a change.
  const gateway = await gatewayWithReaders({ drivers: [driver], readerTiming: { recordMs: 60_000 } });
  const offered = async () => {
    let body;
    await expect
      .poll(async () => (body = (await gateway.read({ readerId: 'mobile' })).body).reason)
      .not.toBe('reader-unavailable');
    return body;
  };
  const acknowledge = async (id, body) => {
    const answered = await gateway.call('POST', `/v1/cards/${id}/acknowledge`, body);
    return answered.body.reason ?? answered.status;
  };
  return { ...gateway, terminal, line, offered, acknowledge };
}

describe('a mobile record', () => {
  test.each([
    ['garbled', (answer) => answer.with(50, answer[50] ^ 1)],
    ['called damaged', (answer) => answer.with(-2, 0x62).with(-1, 0x81)],
  ])('that arrives %s once is not blamed', async (_, spoil) => {
    const { line, offered, call } = await withTerminal(['egk']);
    await offered();
    line.meddle = (command, own) => {
      if (!command.startsWith('00b081')) return undefined;
      line.meddle = undefined;
      return spoil(own());
    };
    await call('POST', '/v1/readers/mobile/reset');
    expect([(await offered()).person?.familyName, line.meddle]).toEqual(['Hößler', undefined]);
  });

  test('that arrives with other damage each time cannot be discarded', async () => {
    const { line, offered, call, acknowledge } = await withTerminal(['egk']);
    await offered();
    let reads = 0;
    line.meddle = (command, own) => (command.startsWith('00b081') ? own().with(50, ++reads) : undefined);
    await call('POST', '/v1/readers/mobile/reset');
    const { reason, cardId } = await offered();
    expect([reason, await acknowledge(cardId, { discard: true })]).toEqual([
      'reader-fault',
      'record-not-transferred',
    ]);
  });

  test('is erased by its acknowledgement, and only then is the next one offered', async () => {
    const { terminal, offered, acknowledge } = await withTerminal(['egk', 'kvk']);
    const first = await offered();
    expect(first.mobile).toMatchObject({ capturedOn: expect.any(String), fingerprint: expect.any(String) });
    expect((await offered()).id).toBe(first.id);
    expect(terminal.records).toHaveLength(2);
    expect(await acknowledge(first.id)).toBe(204);
    const second = await offered();
    expect(second.type).toBe('kvk');
    expect(await acknowledge(second.id)).toBe(204);
    expect((await offered()).reason).toBe('no-card');
  });

  test('is offered only to a read, poll or socket that names its reader', async () => {
    const { offered, acknowledge, read, call, events } = await withTerminal(['egk', 'egk-expired']);
    const { id } = await offered();
    const [general, named] = [await events(), await events('?reader=mobile')];
    expect((await read()).body.reason).toBe('no-card');
    expect((await call('GET', '/v1/poll')).body.state).toBe('empty');
    expect((await call('GET', '/v1/poll?reader=mobile')).body.card.id).toBe(id);
    expect((await general.next('snapshot')).cards).toEqual([]);
    expect((await named.next('snapshot')).cards).toMatchObject([{ id }]);
    await acknowledge(id);
    expect((await named.next('card.read')).card.person.familyName).toBe('Wendländer');
    await general.next('reader.changed', ({ reader }) => reader.state === 'ready');
    expect(JSON.stringify(general.all)).not.toMatch(/Wendländer|card\./);
  });

  test('that equals its neighbour is erased once, however often and however hastily it is acknowledged', async () => {
    const { terminal, line, offered, acknowledge } = await withTerminal(['egk', 'egk']);
    const first = await offered();
    expect(await Promise.all([1, 2, 3].map(() => acknowledge(first.id)))).toEqual([204, 204, 204]);
    const second = await offered();
    expect(await acknowledge(first.id)).toBe(204);
    expect([terminal.records.length, line.erasures]).toEqual([1, 1]);
    expect(second.id).not.toBe(first.id);
    expect(second.mobile.fingerprint).toBe(first.mobile.fingerprint);
  });

  test('whose erasure was not answered is never erased again under that id', async () => {
    const { terminal, line, offered, acknowledge } = await withTerminal(['egk', 'egk']);
    const first = await offered();
    line.meddle = (command, answer) => {
      if (command !== ERASE) return undefined;
      answer();
      throw new ProblemError('reader-timeout');
    };
    expect(await acknowledge(first.id)).toBe('erase-failed');
    line.meddle = undefined;
    expect((await offered()).id).not.toBe(first.id);
    expect(await acknowledge(first.id)).toBe('card-removed');
    expect([terminal.records.length, line.erasures]).toEqual([1, 1]);
  });

  test.each(['6986', '6500', '6b00', '6c00'])(
    'whose erasure is refused with %s comes again under a new id',
    async (status) => {
      const { line, offered, acknowledge } = await withTerminal(['egk']);
      const first = await offered();
      line.meddle = (command) => (command === ERASE ? fromHex(status) : undefined);
      expect(await acknowledge(first.id)).toBe('erase-failed');
      const again = await offered();
      expect(again.id).not.toBe(first.id);
      expect([again.mobile.fingerprint, line.erasures]).toEqual([first.mobile.fingerprint, 1]);
    },
  );

  test('that was deleted at the terminal does not take the next one with it', async () => {
    const { terminal, line, offered, acknowledge } = await withTerminal(['egk', 'egk-expired']);
    const first = await offered();
    terminal.records.shift();
    expect(await acknowledge(first.id)).toBe('card-removed');
    expect(line.erasures).toBe(0);
    expect((await offered()).person.familyName).toBe('Wendländer');
  });

  test('is not erased by eject or reset, which make its id stale', async () => {
    const { line, offered, acknowledge, call } = await withTerminal(['egk']);
    const first = await offered();
    expect((await call('POST', '/v1/readers/mobile/eject')).body.state).toBe('ready');
    expect(await acknowledge(first.id)).toBe('card-removed');
    await call('POST', '/v1/readers/mobile/reset');
    expect((await offered()).mobile.fingerprint).toBe(first.mobile.fingerprint);
    expect(await acknowledge(first.id)).toBe('card-removed');
    expect(line.erasures).toBe(0);
  });

  test('that fails its checks stays until it is discarded, and its bytes can be rescued first', async () => {
    const { terminal, offered, acknowledge, call } = await withTerminal(['vsd-corrupt']);
    const { reason, cardId } = await offered();
    expect(reason).toBe('vsd-corrupt');
    expect(await acknowledge(cardId)).toBe('discard-required');
    expect((await call('GET', `/v1/cards/${cardId}/raw`)).body.files['EF.PD']).toBe(
      terminal.records[0].files['EF.PD'],
    );
    expect(await acknowledge(cardId, { discard: 'true' })).toBe('request-invalid');
    expect(await acknowledge(cardId, { discard: true })).toBe(204);
    expect(terminal.records).toEqual([]);
  });

  test.each(['00a4040c', '00b082'])('that the terminal cannot find at %s can be discarded', async (start) => {
    const { line, offered, acknowledge, call } = await withTerminal(['egk']);
    await offered();
    line.meddle = (command) =>
      command.startsWith(start) ? fromHex('6a82') : command === ERASE ? fromHex('9000') : undefined;
    await call('POST', '/v1/readers/mobile/reset');
    const { reason, remedy, cardId } = await offered();
    expect([reason, remedy]).toEqual(['vsd-corrupt', expect.stringContaining('verwerfen')]);
    expect(await acknowledge(cardId, { discard: true })).toBe(204);
  });

  test('of a KVK is whole although the terminal ends it with 9000 and ignores offsets', async () => {
    const { terminal, line, offered, call } = await withTerminal(['kvk']);
    const { mobile } = await offered();
    line.meddle = (command) =>
      command.startsWith('00b0') ? fromHex(`${terminal.records[0].template}9000`) : undefined;
    await call('POST', '/v1/readers/mobile/reset');
    expect((await offered()).mobile).toEqual(mobile);
  });

  test('that failed only in transport cannot be discarded, and is read once the line is well', async () => {
    const { line, offered, acknowledge, call } = await withTerminal(['egk']);
    await offered();
    line.meddle = (command) => (command.startsWith('00b082') ? fromHex('6f00') : undefined);
    await call('POST', '/v1/readers/mobile/reset');
    const { cardId } = await offered();
    expect(await acknowledge(cardId, { discard: true })).toBe('record-not-transferred');
    expect(line.erasures).toBe(0);
    line.meddle = undefined;
    await expect.poll(async () => (await offered()).type).toBe('egk');
  });

  test('brings its protected data from EF.GVD where EF.VD has no copy', async () => {
    const stored = (protectedData) => asMobileRecord(buildEgk({ protectedData, insurance: { dmp: '03' } }));
    const { offered, acknowledge } = await withTerminal([stored('EF.GVD'), stored('none')]);
    const first = await offered();
    expect(first.insurance.dmp).toBe('03');
    await acknowledge(first.id);
    const second = await offered();
    expect(second.insurance).not.toHaveProperty('dmp');
    expect(await acknowledge(second.id)).toBe(204);
  });
});

test.each(['not-allowed', 'record'])(
  'a locked terminal (%s) asks for its PIN, erases nothing, and recovers',
  async (lockedAnswer) => {
    const { terminal, line, offered, acknowledge, call } = await withTerminal(['kvk'], { lockedAnswer });
    const { id } = await offered();
    terminal.locked = true;
    expect(await acknowledge(id)).toBe('terminal-locked');
    expect(await offered()).toMatchObject({ reason: 'terminal-locked', status: 423 });
    expect((await call('GET', '/v1/readers/mobile')).body).toMatchObject({ kind: 'mobile', state: 'locked' });
    terminal.locked = false;
    await expect.poll(async () => (await offered()).type).toBe('kvk');
    expect(line.erasures).toBe(0);
  },
);

test('an inserted card can neither be acknowledged nor shown raw', async () => {
  const { left, insert, acknowledge, call } = await withTerminal([]);
  const { cardId } = await insert(left, 'vsd-corrupt');
  expect(await acknowledge(cardId, { discard: true })).toBe('not-a-mobile-record');
  expect((await call('GET', `/v1/cards/${cardId}/raw`)).body.reason).toBe('not-a-mobile-record');
  expect((await call('GET', `/v1/cards/${cardId}?format=image`)).body.reason).toBe('vsd-corrupt');
});
