import type { Flags } from '../config/load.js';
import type { Language } from '../core/model/options.js';
import type { Problem } from '../core/model/problem.js';
import { SetupError } from '../support/setup-error.js';
import { EXIT } from './command.js';

export function languageFlag({ lang = 'de' }: Flags): Language {
  if (lang === 'de' || lang === 'en') return lang;
  throw new SetupError('--lang must be de or en');
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function printProblem(problem: Problem): number {
  printJson(problem);
  return EXIT.problem;
}

/** JSON is indented for people. Every other format goes out byte for byte. */
export function bodyToPrint(body: string | Uint8Array, contentType: string): string | Uint8Array {
  if (!/json; charset=utf-8$|json$/.test(contentType)) return body;
  return `${JSON.stringify(JSON.parse(Buffer.from(body).toString()), null, 2)}\n`;
}

/** One line on standard error, which leaves standard output to the card. */
export function tell(line: string): void {
  process.stderr.write(`${line.replace(/\p{Cc}+/gu, ' ')}\n`);
}

/** What the API says in its headers, where there is something to say. The card's own JSON has it all. */
export function printVerdict(
  { format = 'json' }: Flags,
  { valid, warnings }: { valid?: boolean; warnings: readonly string[] },
  prefix = '',
): void {
  if (format === 'json') return;
  if (valid === false) tell(`${prefix}Card-Valid: false`);
  if (warnings.length > 0) tell(`${prefix}Card-Warnings: ${[...new Set(warnings)].join(',')}`);
}
