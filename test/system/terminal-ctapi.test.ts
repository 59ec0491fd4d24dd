/** The whole service on CT-API libraries: Debian's libctapimkt, and one that misbehaves on request. */
import { existsSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CtapiLink } from '../../service/drivers/ctapi/link.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { VirtualMobileTerminal } from '../../service/drivers/simulator/terminal/mobile.js';
import { VirtualStationaryTerminal } from '../../service/drivers/simulator/terminal/stationary.js';
import { fromHex, toHex } from '../../service/support/bytes.js';
import { spawnGateway } from '../support/gateway.js';
import { sharedCard, valuesNamedIn, withoutShared } from '../support/shared.js';
import { contentOf, contentOfImage, inTerminal, sample } from '../terminals/cards.js';
import { NEVER, read, terminalWith, until, untilEmpty } from '../terminals/harness.js';
import { isolatedPty } from '../terminals/isolated-pty.js';
import { vendorLibrary } from '../terminals/vendor-library.js';

async function spawnOn(library, env = {}) {
  const gateway = await spawnGateway(['--no-pcsc', '--ctapi', `${library},ctn=1`], { env });
  onTestFinished(() => gateway.stop());
  return gateway;
}

describe('through libctapimkt', () => {
  const READER = 'ctapi-libctapimkt-1';

  /** The library takes the device from ctn, and fails on blocks of more than 63 bytes. */
  async function connect(terminal, blockSize = 32) {
    await isolatedPty(terminal, '/dev/ttyS0', { blockSize });
    return spawnOn('libctapimkt.so.1');
  }

  test('an eGK and a KVK give the same events and cards as on any reader', async () => {
    const terminal = new VirtualStationaryTerminal();
    const gateway = await connect(terminal);
    const events = await gateway.events();
    await untilEmpty(gateway);
    for (const image of [sample('egk'), sample('kvk')]) {
      terminal.insert(inTerminal(image));
      await events.next('card.inserted');
      const { card, reader } = await events.next('card.read');
      expect(contentOf(card)).toEqual(contentOfImage(image));
      expect(reader).toMatchObject({ id: READER, transport: 'ctapi' });
      terminal.remove();
      await events.next('card.removed');
    }
    expect(events.all.filter(({ type }) => type === 'card.failed')).toEqual([]);
  });

  test('the library really cuts an answer after ten blocks and calls that a success', async () => {
    await isolatedPty(terminalWith(inTerminal(sample('egk'))), '/dev/ttyS0', { blockSize: 32 });
    const link = new CtapiLink({ library: 'libctapimkt.so.1', ctn: 1, pn: 0 }, 20_000);
    onTestFinished(() => link.close());
    await link.open(NEVER);
    await link.send(1, fromHex('20 12 01 00 01 01'), NEVER);
    await link.send(0, fromHex('00 A4 04 0C 06 D27600000102'), NEVER);
    const answer = await link.send(0, fromHex('00 B0 81 00 00 00 00'), NEVER);
    expect(toHex(answer)).toBe(sample('egk').files['EF.PD'].slice(0, 2 * 320));
  });

  test.skipIf(withoutShared).each([32, 63])(
    'a card whose file of 1,250 bytes the library cuts short is read in pieces, in blocks of %i',
    async (blockSize) => {
      const image = sharedCard('public/hcc-0000095711');
      const gateway = await connect(terminalWith(inTerminal(image)), blockSize);
      expect(valuesNamedIn(image.expect.card, await read(gateway))).toEqual(image.expect.card);
      expect((await gateway.call('GET', '/v1/status')).body.drivers[0].restarts).toBe(0);
    },
  );

  test('a mobile record that it cuts short has failed in transport, and cannot be discarded', async () => {
    const terminal = new VirtualMobileTerminal();
    const gateway = await connect(terminal);
    const events = await gateway.events(`?reader=${READER}`);
    terminal.records.push(asMobileRecord(sample('egk')));
    const { problem, cardId } = await events.next('card.failed');
    expect(problem).toMatchObject({ reason: 'reader-fault', remedy: expect.stringContaining('--serial') });
    const discarded = await gateway.call('POST', `/v1/cards/${cardId}/acknowledge`, { discard: true });
    expect(discarded.body.reason).toBe('record-not-transferred');
    expect(terminal.records).toHaveLength(1);
  });

  test('no record is erased, since the library repeats commands on its own', async () => {
    const terminal = new VirtualMobileTerminal([asMobileRecord(sample('kvk'))]);
    const gateway = await connect(terminal);
    const { id } = await read(gateway, READER);
    const { body } = await gateway.call('POST', `/v1/cards/${id}/acknowledge`);
    expect(body).toMatchObject({
      reason: 'erase-failed',
      eraseRefused: true,
      remedy: expect.stringContaining('--serial'),
    });
    expect(terminal.records).toHaveLength(1);
  });
});

describe('with a library that misbehaves', () => {
  async function library(terminal = terminalWith(inTerminal(sample('kvk')), { pushesOut: false })) {
    const vendor = await vendorLibrary(terminal);
    onTestFinished(() => vendor.close());
    return vendor;
  }

  test('the service answers through a hang, a crash and an exit, and then reads the card', async () => {
    const vendor = await library();
    const actions = ['hang', 'crash', 'exit'];
    vendor.misbehave = ({ command }) => (command.startsWith('00b0') ? actions.shift() : undefined);
    const gateway = await spawnOn(vendor.file, { EGK_GATEWAY_LOG_LEVEL: 'debug' });
    const events = await gateway.events();
    for (const reason of ['reader-timeout', 'reader-fault', 'reader-fault']) {
      expect((await gateway.call('GET', '/health')).status).toBe(200);
      expect((await events.next('card.failed')).problem.reason).toBe(reason);
    }
    expect(contentOf((await events.next('card.read')).card)).toEqual(contentOfImage(sample('kvk')));
    expect((await gateway.call('GET', '/v1/status')).body.drivers[0]).toMatchObject({
      state: 'up',
      restarts: 3,
    });
    // The library prints every answer.
    expect(gateway.output()).not.toMatch(/transferred|Jena/);
  });

  test.each([
    ['SIGTERM', 'idle'],
    ['SIGKILL', 'idle'],
    ['SIGKILL', 'hanging'],
  ])(
    'after %s to the service, a library that is %s gets CT_close and its process ends',
    async (signal, state) => {
      const vendor = await library();
      const gateway = await spawnOn(vendor.file);
      await read(gateway);
      if (state === 'hanging') {
        const count = vendor.calls.length;
        vendor.misbehave = ({ name }) => (name === 'CT_data' ? 'hang' : undefined);
        await until(() => vendor.calls.length > count);
      }
      await gateway.stop(signal);
      await expect.poll(() => existsSync(`/proc/${vendor.calls[0].pid}`)).toBe(false);
      expect(vendor.calls.filter(({ name }) => name === 'CT_close')).toHaveLength(1);
    },
  );
});
