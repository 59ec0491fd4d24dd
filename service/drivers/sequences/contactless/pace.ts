/** The terminal's side of PACE with the card access number (ICAO Doc 9303-11, 4.4). */
import {
  type Command,
  INS,
  type Response,
  SW,
  WILDCARD_EXTENDED,
  WILDCARD_SHORT,
} from '../../../core/iso7816/apdu.js';
import { encodeObject, readObject } from '../../../core/iso7816/tlv.js';
import { ProblemError } from '../../../core/problems/fault.js';
import { refusal } from '../../../core/problems/status-words.js';
import { concat } from '../../../support/bytes.js';
import type { CardChannel } from '../channel.js';
import { exchange, garbled } from './exchange.js';
import {
  agreeKeys,
  BLOCK,
  decrypt,
  deriveKey,
  encodePoint,
  GENERATOR,
  isSameMac,
  parsePoint,
  type Point,
  prepareAgreement,
  PROTOCOL,
  randomKey,
  type SessionKeys,
  tokenFor,
} from './suite.js';

const PASSWORD_CAN = 0x02;
export const CLA_CHAINED = 0x10;
export const TAG_AUTHENTICATION = 0x7c;

/** MANAGE SECURITY ENVIRONMENT, Set AT. */
export const BEGIN_PACE = {
  cla: 0,
  ins: 0x22,
  p1: 0xc1,
  p2: 0xa4,
  data: concat(encodeObject(0x80, PROTOCOL), encodeObject(0x83, Uint8Array.of(PASSWORD_CAN))),
} satisfies Command;

/** The four GENERAL AUTHENTICATE commands, with the tags of what the terminal and the card send in each. */
export const STEPS = {
  nonce: { name: 'PACE nonce', cla: CLA_CHAINED, terminal: undefined, card: 0x80 },
  mapping: { name: 'PACE mapping', cla: CLA_CHAINED, terminal: 0x81, card: 0x82 },
  agreement: { name: 'PACE key agreement', cla: CLA_CHAINED, terminal: 0x83, card: 0x84 },
  tokens: { name: 'PACE tokens', cla: 0, terminal: 0x85, card: 0x86 },
} as const;

type Step = (typeof STEPS)[keyof typeof STEPS];

/** The value of the first object within tag 7C, if it has this tag. */
export function valueIn(data: Uint8Array, tag: number): Uint8Array | undefined {
  const outer = readObject(data);
  const inner = outer?.tag === TAG_AUTHENTICATION && outer.end === data.length && readObject(outer.value);
  return inner && inner.tag === tag ? inner.value : undefined;
}

export function beginPace(channel: CardChannel): Promise<Response> {
  return exchange(channel, BEGIN_PACE, 'PACE begin');
}

/** Computes while the card works on a command, so that the time is spent only once. */
const meanwhile = <Answer, Result>(
  answer: Promise<Answer>,
  compute: () => Result,
): Promise<[Answer, Result]> => Promise.all([answer, Promise.resolve().then(compute)]);

/** Follows `beginPace`. Only the last command shows the card whether the password is right. */
export async function agreeOnKeys(
  channel: CardChannel,
  password: Uint8Array,
  { extended, newKey = randomKey }: { extended: boolean; newKey?: () => bigint },
): Promise<SessionKeys> {
  const ne = extended ? WILDCARD_EXTENDED : WILDCARD_SHORT;
  async function ask(step: Step, ...ours: Uint8Array[]): Promise<Uint8Array> {
    const data = encodeObject(
      TAG_AUTHENTICATION,
      ...(step.terminal ? [encodeObject(step.terminal, ...ours)] : []),
    );
    const command = { cla: step.cla, ins: INS.generalAuthenticate, p1: 0, p2: 0, data, ne };
    const { data: answer, status } = await exchange(channel, command, step.name);
    const isWrong = step === STEPS.tokens && status >> 8 === 0x63;
    if (isWrong) throw new ProblemError('can-wrong', { step: step.name });
    if (status !== SW.ok)
      throw answer.length > 0 ? garbled(step.name) : refusal('egk-unreadable', step.name, status);
    return valueIn(answer, step.card) ?? refuse(step);
  }
  async function swapPoints(step: Step, ours: Point): Promise<Point> {
    const theirs = parsePoint(await ask(step, encodePoint(ours)));
    return theirs && !theirs.equals(ours) ? theirs : refuse(step);
  }

  const [mappingKey, key] = [newKey(), newKey()];
  const [encrypted, ourMapping] = await meanwhile(ask(STEPS.nonce), () => GENERATOR.multiply(mappingKey));
  if (encrypted.length !== BLOCK) refuse(STEPS.nonce);
  const nonce = decrypt(deriveKey(password, 'password'), encrypted);

  const [mapping, pointFor] = await meanwhile(swapPoints(STEPS.mapping, ourMapping), () =>
    prepareAgreement(nonce, mappingKey, key),
  );
  const ours = pointFor(mapping) ?? refuse(STEPS.mapping);

  const theirs = await swapPoints(STEPS.agreement, ours);
  const keys = agreeKeys(key, theirs);

  const token = await ask(STEPS.tokens, tokenFor(keys, theirs));
  return isSameMac(token, tokenFor(keys, ours)) ? keys : refuse(STEPS.tokens);
}

function refuse({ name }: Step): never {
  throw garbled(name);
}
