import { hasReason, type Problem } from '../../clients/typescript/index.js';
import { DESK_TEXTS } from '../../clients/typescript/texts.js';
import { perform } from './actions.js';
import { type Child, fill, h, keepingFocus } from './dom.js';
import { icon, type IconName } from './icons.js';
import { t } from './language.js';
import { wordsFor } from './messages.js';

export type Tone = 'good' | 'warn' | 'bad' | 'plain' | 'simulated';

export const badge = (text: string, tone: Tone = 'plain'): HTMLElement =>
  h('span', { class: `badge ${tone}` }, text);

export const simulatedBadge = (): HTMLElement => badge(t('Simuliert', 'Simulated'), 'simulated');

export function panel(title: string, ...content: Child[]): HTMLElement {
  return h('section', { class: 'panel' }, h('h2', {}, title), content);
}

export const hint = (...text: Child[]): HTMLElement => h('p', { class: 'hint' }, text);

export const actions = (...buttons: Child[]): HTMLElement => h('div', { class: 'actions' }, buttons);

/** Stands where there is nothing to show, and says what to do. */
export function placeholder(picture: IconName, title: string, ...content: Child[]): HTMLElement {
  return h('section', { class: 'panel placeholder' }, icon(picture), h('h2', {}, title), content);
}

const NOTICE_ICONS = { good: 'done', warn: 'warning', bad: 'problem' } as const;

export function notice(tone: keyof typeof NOTICE_ICONS, ...content: Child[]): HTMLElement {
  return h('div', { class: `notice ${tone}` }, icon(NOTICE_ICONS[tone]), h('div', {}, content));
}

/** All that an administrator would quote in a report. */
export function problemFacts({ reason, code, step, statusWord, violations = [] }: Problem): HTMLElement {
  const rules = violations.map(({ rule, tag }) => (tag ? `${rule} (${tag})` : rule));
  const facts = [reason, code && `Code\u00a0${code}`, step, statusWord && `SW\u00a0${statusWord}`, ...rules];
  return h('p', { class: 'technical' }, facts.filter(Boolean).join(' · '));
}

/** The detail, unless it only repeats the title. */
export function problemDetail({ title, detail, makerText }: Problem): Child {
  return [detail !== `${title}.` && hint(detail), makerText && hint(makerText)];
}

export function problemNotice(
  problem: Problem,
  tone: 'warn' | 'bad' = 'bad',
  readerName?: string,
): HTMLElement {
  return notice(
    tone,
    h('p', {}, readerName && `${readerName}: `, h('strong', {}, problem.title)),
    h('p', {}, problem.remedy),
    problemDetail(problem),
    problemFacts(problem),
  );
}

/** For a warning of a card or of a driver. */
export const warningNotice = ({ message, remedy }: { message: string; remedy: string }): HTMLElement =>
  notice('warn', h('p', {}, h('strong', {}, message)), h('p', {}, remedy));

export type Fact = readonly [label: string, value: Child];

/** A fact without a value is left out. */
export function facts(rows: readonly Fact[], layout: 'rows' | 'tiles' = 'rows'): HTMLElement {
  const given = rows.filter(([, value]) => value);
  return h(
    'dl',
    { class: layout },
    given.map(([label, value]) => h('div', {}, h('dt', {}, label), h('dd', {}, value))),
  );
}

interface ButtonOptions {
  look?: 'primary' | 'danger' | 'small';
  /** Names the button across updates of the page, so that it keeps the focus. */
  focus?: string;
  /** For screen readers, where several buttons have the same text. */
  about?: string;
}

export function button(
  text: string,
  act: () => unknown,
  { look, focus, about }: ButtonOptions = {},
): HTMLElement {
  const click = (): void => void perform(element, act);
  const label = about && `${text}: ${about}`;
  const element = h(
    'button',
    { type: 'button', class: look, 'data-focus': focus, 'aria-label': label, click },
    text,
  );
  return element;
}

/** Asks before what cannot be undone. The question goes away, unanswered, when `signal` aborts. */
export function confirmed(signal: AbortSignal, title: string, text: Child, verb: string): Promise<boolean> {
  return new Promise((resolve) => {
    const asking = new AbortController();
    const answer = (yes: boolean) => (): void => {
      asking.abort();
      dialog.close();
      dialog.remove();
      resolve(yes);
    };
    const dialog = h(
      'dialog',
      {
        role: 'alertdialog',
        'aria-labelledby': 'question',
        'aria-describedby': 'stakes',
        close: answer(false),
      },
      h('h2', { id: 'question' }, title),
      h('div', { id: 'stakes' }, text),
      actions(
        h('button', { type: 'button', autofocus: true, click: answer(false) }, t('Abbrechen', 'Cancel')),
        h('button', { type: 'button', class: 'danger solid', click: answer(true) }, verb),
      ),
    );
    signal.addEventListener('abort', answer(false), { signal: asking.signal });
    document.body.append(dialog);
    dialog.showModal();
  });
}

/** Fills `container` with what `load` gives, unless the piece has left the page by then. */
export function loaded(
  signal: AbortSignal,
  load: () => Promise<Child>,
  container: HTMLElement = h('div', { class: 'stack' }),
): HTMLElement {
  const attempt = async (): Promise<void> => {
    const content = await load().catch((error: unknown) => !signal.aborted && failure(error));
    if (!signal.aborted) keepingFocus(() => fill(container, content));
  };
  const failure = (error: unknown): HTMLElement =>
    notice(
      'warn',
      h('p', {}, wordsFor(error).join(' ')),
      hasReason(error, 'not-running') && actions(button(t(...DESK_TEXTS.tryAgain), attempt)),
    );
  void attempt();
  return container;
}
