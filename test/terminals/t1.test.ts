import { describe, expect, test } from 'vitest';
import { Line } from '../../service/drivers/serial/line.js';
import { T1 } from '../../service/drivers/serial/t1.js';
import { fromHex, toHex, xor } from '../../service/support/bytes.js';
import { virtualClock } from './virtual-clock.js';

const CARD = 0;
const TERMINAL = 1;
const RESET_CT = '2011000000';
const READ = '00b0000000';
const ERASE = '000e0000';

/** NAD and PCB, then the data: adds the length and the checksum, without the code under test. */
function block(head, data = '') {
  const bytes = Buffer.concat([fromHex(head), Uint8Array.of(data.length / 2), fromHex(data)]);
  return toHex(bytes) + toHex(Uint8Array.of(xor(bytes)));
}

const damaged = (hex) => hex.slice(0, -2) + (hex.endsWith('00') ? '01' : '00');

/** Each reply answers one block of the host. It is hex, or a list of hex and pauses in milliseconds. */
function scripted(...replies) {
  const clock = virtualClock();
  const sent = [];
  const gaps = [];
  let lastInputAt = -Infinity;
  const line = new Line(
    (bytes) => {
      sent.push(toHex(bytes));
      gaps.push(clock.now() - lastInputAt);
      let delay = 0;
      for (const part of [replies.shift() ?? []].flat()) {
        if (typeof part === 'number') delay += part;
        else
          clock.after(delay, () => {
            lastInputAt = clock.now();
            line.feed(fromHex(part));
          });
      }
    },
    9600,
    clock,
  );
  const t1 = new T1(line);
  const abort = new AbortController();
  return {
    sent,
    gaps,
    clock,
    abort,
    resynchronise: () => t1.resynchronise(abort.signal),
    /** Gives the answer, or the reason of the problem. */
    exchange: (to, command) =>
      t1.exchange(to, fromHex(command), abort.signal).then(toHex, (error) => error.fault?.reason ?? error),
  };
}

describe('with the bytes of a real ORGA 930', () => {
  test('RESYNCH, RESET CT and the WTX response are what it expects', async () => {
    const host = scripted('21 E0 00 C1', '21 C3 01 1E FD', '21 00 02 90 00 B3');
    expect(await host.resynchronise()).toBe('done');
    expect(await host.exchange(TERMINAL, RESET_CT)).toBe('9000');
    expect(host.sent).toEqual(['12c000d2', '120005201100000026', '12e3011eee']);
  });

  test('its refusal of a first block without RESYNCH is a fault, and nothing is asked back', async () => {
    const host = scripted('21 92 00 B3');
    expect(await host.exchange(TERMINAL, RESET_CT)).toBe('reader-fault');
    expect(host.sent).toHaveLength(1);
  });

  test.each([0, 20])(
    'an IFS request %i ms after RESYNCH is answered before the first command',
    async (ms) => {
      const host = scripted(['21e000c1', ms, block('21c1', 'fe')], [], block('2100', '9000'));
      await host.resynchronise();
      expect(await host.exchange(TERMINAL, RESET_CT)).toBe('9000');
      expect(host.sent.slice(1)).toEqual([block('12e1', 'fe'), block('1200', RESET_CT)]);
    },
  );

  test('an IFS request in reply to the first command is answered too', async () => {
    const host = scripted(block('21c1', 'fe'), block('2100', '9000'));
    expect(await host.exchange(TERMINAL, RESET_CT)).toBe('9000');
    expect(host.sent[1]).toBe(block('12e1', 'fe'));
  });
});

