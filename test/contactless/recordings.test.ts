/** Our side of PACE and secure messaging against a real card's recordings and ICAO's worked example. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { agreeOnKeys, beginPace } from '../../service/drivers/sequences/contactless/pace.js';
import { secureChannel } from '../../service/drivers/sequences/contactless/secure-channel.js';
import { fromHex, hexNumber, toHex } from '../../service/support/bytes.js';
import { SHARED, withoutShared } from '../support/shared.js';

const UNLIMITED = { longestAnswer: Infinity, extended: true };

const load = (name) => JSON.parse(readFileSync(path.join(SHARED, 'contactless', `${name}.json`), 'utf8'));

function keysOf({ terminalKeys }) {
  const keys = terminalKeys.map((key) => BigInt(`0x${key}`));
  return () => keys.shift();
}

function playing(answers) {
  const sent = [];
  const transmit = async (command) => fromHex(answers[sent.push(toHex(command).toUpperCase()) - 1]);
  return { sent, activation: { by: 'reader', atr: new Uint8Array() }, transmit };
}

function commandOf({ header, data, le }) {
  const extended = le.length === 4;
  const lc = data && hexNumber(data.length / 2, extended ? 4 : 2);
  return fromHex(header + (extended ? '00' : '') + lc + data + le);
}

describe.skipIf(withoutShared)('contactless', () => {
  test.each(['establish-secure-channel', 'read-vsd', 'read-certs'])(
    'our commands equal the recording %s byte for byte from PACE on',
    async (name) => {
      const recording = load(`trace-${name}`);
      const exchanges = recording.exchanges.slice(
        recording.exchanges.findIndex(([sent]) => sent.startsWith('0022')),
      );
      const line = playing(exchanges.map(([, answer]) => answer));
      await beginPace(line);
      const keys = await agreeOnKeys(line, Buffer.from(recording.can), {
        extended: true,
        newKey: keysOf(recording),
      });
      const secure = secureChannel(line, keys, UNLIMITED);
      for (const plain of recording.plain)
        expect(toHex(await secure.transmit(commandOf(plain)))).toBe(plain.answer);
      expect(line.sent).toEqual(exchanges.map(([sent]) => sent));
    },
  );

  test("ICAO's worked example is reproduced", async () => {
    const example = load('icao-9303-11-g1');
    const line = playing([
      `7C128010${example.encryptedNonce}9000`,
      `7C438241${example.chipMap}9000`,
      `7C438441${example.chipPublic}9000`,
      `7C0A8608${example.chipToken}9000`,
    ]);
    const keys = await agreeOnKeys(line, fromHex(example.password), {
      extended: false,
      newKey: keysOf(example),
    });
    expect(line.sent).toEqual([
      '10860000027C0000',
      `10860000457C438141${example.terminalMap}00`,
      `10860000457C438341${example.terminalPublic}00`,
      `008600000C7C0A8508${example.terminalToken}00`,
    ]);
    expect([keys.encryption, keys.mac].map((key) => toHex(key).toUpperCase())).toEqual([
      example.kEnc,
      example.kMac,
    ]);
  });

  test("every single flipped bit of a real card's protected answers gives a problem and ends the session", async () => {
    const recording = load('trace-read-vsd');
    const answers = recording.exchanges.slice(5).map(([, answer]) => answer);
    const options = { extended: true, newKey: keysOf(recording) };
    const keys = await agreeOnKeys(playing(answers), Buffer.from(recording.can), options);
    const commands = recording.plain.map(commandOf);
    let flips = 0;
    for (const [index, answer] of answers.slice(4).entries()) {
      for (let bit = 0; bit < answer.length * 4; bit++, flips++) {
        const flipped = fromHex(answer);
        flipped[bit >> 3] ^= 1 << (bit & 7);
        const line = playing(answers.slice(4).with(index, toHex(flipped)));
        const secure = secureChannel(line, keys, UNLIMITED);
        for (const command of commands.slice(0, index)) await secure.transmit(command);
        const reasonOf = (command) => secure.transmit(command).catch((error) => error.fault.reason);
        const outcome = [await reasonOf(commands[index]), await reasonOf(commands[0]), line.sent.length];
        expect(outcome.join(), `bit ${bit} of answer ${index}`).toBe(
          `reader-fault,reader-fault,${index + 1}`,
        );
      }
    }
    expect(flips).toBeGreaterThan(5000);
  });
});
