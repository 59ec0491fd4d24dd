/** Fuzz targets for what a contactless card answers, in PACE and under secure messaging. */
import assert from 'node:assert/strict';
import { encodeObject } from '../../service/core/iso7816/tlv.js';
import { ProblemError } from '../../service/core/problems/fault.js';
import { agreeOnKeys, valueIn } from '../../service/drivers/sequences/contactless/pace.js';
import { secureChannel } from '../../service/drivers/sequences/contactless/secure-channel.js';
import { Session } from '../../service/drivers/sequences/contactless/session.js';
import * as suite from '../../service/drivers/sequences/contactless/suite.js';
import { concat, equalBytes, fromHex } from '../../service/support/bytes.js';
import { mutateBytes } from './mutate.js';

const OK = fromHex('9000');
const PASSWORD = Buffer.from('123123');
const TERMINAL_KEYS = [3n, 5n];

const lineWith = (answers) => ({ activation: { by: 'reader' }, transmit: async () => answers.shift() });

function reasonOf(error) {
  if (error instanceof ProblemError) return error.fault.reason;
  throw error;
}

/** One sound run of PACE, as the card answers it. */
const SOUND = (() => {
  const nonce = Buffer.alloc(16, 7);
  const generator = suite.prepareAgreement(nonce, 11n, 1n)(suite.GENERATOR.multiply(TERMINAL_KEYS[0]));
  const terminal = generator.multiply(TERMINAL_KEYS[1]);
  const keys = suite.agreeKeys(13n, terminal);
  const objects = [
    [0x80, suite.encrypt(suite.deriveKey(PASSWORD, 'password'), nonce)],
    [0x82, suite.encodePoint(suite.GENERATOR.multiply(11n))],
    [0x84, suite.encodePoint(generator.multiply(13n))],
    [0x86, suite.tokenFor(keys, terminal)],
  ];
  return {
    keys,
    objects,
    answers: objects.map((object) => concat(encodeObject(0x7c, encodeObject(...object)), OK)),
  };
})();

const PACE_TARGET = {
  name: 'pace',
  outcomes: ['value', 'no value', 'reader-fault', 'egk-unreadable', 'can-wrong'],
  generate(random) {
    // A whole run costs five multiplications on the curve, so most inputs meet only the parsers.
    const whole = random.oneIn(40);
    const step = random.below(4);
    const answer =
      whole && random.oneIn(2)
        ? fromHex(random.pick(['6300', '63c2', '6a80']))
        : mutateBytes(random, SOUND.answers[step]);
    return { whole, step, answer };
  },
  async run({ whole, step, answer }) {
    if (!whole) {
      const [tag, sound] = SOUND.objects[step];
      const value = valueIn(answer.subarray(0, -2), tag);
      if (value && suite.parsePoint(value)) assert(equalBytes(value, sound), 'a changed point passed');
      return value ? 'value' : 'no value';
    }
    const own = [...TERMINAL_KEYS];
    const line = lineWith(SOUND.answers.with(step, answer));
    const keys = await agreeOnKeys(line, PASSWORD, { extended: false, newKey: () => own.shift() }).catch(
      reasonOf,
    );
    if (typeof keys === 'string') return keys;
    assert.deepEqual(keys, SOUND.keys);
    return 'keys';
  },
};

/** The first answer of a session, with a right MAC over whatever the objects are. */
function withMac(objects) {
  const counter = concat(new Uint8Array(15), Uint8Array.of(2));
  const padding = objects.length > 0 ? [Uint8Array.of(0x80), new Uint8Array(15 - (objects.length % 16))] : [];
  return concat(
    objects,
    encodeObject(0x8e, suite.macOf(SOUND.keys.mac, concat(counter, objects, ...padding))),
    OK,
  );
}

const SECURE_MESSAGING_TARGET = {
  name: 'secure-messaging',
  outcomes: ['answer', 'reader-fault'],
  generate(random) {
    const data = random.bytes(random.pick([0, 1, 15, 16, 17, 127, 223, 600]));
    const card = new Session(SOUND.keys);
    card.open(new Uint8Array());
    const sound = card.seal({ data, last: OK });
    // A card that has the keys gets past the MAC, to the padding and the status word.
    const hasKeys = random.oneIn(2);
    const answer = hasKeys
      ? withMac(mutateBytes(random, sound.subarray(0, -10)))
      : mutateBytes(random, concat(sound, OK));
    return { data, hasKeys, answer };
  },
  async run({ data, hasKeys, answer }) {
    const secure = secureChannel(lineWith([answer]), SOUND.keys, { longestAnswer: Infinity, extended: true });
    const plain = await secure.transmit(fromHex('00b08100000000')).catch(reasonOf);
    if (typeof plain === 'string') return plain;
    if (!hasKeys) assert(equalBytes(plain, concat(data, OK)), 'changed data passed');
    return 'answer';
  },
};

export const CONTACTLESS_TARGETS = [PACE_TARGET, SECURE_MESSAGING_TARGET];