describe('without faults', () => {
  test('one sequence bit serves terminal and card, and RESYNCH clears it', async () => {
    const ok = (head) => block(head, '9000');
    const host = scripted(ok('2100'), ok('2040'), ok('2200'), block('21e0'), ok('2000'));
    for (const to of [TERMINAL, CARD, 2]) expect(await host.exchange(to, READ)).toBe('9000');
    await host.resynchronise();
    expect(await host.exchange(CARD, READ)).toBe('9000');
    expect(host.sent.map((hex) => hex.slice(0, 4))).toEqual(['1200', '0240', '2200', '12c0', '0200']);
  });

  test('a chained answer is acknowledged block by block, each after the guard time', async () => {
    const host = scripted(block('2020', '0102'), block('2060', '0304'), block('2000', '9000'));
    expect(await host.exchange(CARD, READ)).toBe('010203049000');
    expect(host.sent.slice(1)).toEqual([block('0290'), block('0280')]);
    expect(Math.min(...host.gaps)).toBeGreaterThanOrEqual(2);
  });

  test('a long command is chained in 32 bytes, and in the size that the terminal then asks for', async () => {
    const host = scripted(block('20c1', '04'), block('2090'), block('2080'), block('2000', '9000'));
    expect(await host.exchange(CARD, 'aa'.repeat(38))).toBe('9000');
    expect(host.sent).toEqual([
      block('0220', 'aa'.repeat(32)),
      block('02e1', '04'),
      block('0260', 'aaaaaaaa'),
      block('0200', 'aaaa'),
    ]);
  });

  test('a terminal may refuse in the place of its card', async () => {
    expect(await scripted(block('2100', '64a1')).exchange(CARD, READ)).toBe('64a1');
  });
});

describe('waiting times', () => {
  const answer = block('2000', '9000');

  test('an answer must begin within a second and its margin, and a timeout is not followed by a repeat', async () => {
    // Half a second is the margin for a terminal that uses its whole second, behind a USB adapter.
    expect(await scripted([1500, answer]).exchange(CARD, READ)).toBe('9000');
    const late = scripted([1520, answer]);
    expect(await late.exchange(CARD, READ)).toBe('reader-timeout');
    expect(late.sent).toHaveLength(1);
  });

  test('a block may pause for 100 ms, and is asked for again after that', async () => {
    expect(await scripted([answer.slice(0, 6), 99, answer.slice(6)]).exchange(CARD, READ)).toBe('9000');
    const host = scripted(answer.slice(0, 6), answer);
    expect(await host.exchange(CARD, READ)).toBe('9000');
    expect(host.sent[1]).toBe(block('0282'));
    expect(host.gaps[1]).toBe(100);
  });

  test.each([1, 30, 255])(
    'WTX with the multiplier %i allows that many seconds and the margin',
    async (times) => {
      const request = block('20c3', toHex(Uint8Array.of(times)));
      expect(await scripted(request, [times * 1000 + 500, answer]).exchange(CARD, READ)).toBe('9000');
      expect(await scripted(request, [times * 1000 + 520, answer]).exchange(CARD, READ)).toBe(
        'reader-timeout',
      );
    },
  );

  test('an extension holds for one block only', async () => {
    const host = scripted(block('20c3', '1e'), block('2020', '01'), [2000, block('2040', '9000')]);
    expect(await host.exchange(CARD, READ)).toBe('reader-timeout');
  });

  test('a terminal that asks for more time for ever is refused after a minute', async () => {
    const host = scripted(...Array(100).fill([900, block('20c3', '01')]));
    expect(await host.exchange(CARD, READ)).toBe('reader-timeout');
    expect(host.clock.now()).toBeLessThan(62_000);
  });

  test('a wait is cancelled at once', async () => {
    const host = scripted(block('21c3', '1e'));
    host.clock.after(5000, () => host.abort.abort('cancelled'));
    expect(await host.exchange(TERMINAL, '201201000101')).toBe('cancelled');
    expect(host.clock.now()).toBe(5000);
  });

  test('RESYNCH skips what the terminal still sends for the cancelled command', async () => {
    const host = scripted([block('21c3', '01'), block('2100', '6200'), block('21e0')]);
    expect(await host.resynchronise()).toBe('done');
    expect(host.sent).toEqual(['12c000d2']);
  });
});

