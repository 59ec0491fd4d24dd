/** Logs of the commands that read a card, as `decode` takes them. */
import { describe, expect, test } from 'vitest';
import { readCardInput } from '../../service/core/cards/input/read-input.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { virtualCard } from '../../service/drivers/simulator/virtual-card.js';
import { concat, fromHex, hexNumber } from '../../service/support/bytes.js';
import { documentsOf, kvkForms, LOGS } from './inputs.js';
import { decode, outcomeOf } from './support.js';

const EGK = buildEgk({ insurance: { dmp: '05' } });
const OTHER = SAMPLES['egk-long-names'].image();
const [ROOT, HCA] = ['00a4040c07d2760001448000', '00a4040c06d27600000102'];

function pieces(shortId, hex, size) {
  const offsets = Array.from({ length: Math.ceil(hex.length / 2 / size) }, (_, index) => index * size);
  return offsets.map((at) => `00b0${at ? hexNumber(at, 4) : `${shortId}00`}${hexNumber(size % 256, 2)}`);
}

/** The commands of a whole read with their answers, in pieces of that size. */
function exchangesOf(image, size = 256) {
  const card = virtualCard(image);
  const commands = [
    ...[ROOT, '00b0820000', '00b0910000', '00b2018400', '00b2028400', '00b2038400', HCA, '00b08c0019'],
    ...pieces('81', image.files['EF.PD'], size),
    ...pieces('82', image.files['EF.VD'], size),
    '00b0830000',
  ];
  return commands.map(fromHex).map((command) => [command, card.answer(command)]);
}

describe.each(Object.entries(LOGS))('the log of %s', (_, write) => {
  const logOf = (exchanges) => Buffer.from(exchanges.map((pair) => write(...pair)).join('\n'));
  const outcome = (exchanges) => outcomeOf(() => decode(readCardInput(logOf(exchanges))));
  const refused = (cause) => ({ reason: 'request-invalid', detail: { en: expect.stringMatching(cause) } });

  test('gives the whole card, from pieces of any size', () => {
    for (const image of [EGK, buildEgk({ padded: true }), buildEgk({ generation: 'G1plus' })]) {
      for (const size of [256, 100, 30])
        expect(outcome(exchangesOf(image, size)).value).toEqual(decode(image));
    }
  });

  test('gives a card that it read twice, and refuses two cards', () => {
    expect(outcome([...exchangesOf(EGK), ...exchangesOf(EGK, 100)]).value).toEqual(decode(EGK));
    expect(outcome([...exchangesOf(EGK), ...exchangesOf(OTHER)]).fault).toMatchObject(
      refused(/more than one/),
    );
  });

  test('never mixes in a piece of another card, and never blames the card for a lost one', () => {
    const [own, other] = [exchangesOf(EGK, 100), exchangesOf(OTHER, 100)];
    for (let at = 8; at < own.length - 1; at++) {
      expect(outcome(own.toSpliced(at, 1)).fault?.reason, `without ${at}`).toBe('request-invalid');
      expect(outcome(own.with(at, other[at])).fault?.reason, `other ${at}`).toBe('request-invalid');
    }
  });

  test('tells of an open update, a blocked card and a failed read', () => {
    const answering = (at, status) =>
      exchangesOf(EGK).map(([command, answer], index) => [command, index === at ? fromHex(status) : answer]);
    expect(outcome(exchangesOf(buildEgk({ openTransaction: true }))).fault.reason).toBe(
      'vsd-update-incomplete',
    );
    expect(outcome(answering(6, '6283')).fault.reason).toBe('egk-blocked');
    expect(outcome(answering(7, '6f00')).fault).toMatchObject(refused(/failed with 6F00/i));
    expect(outcome([[fromHex(HCA), fromHex('6a82')]]).fault).toMatchObject(refused(/failed with 6A82/i));
  });

  test('that ends in a refusal spoils the documents of other files, but not its own', () => {
    const { pd, vd } = documentsOf(EGK);
    const log = logOf([...exchangesOf(EGK).slice(0, 2), [fromHex(HCA), fromHex('6f00')]]);
    const { fault } = outcomeOf(() => readCardInput(log, Buffer.from(pd + vd)));
    expect(fault).toMatchObject(refused(/^File 1: .*failed with 6F00/));
    expect(decode(readCardInput(Buffer.from(`${log}\n${pd}\n${vd}`))).person).toEqual(decode(EGK).person);
  });

  test('gives a KVK that was read in pieces, from its header or from its template', () => {
    const { memory } = kvkForms();
    const from = (offsets) =>
      offsets.map((at) => [
        fromHex(`ffb000${hexNumber(at, 2)}50`),
        concat(memory.subarray(at, at + 80), fromHex('9000')),
      ]);
    for (const offsets of [
      [0, 80, 160, 240],
      [30, 110, 190],
    ]) {
      expect(outcome(from(offsets)).value.person.givenName).toBe('Günther');
    }
    expect(outcome(from([0, 160, 240])).fault).toMatchObject(refused(/lacks a piece/));
  });
});
