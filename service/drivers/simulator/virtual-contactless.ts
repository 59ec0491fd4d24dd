/** An eGK behind its contactless interface: the card's side of PACE and of secure messaging. */
import { randomBytes } from 'node:crypto';
import {
  type Command,
  encodeCommand,
  encodeResponse,
  INS,
  parseCommand,
  parseResponse,
  SW,
  WILDCARD_EXTENDED,
  WILDCARD_SHORT,
} from '../../core/iso7816/apdu.js';
import { ROOT_FILES } from '../../core/iso7816/applications.js';
import { encodeObject } from '../../core/iso7816/tlv.js';
import { equalBytes, fromHex, uint16, uint16At } from '../../support/bytes.js';
import { BEGIN_PACE, STEPS, TAG_AUTHENTICATION, valueIn } from '../sequences/contactless/pace.js';
import { EF_CARD_ACCESS, PACE_INFO } from '../sequences/contactless/read.js';
import { CLA_SECURE, Session } from '../sequences/contactless/session.js';
import * as suite from '../sequences/contactless/suite.js';
import type { VirtualCard } from './card.js';
import { readFrom } from './transparent-file.js';

const ATR = fromHex('3B 85 80 01 30 01 01 30 10 14');

const CARD_ACCESS = encodeObject(0x31, fromHex(PACE_INFO));
const FREE_FILES: readonly number[] = [ROOT_FILES['EF.ATR'], ROOT_FILES['EF.Version2']];
const REFUSALS = { wrongPassword: 0x6300, outOfTurn: 0x6985, wrongObjects: 0x6988, wrongData: 0x6a80 };

type State =
  | { is: 'open' }
  | { is: 'nonce' }
  | { is: 'mapping'; nonce: Uint8Array }
  | { is: 'agreement'; key: bigint; ours: suite.Point }
  | { is: 'tokens'; keys: suite.SessionKeys; ours: suite.Point; theirs: suite.Point }
  | { is: 'secure'; session: Session };

type Pace = Extract<State, { is: keyof typeof STEPS }>;

/** Gives the card's value and its next state, or the status word that refuses the terminal's value. */
function advance(state: Pace, value: Uint8Array, can: string): [Uint8Array, State] | number {
  if (state.is === 'nonce') {
    const nonce = randomBytes(suite.BLOCK);
    return [suite.encrypt(suite.deriveKey(Buffer.from(can), 'password'), nonce), { is: 'mapping', nonce }];
  }
  if (state.is === 'tokens') {
    const { keys, ours, theirs } = state;
    if (!suite.isSameMac(value, suite.tokenFor(keys, ours))) return REFUSALS.wrongPassword;
    return [suite.tokenFor(keys, theirs), { is: 'secure', session: new Session(keys) }];
  }
  const theirs = suite.parsePoint(value);
  if (!theirs) return REFUSALS.wrongData;
  if (state.is === 'agreement') {
    const { key, ours } = state;
    return [suite.encodePoint(ours), { is: 'tokens', keys: suite.agreeKeys(key, theirs), ours, theirs }];
  }
  const [mappingKey, key] = [suite.randomKey(), suite.randomKey()];
  const ours = suite.prepareAgreement(state.nonce, mappingKey, key)(theirs);
  if (!ours) return REFUSALS.wrongData;
  return [suite.encodePoint(suite.GENERATOR.multiply(mappingKey)), { is: 'agreement', key, ours }];
}

/** `chip` is the same card through its contacts. */
export function virtualContactless(chip: VirtualCard, can: string): VirtualCard {
  let state: State = { is: 'open' };

  function authenticate(before: State, { cla, data }: Command): Uint8Array {
    if (before.is === 'open' || before.is === 'secure') return encodeResponse(REFUSALS.outOfTurn);
    const step = STEPS[before.is];
    const value = step.terminal ? data && valueIn(data, step.terminal) : data;
    const result = value && cla === step.cla ? advance(before, value, can) : REFUSALS.wrongData;
    if (typeof result === 'number') return encodeResponse(result);
    state = result[1];
    return encodeResponse(SW.ok, encodeObject(TAG_AUTHENTICATION, encodeObject(step.card, result[0])));
  }

  function answerSecurely(before: State, { cla, ins, p1, p2, data, ne = 0 }: Command): Uint8Array {
    if (before.is !== 'secure') return encodeResponse(REFUSALS.wrongObjects);
    const content = data && before.session.open(data, Uint8Array.of(cla, ins, p1, p2));
    if (!content) return encodeResponse(REFUSALS.wrongObjects);
    const { last } = content;
    const wanted =
      last && (last.length === 1 ? last[0] || WILDCARD_SHORT : uint16At(last, 0) || WILDCARD_EXTENDED);
    const inner = { cla: cla & ~CLA_SECURE, ins, p1, p2, data: content.data, ne: wanted };
    const plain = parseResponse(chip.answer(encodeCommand(inner)));
    const answer = before.session.seal({ data: plain.data, last: uint16(plain.status) });
    if (answer.length > ne) return encodeResponse(SW.wrongLength);
    state = before;
    return encodeResponse(plain.status, answer);
  }

  function answerOpenly(command: Command, apdu: Uint8Array): Uint8Array {
    const { ins, p1, p2, data, ne = 0 } = command;
    if (ins === BEGIN_PACE.ins) {
      if (!data || !equalBytes(data, BEGIN_PACE.data)) return encodeResponse(REFUSALS.wrongData);
      state = { is: 'nonce' };
      return encodeResponse(SW.ok);
    }
    const shortId = ins === INS.readBinary && p1 >= 0x80 ? p1 & 0x1f : 0;
    if (shortId === EF_CARD_ACCESS) return readFrom(CARD_ACCESS, p2, ne);
    const isFree = ins === INS.select || FREE_FILES.includes(shortId);
    return isFree ? chip.answer(apdu) : encodeResponse(SW.securityNotSatisfied);
  }

  return {
    atr: ATR,
    technology: 'processor',
    reset() {
      state = { is: 'open' };
      chip.reset();
    },
    answer(apdu) {
      // Whatever does not carry PACE or the session on ends it.
      const before = state;
      state = { is: 'open' };
      const command = parseCommand(apdu);
      if (!command) return encodeResponse(SW.wrongLength);
      if (command.cla === CLA_SECURE) return answerSecurely(before, command);
      return command.ins === INS.generalAuthenticate
        ? authenticate(before, command)
        : answerOpenly(command, apdu);
    },
  };
}
