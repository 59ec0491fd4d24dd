/** The ways from a terminal to a wrong or failed patient, on the built service and through a pty. */
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { spawnGateway } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { contentOf, contentOfImage, inTerminal, sample } from '../terminals/cards.js';
import { read, REQUEST_ICC, tapped, terminalWith, until } from '../terminals/harness.js';
import { isolatedPty } from '../terminals/isolated-pty.js';

const port = (number = 0) => `/dev/ttyUSB${number}`;
const readerOn = (number = 0) => `serial-ttyusb${number}`;

async function serve(ports = 1, args = []) {
  const serial = Array.from({ length: ports }, (_, number) => ['--serial', port(number)]).flat();
  const gateway = await spawnGateway(['--no-pcsc', ...serial, ...args]);
  onTestFinished(() => gateway.stop('SIGKILL'));
  const reader = async (number) => (await gateway.call('GET', `/v1/readers/${readerOn(number)}`)).body;
  return {
    ...gateway,
    reader,
    shows: (state, number) =>
      expect.poll(async () => (await reader(number)).state, { timeout: 20_000 }).toBe(state),
    ask: async (body) => (await gateway.call('POST', '/v1/read', { waitSeconds: 0, ...body })).body,
  };
}

test('the card of a terminal that asks for 30 s and dies is withdrawn while that wait lasts', async () => {
  let dying = false;
  const { line } = await isolatedPty(terminalWith(inTerminal(sample('kvk'))), port(), {
    extensions: () => (dying ? [30] : []),
  });
  const gateway = await serve();
  await read(gateway);
  const [WTX_REQUEST, RESYNCH] = [0xc3, 0xc0];
  const fromHost = [];
  line.onBlock = (sender, block) => {
    if (sender === 'host') return void fromHost.push(block[1]);
    return block[1] === WTX_REQUEST ? undefined : { kind: 'drop-block' };
  };
  dying = true;
  await gateway.shows('offline');
  expect((await gateway.ask()).reason).toBe('reader-timeout');
  // The host is still granting the time, which it would end with RESYNCH.
  expect([fromHost.at(-1), fromHost.includes(RESYNCH)]).toEqual([0xe3, false]);
});

test('a card that stays in while the port vanishes and returns is not the next patient', async () => {
  const terminals = [{}, { status: 'none' }].map(
    (options) => new VirtualStationaryTerminal({ ...options, pushesOut: false }),
  );
  const ptys = await Promise.all(terminals.map((terminal, number) => isolatedPty(terminal, port(number))));
  const gateway = await serve(terminals.length);
  const play = async (terminal, number) => {
    const readerId = readerOn(number);
    await gateway.shows('empty', number);
    terminal.insert(inTerminal(sample('egk')));
    const { id: after } = await read(gateway, readerId);
    await ptys[number].close();
    await gateway.shows('offline', number);
    terminal.powerDown();
    await isolatedPty(terminal, port(number));
    await gateway.shows('ready', number);
    expect((await gateway.ask({ readerId, after })).reason).toBe('no-card');
    terminal.remove();
    await gateway.shows('empty', number);
    // For five seconds after a gap, an empty slot proves nothing.
    await new Promise((resolve) => setTimeout(resolve, 5200));
    terminal.insert(inTerminal(sample('egk')));
    expect((await gateway.ask({ readerId, after, waitSeconds: 20 })).type).toBe('egk');
  };
  await Promise.all(terminals.map(play));
});

