/** Draws a screen. It makes nodes and never parses HTML, so a card's text stays text and a strict policy is met. */
import type { Language } from '../index.js';
import { DESK_TEXTS, normaliseCan, type Words } from '../texts.js';
import type { Actions, Screen } from './screen.js';
import { STYLE } from './style.js';
import { lastCardLines, type Line, type Message, messageFor, OWN_TEXTS, type Translate } from './wording.js';

/** Paths on a grid of 24. Of two, the first is filled. */
const SYMBOLS: Record<Message['symbol'], string[]> = {
  good: ['M12 1a11 11 0 1 0 0 22a11 11 0 1 0 0-22', 'M7 12.5l3.5 3.5 6.5-7.5'],
  warn: ['M12 1l12 21.5H0z', 'M12 9v5.5M12 18.5v.1'],
  bad: ['M7.5 1h9L23 7.5v9L16.5 23h-9L1 16.5v-9z', 'M8 8l8 8M16 8l-8 8'],
  unknown: [
    'M4 1h16a3 3 0 0 1 3 3v16a3 3 0 0 1-3 3H4a3 3 0 0 1-3-3V4a3 3 0 0 1 3-3',
    'M8.5 9a3.5 3.5 0 1 1 5.2 3c-1.1.7-1.7 1.2-1.7 2.5M12 18.5v.1',
  ],
  card: ['M3 4h18a2 2 0 0 1 2 2v11a2 2 0 0 1-2 2H3a2 2 0 0 1-2-2V6a2 2 0 0 1 2-2M5 9h5v4H5zM14 15h5'],
  wait: ['M12 2a10 10 0 1 0 0 20a10 10 0 1 0 0-20M12 6v6l4 2'],
  key: ['M6.5 7a4.5 4.5 0 1 0 0 9a4.5 4.5 0 1 0 0-9M11 11.5h11v4M18 11.5v3'],
};

type Attributes = Record<string, string>;

function fill<Made extends Element>(
  element: Made,
  attributes: Attributes,
  children: (Node | string)[],
): Made {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] => fill(document.createElement(tag), attributes, children);

const svg = (tag: string, attributes: Attributes, ...children: Node[]): Element =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

const paragraph = ({ text, look }: Line): HTMLElement => html('p', { class: look ?? '' }, text);

function drawMessage({ symbol, title, lines }: Message): HTMLElement {
  const paths = SYMBOLS[symbol].map((d, index, all) =>
    svg('path', { d, class: index < all.length - 1 ? 'ground' : '' }),
  );
  const picture = svg('svg', { viewBox: '0 0 24 24', 'aria-hidden': 'true', part: 'symbol' }, ...paths);
  const heading = html(
    'div',
    { class: 'heading' },
    picture,
    html('p', { class: 'title', part: 'title' }, title),
  );
  return html('div', {}, heading, ...lines.map(paragraph));
}

function button(text: string, onClick: () => void): HTMLElement {
  const made = html('button', { type: 'button', part: 'button' }, text);
  // The second click of a double click would hit the button that has taken this one's place.
  made.addEventListener('click', ({ detail }) => detail > 1 || onClick());
  return made;
}

function canForm(t: Translate, onCan: (can: string) => void): HTMLElement {
  const field = html('input', { part: 'input', inputmode: 'numeric', autocomplete: 'off' });
  const mistake = html('p', { role: 'alert', class: 'strong' });
  const submit = html('button', { part: 'button' }, t(DESK_TEXTS.readCard));
  const form = html(
    'form',
    {},
    html('div', { class: 'row' }, html('label', {}, t(DESK_TEXTS.can), field), submit),
    mistake,
  );
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    const can = normaliseCan(field.value);
    field.setAttribute('aria-invalid', String(!can));
    mistake.textContent = can ? '' : t(DESK_TEXTS.canFormat);
    if (can) onCan(can);
    else field.focus();
  });
  return form;
}

function drawControls(screen: Screen, t: Translate, actions: Actions): HTMLElement[] {
  const row = (...buttons: HTMLElement[]): HTMLElement => html('div', { class: 'row' }, ...buttons);
  if (screen.state === 'unavailable' && screen.needsClick)
    return [row(button(t(DESK_TEXTS.tryAgain), () => actions.tryAgain()))];
  if (screen.state !== 'can') return [];
  return [canForm(t, (can) => actions.enterCan(can, screen.problem.readerId))];
}

function drawChoices(screen: Screen, t: Translate, actions: Actions): HTMLElement[] {
  if (!('choices' in screen) || screen.choices.length === 0) return [];
  const text = t(screen.state === 'several' ? DESK_TEXTS.chooseReader : OWN_TEXTS.otherCard);
  const buttons = screen.choices.map(({ id, name }) =>
    button(`${t(DESK_TEXTS.readCard)}: ${name}`, () => actions.chooseReader(id)),
  );
  return [
    html(
      'div',
      { class: 'choices', role: 'group', 'aria-label': text },
      paragraph({ text }),
      html('div', { class: 'row' }, ...buttons),
    ),
  ];
}

export class View {
  readonly #status = html('div', { role: 'status' });
  readonly #controls = html('div', {});
  readonly #choices = html('div', {});
  readonly #frame = html('div', { part: 'frame' }, this.#status, this.#controls, this.#choices);
  readonly #keys = new Map<Element, string>();

  constructor(private readonly root: ShadowRoot) {
    // Unlike a style element, such a sheet needs nothing of the page's Content Security Policy.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    root.adoptedStyleSheets = [sheet];
    root.append(this.#frame);
  }

  show(screen: Screen, language: Language, actions: Actions): void {
    const t = ([de, en]: Words): string => (language === 'de' ? de : en);
    const message = messageFor(screen, t);
    const last = 'last' in screen && screen.last && lastCardLines(screen.last, t);
    fill(this.#frame, { class: `frame ${message.symbol}`, lang: language }, []);
    this.#draw(this.#status, [message, last], () => [
      drawMessage(message),
      ...(last ? [html('div', { class: 'last' }, ...last.map(paragraph))] : []),
    ]);
    const { state } = screen;
    this.#draw(this.#choices, [state === 'several', 'choices' in screen && screen.choices], () =>
      drawChoices(screen, t, actions),
    );
    // Each card gets a new field, so that no number is kept for the next.
    const about = [state, 'cardId' in screen && screen.cardId, 'needsClick' in screen && screen.needsClick];
    const isNew = this.#draw(this.#controls, about, () => drawControls(screen, t, actions));
    // Ready for typing, unless the person is busy elsewhere on the page.
    const isIdle = document.activeElement === document.body && (top === self || document.hasFocus());
    if (isNew && isIdle) this.root.querySelector('input')?.focus();
  }

  clear(): void {
    for (const area of this.#keys.keys()) area.replaceChildren();
    this.#keys.clear();
    this.#frame.className = '';
  }

  /** What has not changed is left alone, so that it keeps the focus and a screen reader does not repeat it. */
  #draw(area: Element, content: unknown, make: () => Node[]): boolean {
    const key = JSON.stringify(content);
    if (this.#keys.get(area) === key) return false;
    this.#keys.set(area, key);
    area.replaceChildren(...make());
    return true;
  }
}
