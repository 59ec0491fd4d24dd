/** Puts what the reader layer knows into the client's language. */
import { inLanguage } from '../core/cards/warnings.js';
import type { Card } from '../core/model/card.js';
import type { Language } from '../core/model/options.js';
import type { Reader, Status } from '../core/model/reader.js';
import { toProblem } from '../core/problems/fault.js';
import type { DriverState } from '../readers/hub.js';
import type { ReaderView } from '../readers/slots/card-read.js';

export const CARD_HEADERS = {
  'Card-Id': 'Id of the insertion; absent from decode',
  'Card-Valid': '"true" or "false", as the card\'s field valid',
  'Card-Warnings': "Codes of the card's warnings, separated by commas",
  'Card-Simulated': '"true" for a card from the simulator, else absent',
};

/** German, unless Accept-Language prefers English to it (RFC 9110, 12.5.4). */
export function languageOf(acceptLanguage: string | undefined): Language {
  let best: { language: Language; weight: number } = { language: 'de', weight: 0 };
  for (const range of acceptLanguage?.toLowerCase().split(',') ?? []) {
    const [, language, weight = '1'] = /^\s*(de|en)\b[\w-]*\s*(?:;\s*q=([\d.]+))?/.exec(range) ?? [];
    if (language && Number(weight) > best.weight)
      best = { language: language as Language, weight: Number(weight) };
  }
  return best.language;
}

export function presentCard(card: Card, language: Language): Card {
  return card.warnings.length === 0 ? card : inLanguage(card, language);
}

export function presentReader({ fault, ...reader }: ReaderView, language: Language): Reader {
  return fault ? { ...reader, problem: toProblem(fault, language) } : reader;
}

export function presentDriver(
  { lastFault, warnings = [], ...driver }: DriverState,
  language: Language,
): Status['drivers'][number] {
  const worded = warnings.map(({ code, message, remedy }) => ({
    code,
    message: message[language],
    remedy: remedy[language],
  }));
  return {
    ...driver,
    ...(lastFault && { lastFault: { at: lastFault.at, problem: toProblem(lastFault.fault, language) } }),
    ...(worded.length > 0 && { warnings: worded }),
  };
}

export function cardHeaders({
  id,
  valid,
  warnings,
  simulated,
}: Card): Partial<Record<keyof typeof CARD_HEADERS, string>> {
  return {
    ...(id && { 'Card-Id': id }),
    'Card-Valid': String(valid),
    'Card-Warnings': [...new Set(warnings.map(({ code }) => code))].join(','),
    ...(simulated && { 'Card-Simulated': 'true' }),
  };
}
