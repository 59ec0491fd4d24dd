import { pino } from 'pino';
import type { Config } from '../config/config.js';
import { type Fault, toProblem } from '../core/problems/fault.js';
import type { HubEvent } from '../readers/hub.js';
import type { Log } from '../support/log.js';
import { forPeople } from './log-lines.js';
import { Outlet, rotatingFile } from './log-outlet.js';

/** JSON lines, except for a person at a terminal. */
export async function openLog({ logLevel, logFile }: Config): Promise<{ log: Log; close(): Promise<void> }> {
  const open = logFile === undefined ? (): NodeJS.WriteStream => process.stderr : await rotatingFile(logFile);
  const outlet = new Outlet(open, (lost): void => log.warn({ lost }, 'log lines could not be written'));
  const format = logFile === undefined && process.stderr.isTTY ? forPeople : undefined;
  const write = (json: string): void => {
    const line = format ? format(json) : json;
    if (line) outlet.write(line);
  };
  const log = pino(
    {
      level: logLevel,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    { write },
  );
  return { log: Object.assign(log, { isFailing: () => outlet.failing }), close: () => outlet.close() };
}

function describe(fault: Fault | undefined): Record<string, unknown> {
  if (!fault) return {};
  const { reason, code, detail, step, statusWord, violations } = toProblem(fault, 'en');
  return { reason, code, detail, step, statusWord, rules: violations?.map(({ rule }) => rule) };
}

/** Each field is picked by name, so nothing of a card can come along. */
export function logEvent(log: Log, event: HubEvent, demo: boolean): void {
  if (event.type === 'driver.changed') {
    const { id: driver, state, lastFault } = event.driver;
    // Who only tries the demo needs no reader, and mostly has no PC/SC service.
    if (demo && driver === 'pcsc' && state === 'down' && lastFault?.fault.reason === 'reader-unavailable')
      return log.info({}, 'No PC/SC service is at hand, so the demo has its simulated readers alone.');
    return state === 'down'
      ? log.warn({ driver, ...describe(lastFault?.fault) }, 'driver down')
      : log.info({ driver }, 'driver up');
  }
  if (event.type === 'recheck') return;
  const { id: readerId, state, fault } = event.reader;
  if (event.type === 'attempt.failed') return log.warn({ readerId, ...describe(event.fault) }, event.type);
  if (!('read' in event)) return log.info({ readerId, state, reason: fault?.reason }, event.type);
  const { id: cardId, seconds } = event.read;
  if (event.type === 'card.failed') return log.warn({ readerId, cardId, ...describe(fault) }, event.type);
  const ms = event.type === 'card.read' && seconds !== undefined ? Math.round(seconds * 1000) : undefined;
  log.info({ readerId, cardId, ms }, event.type);
}