describe('a terminal with two modes that is switched to mobile', () => {
  /** It answers GET STATUS alike in both modes, and shows a record as a card. */
  function withTwoModes(options) {
    const [desk, visits] = [new VirtualStationaryTerminal(options), new VirtualMobileTerminal()];
    const answer = (to, command) => {
      const isStatus = to === 1 && command[1] === 0x13;
      if (visits.records.length === 0 || isStatus) return desk.answer(to, command);
      // Keeps what GET STATUS shows in step.
      if (to === 1) desk.answer(to, command);
      return visits.answer(to, command);
    };
    const switchOver = (records) => {
      visits.records.push(...records);
      desk.insert(inTerminal(sample('kvk-private')));
    };
    return { answer, switchOver, records: visits.records };
  }

  test.each(['kvk', 'egk', 'vsd-corrupt'])(
    'has its stored %s neither served, printed nor blamed, and can be emptied',
    async (name) => {
      const terminals = [{}, { status: 'none' }].map(withTwoModes);
      await Promise.all(terminals.map((terminal, number) => isolatedPty(terminal, port(number))));
      const printer = `${folderForTest()}/lp`;
      const printing = ['--printer', printer, '--printer-format', 'form-text', '--print-on-insertion'];
      const gateway = await serve(terminals.length, printing);
      const desk = await gateway.events();
      for (const [number, terminal] of terminals.entries()) {
        await gateway.shows('empty', number);
        terminal.switchOver([sample(name), sample('kvk')].map((image) => asMobileRecord(image)));
        await expect
          .poll(async () => (await gateway.reader(number)).kind, { timeout: 10_000 })
          .toBe('mobile');
        const record = await read(gateway, readerOn(number));
        expect(record.type === 'egk' || record.type === 'kvk' ? record.type : record.reason).toBe(name);
        const route = `/v1/cards/${record.id ?? record.cardId}/acknowledge`;
        expect((await gateway.call('POST', route, { discard: true })).status).toBe(204);
        expect(terminal.records).toHaveLength(1);
      }
      const told = desk.all.filter(({ type }) => type === 'card.read' || type === 'card.failed');
      expect(new Set(told.map(({ type, problem }) => problem?.reason ?? type))).toEqual(
        new Set(['reader-unavailable']),
      );
      expect(existsSync(printer) ? readFileSync(printer, 'utf8') : '').toBe('');
    },
  );
});

test('a card that is pulled at any command of the comparing read leaves the wait to the next patient', async () => {
  /** What the terminal answers in the place of the card that has left. */
  const refusals = ['64a1', '6f00', '6400', '6a82', '6501', '6985'];
  const cases = [
    [
      ['egk', 'egk-expired'],
      [...refusals, '6281'],
    ],
    // The idle line of a memory card reads as FF.
    [
      ['kvk', 'kvk-private'],
      [...refusals, `${'ff'.repeat(30)}9000`],
    ],
  ];
  const rigs = cases.flatMap(([names, answers]) =>
    answers.map((answer) => ({
      answer,
      names,
      tap: tapped(new VirtualStationaryTerminal({ status: 'none', pushesOut: false })),
    })),
  );
  await Promise.all(rigs.map(({ tap }, number) => isolatedPty(tap, port(number))));
  const gateway = await serve(rigs.length);

  const events = await gateway.events();
  const isEmpty = (readerId) =>
    events.all.findLast(({ reader }) => reader?.id === readerId)?.reader.state === 'empty';

  /** Gives false where the read had fewer commands, and the card was pulled after it. */
  const pullAt = (step, { tap, answer }) =>
    new Promise((resolve) => {
      let sent;
      tap.before = (note) => {
        const toCard = note.startsWith('0:');
        // This terminal resets the card at every REQUEST ICC, so it is compared again and again.
        if (note === REQUEST_ICC) tap.terminal.powerDown();
        if (note === REQUEST_ICC) sent ??= 0;
        if (toCard ? sent === undefined || sent++ < step : !sent) return undefined;
        tap.terminal.remove();
        tap.before = (later) => later.startsWith('0:') && answer;
        resolve(toCard);
        return tap.before(note);
      };
    });

  const play = async (rig, number) => {
    const { answer, names, tap } = rig;
    const readerId = readerOn(number);
    tap.terminal.insert(inTerminal(sample(names[1])));
    await gateway.shows('ready', number);
    let { id: after } = await read(gateway, readerId);
    for (let step = 0; ; step++) {
      const waiting = gateway.ask({ readerId, after, waitSeconds: 60 });
      const inRead = await pullAt(step, rig);
      await until(() => isEmpty(readerId));
      tap.before = (note) => void (note === REQUEST_ICC && tap.terminal.powerDown());
      const next = sample(names[step % 2]);
      tap.terminal.insert(inTerminal(next));
      const card = await waiting;
      expect(card.reason ?? contentOf(card), `${answer} at command ${step}`).toEqual(contentOfImage(next));
      if (!inRead) return step;
      after = card.id;
    }
  };
  expect(Math.min(...(await Promise.all(rigs.map(play))))).toBeGreaterThanOrEqual(2);
}, 120_000);
