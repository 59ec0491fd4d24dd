import { accessSync, constants, rmSync } from 'node:fs';
import path from 'node:path';
import type { ReadRequest, RenderedCard } from '../../clients/typescript/index.js';
import { problemOf, refusalOf } from '../app/local-service.js';
import type { Flags } from '../config/load.js';
import { type Language, NEXT_MAX_AGE_SECONDS } from '../core/model/options.js';
import { cannot, SetupError } from '../support/setup-error.js';
import { askForCan, MALFORMED_CAN } from './can.js';
import { dueAt, type FileRules, fileRules, notCollected, statOf, writeCardFile } from './card-file.js';
import { type Connect, connectTo, maxAgeFlag, readFlags } from './card-flags.js';
import { EXIT, type Run } from './command.js';
import { checkedFlag, formatFlags } from './format-flags.js';
import { bodyToPrint, languageFlag, printProblem, printVerdict, tell } from './output.js';

async function requestOf(flags: Flags): Promise<ReadRequest> {
  if (flags.consumer !== undefined && !flags.next) throw new SetupError('--consumer needs --next');
  const request = {
    ...readFlags(flags),
    next: flags.next as boolean | undefined,
    consumer: checkedFlag(flags, 'consumer', { type: 'string', maxLength: 100 }) as string | undefined,
    waitSeconds: (checkedFlag(flags, 'wait', { type: 'number', maximum: 600 }) as number | undefined) ?? 60,
    after: flags.after as string | undefined,
    maxAgeSeconds: maxAgeFlag(flags),
  };
  if (!flags.can) return request;
  const can = await askForCan(languageFlag(flags));
  if (can === undefined) throw MALFORMED_CAN;
  return { ...request, can };
}

/** A person at a terminal is asked for a contactless card's CAN until it fits, or they enter none. */
async function askingForCan(
  read: (request: ReadRequest) => Promise<RenderedCard>,
  request: ReadRequest,
  language: Language,
): Promise<RenderedCard> {
  try {
    return await read(request);
  } catch (error) {
    const problem = refusalOf(error);
    const needsCan = problem?.reason === 'can-required' || problem?.reason === 'can-wrong';
    if (!needsCan || !process.stdin.isTTY) throw error;
    const asked = performance.now();
    tell(`${problem.title}.`);
    const can = await askForCan(language);
    if (can === undefined) throw error;
    // The time spent typing does not make the card a forgotten one.
    const allowed = request.maxAgeSeconds ?? (request.next ? NEXT_MAX_AGE_SECONDS : undefined);
    const maxAgeSeconds = allowed && allowed + (performance.now() - asked) / 1000;
    return askingForCan(read, { ...request, can, maxAgeSeconds }, language);
  }
}

async function readCard(connect: Connect, flags: Flags): Promise<RenderedCard> {
  const { format, parameters } = formatFlags(flags);
  return askingForCan(
    (request) => connect(request.waitSeconds).readAs(format, { ...request, parameters }),
    await requestOf(flags),
    languageFlag(flags),
  );
}

/** Before a card is asked for: the folder takes a file, and the name is free or held by an overdue file of ours. */
function makeRoom(file: string, rules: FileRules): void {
  try {
    accessSync(path.dirname(file), constants.W_OK);
    const stat = statOf(file);
    if (!stat) return;
    if (stat.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    if ((dueAt(stat, rules) ?? Infinity) <= Date.now()) return rmSync(file);
  } catch (error) {
    throw cannot(`write ${file}`, error);
  }
  throw notCollected(file);
}

async function toFile(connect: Connect, flags: Flags): Promise<void> {
  const file = checkedFlag(flags, 'out', { type: 'string' }) as string;
  const rules = fileRules(flags);
  makeRoom(file, rules);
  const { cardId, bytes, contentType, ...verdict } = await readCard(connect, flags);
  const { mobile } = await connect().card(cardId);
  writeCardFile([file], bodyToPrint(bytes, contentType), {
    mode: rules.mode,
    expires: !mobile && rules.keepSeconds > 0,
  });
  tell(`Card-Id: ${cardId}`);
  printVerdict(flags, verdict);
}

async function toOutput(connect: Connect, flags: Flags): Promise<void> {
  const needsOut = ['mode', 'keep'].find((flag) => flag in flags);
  if (needsOut) throw new SetupError(`--${needsOut} needs --out`);
  const { bytes, contentType, ...verdict } = await readCard(connect, flags);
  process.stdout.write(bodyToPrint(bytes, contentType));
  printVerdict(flags, verdict);
}

export const read: Run = async ({ flags, loadConfig }) => {
  const connect = connectTo(await loadConfig(), flags);
  try {
    await (flags.out === undefined ? toOutput : toFile)(connect, flags);
    return EXIT.done;
  } catch (error) {
    return printProblem(problemOf(error, languageFlag(flags)));
  }
};
