/** Reading a KVK in a stationary reader or terminal. There is no one way to reach a memory card, so each is tried. */
import type { KvkImage } from '../../core/model/image.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { CardChannel } from './channel.js';
import { isLineFailure, LongReadFailed } from './egk-files.js';
import { type Habits, SMALLEST_PIECE } from './habits.js';
import { type Finding, MISSES, selectByModule, WAYS } from './kvk-ways.js';

type WayName = keyof typeof WAYS;

const USUAL_ORDER: Record<CardChannel['activation']['by'], readonly WayName[]> = {
  // The whole memory comes first: only there can we check header, filler and last bytes ourselves.
  reader: ['pseudo-apdus', 'memory-as-file', 'vk-module', 'without-select'],
  terminal: ['vk-module', 'memory-as-file', 'without-select', 'pseudo-apdus'],
};

/**
 * What a failure of the line has added to the way in `Habits.kvkWay`. Each step down this list is worth one new
 * beginning after a reset, so there are two at most.
 */
const CARES = ['', 'after-failure', 'in-small-pieces'] as const;
type Care = (typeof CARES)[number];

/** A terminal that fails so often in a row at selecting the KVK, instead of refusing, has no VK module. */
const MOST_MODULE_FAILURES = 2;

const isRefusedByModule = ({ is }: Finding): boolean => is === 'damaged' || is === 'not-found';

function recall(channel: CardChannel, habits: Habits): { order: WayName[]; care: Care } {
  const [way, care] = habits.kvkWay?.split(' ') ?? [];
  const usual = USUAL_ORDER[channel.activation.by];
  const first = Math.max(
    usual.findIndex((name) => name === way),
    0,
  );
  return {
    order: [...usual.slice(first), ...usual.slice(0, first)],
    care: CARES.find((known) => known === care) ?? '',
  };
}

function remember(habits: Habits, way: WayName | undefined, care: Care): void {
  habits.kvkWay = `${way} ${care}`.trim();
}

function problemOf(findings: readonly Finding[]): ProblemError {
  const [miss] = MISSES.flatMap((kind) => findings.filter(({ is }) => is === kind));
  return miss && 'problem' in miss ? miss.problem : new ProblemError('memory-card-unsupported');
}

async function askModule(channel: CardChannel, habits: Habits): Promise<Finding> {
  if (habits.moduleFailures >= MOST_MODULE_FAILURES) return { is: 'nothing' };
  const refusal = await selectByModule(channel).catch((error: unknown) => {
    if (isLineFailure(error)) habits.moduleFailures++;
    throw error;
  });
  habits.moduleFailures = 0;
  return refusal ?? { is: 'nothing' };
}

export async function readKvk(channel: CardChannel, habits: Habits): Promise<KvkImage> {
  const { order, care } = recall(channel, habits);
  const isSmall = care === 'in-small-pieces';
  const findings: Finding[] = [];
  let failure: ProblemError | undefined;
  for (const [index, way] of order.entries()) {
    try {
      const finding = await WAYS[way](channel, isSmall ? SMALLEST_PIECE : habits.longestPiece);
      // READ BINARY may give the template of a card whose header or directory the module would refuse.
      const isUnchecked = finding.is === 'kvk' && !finding.image.memory && index < order.indexOf('vk-module');
      if (isUnchecked && channel.activation.by === 'terminal')
        findings.push(await askModule(channel, habits));
      // Only the whole memory, which gets every check, overrules the module.
      if (finding.is === 'kvk' && (finding.image.memory || !findings.some(isRefusedByModule))) {
        remember(habits, way, isSmall && index === 0 ? care : '');
        return finding.image;
      }
      findings.push(finding);
    } catch (error) {
      if (!isLineFailure(error)) throw error;
      if (!failure && !isSmall && error.fault.step?.startsWith('READ')) {
        remember(habits, way, 'in-small-pieces');
        throw new LongReadFailed(error.fault.reason, error.fault);
      }
      // Some drivers fail a command that they do not know, instead of refusing it. That may cost the card its power,
      // so the next read begins after this way.
      if (!failure) remember(habits, order[(index + 1) % order.length], care || 'after-failure');
      failure ??= error;
      findings.push({ is: 'failed', problem: error });
      if (error.fault.reason !== 'reader-fault') break;
    }
  }
  if (failure && !care) throw new LongReadFailed(failure.fault.reason, failure.fault);
  throw problemOf(findings);
}