describe('after a fault', () => {
  const answer = block('2000', '9000');

  test.each([
    ['a wrong checksum', damaged(answer), '0281'],
    ['an unknown PCB', block('2001', '9000'), '0282'],
    ['a wrong address', block('2500', '9000'), '0282'],
    ['a wrong sequence bit', block('2040', '6a82'), '0282'],
    ['a right checksum by chance and a byte left over', block('2000', '6a82') + '11', '0282'],
  ])('a block with %s is asked for again', async (_, bad, request) => {
    const host = scripted(bad, answer);
    expect(await host.exchange(CARD, READ)).toBe('9000');
    expect(host.sent[1]).toBe(block(request));
  });

  test('the second error in a row ends the exchange, but one in each block of a chain does not', async () => {
    const twice = scripted(damaged(answer), damaged(answer), answer);
    expect(await twice.exchange(CARD, READ)).toBe('reader-fault');
    const [first, second] = [block('2020', '01'), block('2040', '9000')];
    expect(await scripted(damaged(first), first, damaged(second), second).exchange(CARD, READ)).toBe(
      '019000',
    );
  });

  test('our block is repeated once when the terminal asks for it', async () => {
    const once = scripted(block('2081'), answer);
    expect(await once.exchange(CARD, READ)).toBe('9000');
    expect(once.sent).toEqual([block('0200', READ), block('0200', READ)]);
    expect(await scripted(block('2081'), block('2081'), answer).exchange(CARD, READ)).toBe('reader-fault');
  });

  test('a damaged WTX response is repeated, and the command is not', async () => {
    const host = scripted(block('20c3', '01'), block('2081'), answer);
    expect(await host.exchange(CARD, READ)).toBe('9000');
    expect(host.sent.slice(1)).toEqual([block('02e3', '01'), block('02e3', '01')]);
  });

  test('an abort by the terminal is confirmed and ends the exchange', async () => {
    const host = scripted(block('2020', '01'), block('20c2'));
    expect(await host.exchange(CARD, READ)).toBe('reader-fault');
    expect(host.sent.at(-1)).toBe(block('02e2'));
  });

  test('a chain that never ends is given up', async () => {
    const chain = Array.from({ length: 300 }, (_, i) => block(i % 2 ? '2060' : '2020', '00'.repeat(254)));
    expect(await scripted(...chain).exchange(CARD, READ)).toBe('reader-fault');
  });

  test('RESYNCH is tried twice, and tells a mute device from one that speaks something else', async () => {
    expect(await scripted([], block('21e0')).resynchronise()).toBe('done');
    expect(await scripted().resynchronise()).toBe('mute');
    expect(await scripted(toHex(Buffer.from('ERROR\r\n'))).resynchronise()).toBe('garbled');
  });
});

describe('ERASE BINARY', () => {
  const selected = block('2000', '9000');

  async function eraseAfter(...replies) {
    const host = scripted(...replies);
    await host.exchange(CARD, READ);
    return { outcome: await host.exchange(CARD, ERASE), sent: host.sent };
  }

  test.each([0, 1, 3, 50, 500])(
    'is not confirmed by a copy of the last 9000 that comes %i ms late',
    async (ms) => {
      expect((await eraseAfter([selected, ms, selected])).outcome).toBe('reader-timeout');
      expect((await eraseAfter([selected, ms, selected], [600, block('2040', '6500')])).outcome).toBe('6500');
    },
  );

  test('is not confirmed by a 9000 that was on the line before it was sent', async () => {
    const host = scripted([selected, 10, block('2040', '9000')]);
    await host.exchange(CARD, READ);
    await new Promise((resolve) => host.clock.after(50, resolve));
    expect(await host.exchange(CARD, ERASE)).toBe('reader-fault');
    expect(host.sent).toHaveLength(1);
  });

  test("is not confirmed by a 9000 from the terminal's own address", async () => {
    expect((await eraseAfter(selected, block('2140', '9000'))).outcome).toBe('reader-fault');
  });

  test('is not confirmed by a 9000 behind a late RESYNCH response', async () => {
    expect((await eraseAfter(selected, [block('21e0'), block('2040', '9000')])).outcome).toBe('reader-fault');
  });

  test('is not confirmed by a 9000 from before RESYNCH', async () => {
    const host = scripted([selected, block('21e0'), 50, selected]);
    expect(await host.resynchronise()).toBe('done');
    expect(await host.exchange(CARD, ERASE)).toBe('reader-timeout');
  });

  test('is not repeated even when the terminal asks for it', async () => {
    const { outcome, sent } = await eraseAfter(selected, block('2091'), block('2040', '9000'));
    expect(outcome).toBe('reader-fault');
    expect(sent).toHaveLength(2);
  });

  test('has its damaged answer asked for again', async () => {
    const confirmation = block('2040', '9000');
    const { outcome, sent } = await eraseAfter(selected, damaged(confirmation), confirmation);
    expect(outcome).toBe('9000');
    expect(sent.slice(1)).toEqual([block('0240', ERASE), block('0291')]);
  });
});
