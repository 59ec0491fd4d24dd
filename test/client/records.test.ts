import { describe, expect, test } from 'vitest';
import { problemError } from '../../clients/typescript/errors.js';
import { records } from '../../clients/typescript/records.js';
import { toProblem } from '../../service/core/problems/fault.js';
import { createTerminalDriver } from '../../service/drivers/ctbcs/driver.js';
import { encodeResponse, INS, SW } from '../../service/core/iso7816/apdu.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { directLink } from '../../service/drivers/simulator/terminal/virtual-terminal.js';
import { gatewayWithReaders } from '../support/cards.js';
import { applicationOf, cut, onTheWire, ownerOf, pairWith } from './support.js';

/** While `refuse(instruction)` gives a status word, the terminal answers that and does nothing. */
async function terminalWith(samples, refuse = () => undefined) {
  const terminal = new VirtualMobileTerminal(samples.map((name) => asMobileRecord(SAMPLES[name].image())));
  const link = directLink({
    answer(to, command) {
      const status = command[0] === 0 && refuse(command[1]);
      return status ? encodeResponse(status) : terminal.answer(to, command);
    },
  });
  const gateway = await gatewayWithReaders({
    drivers: [createTerminalDriver({ id: 'mobile', name: 'Mobile', transport: 'serial', link })],
  });
  await expect.poll(() => gateway.hub.findReader('mobile')?.view.kind).toBe('mobile');
  const handled = [];
  async function drain(handle = () => undefined, { client = ownerOf(gateway), signal } = {}) {
    for await (const record of client.records('mobile', { signal })) {
      handled.push(
        `${record.card?.person.givenName ?? record.problem.reason}${record.maybeRepeated ? '?' : ''}`,
      );
      if ((await handle(record)) === 'break') break;
    }
  }
  return { gateway, terminal, handled, drain };
}

/** The first acknowledgement goes through `fault` instead of being sent. */
function firstAcknowledgement(fault) {
  const faults = [fault];
  onTheWire((path, send) =>
    path.endsWith('/acknowledge') && faults.length > 0 ? faults.pop()(send) : send(),
  );
}

