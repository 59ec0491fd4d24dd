/** The verdict and the next step. The service has decided both, and this only shows them. */
import type { Card, Problem, Reader } from '../../../clients/typescript/index.js';
import { DESK_TEXTS, ENTITLEMENT_TEXTS, verdictOf, type Words } from '../../../clients/typescript/texts.js';
import { type Child, h, inView } from '../dom.js';
import { icon, type IconName } from '../icons.js';
import { t } from '../language.js';
import { badge, hint, problemDetail, problemFacts, simulatedBadge, type Tone } from '../widgets.js';

type Look = readonly [Tone, IconName];

/** Each has a shape of its own, so that none is told by its colour alone. */
const LOOKS = {
  valid: ['good', 'done'],
  validWithNote: ['warn', 'warning'],
  invalid: ['bad', 'cross'],
  unproven: ['plain', 'question'],
} as const satisfies Record<string, Look>;

const say = (words: Words): string => t(...words);

function banner([tone, picture]: Look, title: string, cause: Child, step: Child, more: Child): HTMLElement {
  return inView(
    h(
      'div',
      { class: `verdict ${tone}` },
      h('h2', {}, icon(picture), title),
      h(
        'div',
        { class: 'stack tight' },
        cause && h('p', { class: 'cause' }, cause),
        step && h('p', { class: 'next' }, h('strong', {}, `${t(...DESK_TEXTS.nextStep)}: `), step),
        more,
      ),
    ),
  );
}

export const verdictInWords = (card: Card): string => say(DESK_TEXTS[verdictOf(card)]);

export function cardVerdict(card: Card, ...more: Child[]): HTMLElement {
  const [first] = card.warnings;
  // The console has only looked at the card.
  const handBack = t(
    'Die Karte zurückgeben, sobald sie in der Praxissoftware steht.',
    'Hand the card back once the practice software has it.',
  );
  const step = first?.remedy ?? (!card.mobile && handBack);
  return banner(LOOKS[verdictOf(card)], verdictInWords(card), first?.message, step, more);
}

/** It outranks the cards' own verdicts, since the first card's may not be the one that the desk is looking for. */
export function severalCards(): HTMLElement {
  const { severalCards: title, severalCardsHint: step } = DESK_TEXTS;
  return h(
    'section',
    { class: 'panel problem several' },
    banner(['plain', 'card'], say(title), undefined, say(step), []),
  );
}

/** A problem in the place of a card. One that says nothing about a patient's card is its own headline. */
export function problemPanel(problem: Problem, reader?: Reader, ...more: Child[]): HTMLElement {
  const { entitlement, reason, title, remedy } = problem;
  // Red is kept for a card that does not count.
  const look: Look = ['plain', reason === 'terminal-locked' ? 'lock' : 'problem'];
  const verdict = entitlement
    ? banner(LOOKS[entitlement], say(DESK_TEXTS[entitlement]), title, remedy, [
        h('p', {}, say(ENTITLEMENT_TEXTS[entitlement])),
        more,
      ])
    : banner(look, title, undefined, remedy, more);
  return h(
    'section',
    { class: 'panel problem' },
    verdict,
    hint(t('Für die IT-Betreuung:', 'For the IT service:')),
    problemDetail(problem),
    problemFacts(problem),
    reader &&
      h('div', { class: 'badges' }, badge(reader.name), reader.transport === 'simulator' && simulatedBadge()),
  );
}