describe('the loop over a mobile terminal', () => {
  test('erases each record only after its body, twins included, and ends when the terminal is empty', async () => {
    const { terminal, handled, drain } = await terminalWith(['egk', 'egk', 'kvk-private']);
    const stored = [];
    await drain(() => stored.push(terminal.records.length));
    expect(handled).toEqual(['Marlene', 'Marlene', 'Roswitha']);
    expect(stored).toEqual([3, 2, 1]);
    expect(terminal.records).toEqual([]);
  });

  test('erases nothing after a break, a return, an exception or an abort', async () => {
    const { gateway, terminal, handled, drain } = await terminalWith(['egk']);
    await drain(() => 'break');
    await (async () => {
      for await (const record of ownerOf(gateway).records('mobile')) return record;
    })();
    await expect(drain(() => Promise.reject(new Error('disk full')))).rejects.toThrow('disk full');
    const stop = new AbortController();
    await expect(drain(() => stop.abort(), stop)).rejects.toMatchObject({ name: 'AbortError' });
    expect(handled).toEqual(['Marlene', 'Marlene', 'Marlene']);
    expect(terminal.records).toHaveLength(1);
  });

  test('keeps an unreadable record until it is discarded by a body that ends well', async () => {
    const { terminal, handled, drain } = await terminalWith(['vsd-corrupt', 'egk']);
    const { files } = terminal.records[0];
    await expect(drain()).rejects.toMatchObject({ reason: 'vsd-corrupt' });
    await drain((record) => (record.discard(), 'break'));
    expect(terminal.records).toHaveLength(2);

    const rescued = [];
    await drain((record) => record.problem && (rescued.push(record.raw.files['EF.PD']), record.discard()));
    expect(rescued).toEqual([files['EF.PD']]);
    expect(handled.slice(2)).toEqual(['vsd-corrupt', 'Marlene']);
    expect(terminal.records).toEqual([]);
  });

  test('never offers a record that failed in transfer for discarding', async () => {
    const { terminal, handled, drain } = await terminalWith(
      ['egk'],
      (ins) => ins === INS.readBinary && SW.securityNotSatisfied,
    );
    await expect(drain((record) => record.discard())).rejects.toMatchObject({ reason: 'egk-unreadable' });
    expect(handled).toEqual([]);
    expect(terminal.records).toHaveLength(1);
  });

  test('tries a failed transfer again', async () => {
    let broken = true;
    const { handled, drain } = await terminalWith(
      ['egk'],
      (ins) => broken && ins === INS.readBinary && SW.securityNotSatisfied,
    );
    onTheWire((path, send) => send().finally(() => (broken &&= !path.endsWith('/raw'))));
    await drain();
    expect(handled).toEqual(['Marlene']);
  });

  test('repeats an acknowledgement that never arrived, without handing the record over again', async () => {
    const { terminal, handled, drain } = await terminalWith(['egk', 'kvk-private']);
    firstAcknowledgement(cut);
    await drain();
    expect(handled).toEqual(['Marlene', 'Roswitha']);
    expect(terminal.records).toEqual([]);
  });

  test.each([
    ['its twin, marked', 'egk', 'Marlene?'],
    ['another record, unmarked', 'kvk-private', 'Roswitha'],
  ])('after a lost confirmation hands over %s', async (_, next, expected) => {
    const { handled, drain } = await terminalWith(['egk', next]);
    firstAcknowledgement((send) => send().then(cut));
    await drain();
    expect(handled).toEqual(['Marlene', expected]);
  });

  test('does not take an ejected terminal for an empty one', async () => {
    const { gateway, handled, drain } = await terminalWith(['egk']);
    await gateway.read({ readerId: 'mobile' });
    await ownerOf(gateway).eject('mobile');
    await drain();
    expect(handled).toEqual(['Marlene']);
  });

  test('gives up on a terminal that refuses to erase', async () => {
    const { handled, drain } = await terminalWith(['egk'], (ins) => ins === INS.eraseBinary && 0x6500);
    await expect(drain()).rejects.toMatchObject({ reason: 'erase-failed' });
    expect(handled).toEqual(['Marlene', 'Marlene?', 'Marlene?']);
  });

  test.each([
    ['says so', { eraseRefused: true, step: 'CT_data' }, 1],
    ['is older, and names no step', {}, 1],
    ['says that it tried', { eraseRefused: false }, 3],
    ['is older, and names a step', { step: 'ERASE BINARY' }, 3],
  ])('asks again only if erasing was not refused, with a service that %s', async (_, facts, expected) => {
    const failure = problemError(toProblem({ reason: 'erase-failed', ...facts }, 'en'));
    let attempts = 0;
    const client = {
      read: async () => ({ id: 'one', mobile: { fingerprint: 'f' } }),
      acknowledge: () => (attempts++, Promise.reject(failure)),
    };
    const drain = async () => {
      for await (const { id } of records(client, 'mobile', {})) expect(id).toBe('one');
    };
    await expect(drain()).rejects.toBe(failure);
    expect(attempts).toBe(expected);
  });

  test('throws when the terminal locks, and when erasing was not granted', async () => {
    const { gateway, terminal, handled, drain } = await terminalWith(['egk']);
    const { client } = applicationOf(gateway);
    await pairWith(gateway, client);
    await expect(drain(undefined, { client })).rejects.toMatchObject({ reason: 'forbidden' });
    await expect(drain(() => (terminal.locked = true))).rejects.toMatchObject({ reason: 'terminal-locked' });
    expect(handled).toEqual(['Marlene', 'Marlene']);
    expect(terminal.records).toHaveLength(1);
  });

  test("hands over no stationary reader's card", async () => {
    const gateway = await gatewayWithReaders();
    await gateway.insert(gateway.left, 'egk');
    await expect(ownerOf(gateway).records('left').next()).rejects.toMatchObject({
      reason: 'not-a-mobile-record',
    });
    expect(() => ownerOf(gateway).records()).toThrow('needs the id of a mobile terminal');
  });
});
