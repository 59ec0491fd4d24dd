/** Fields and forms. The browser checks the input, and nothing is ever submitted to an address. */
import { perform } from './actions.js';
import { type Attributes, type Child, h } from './dom.js';
import { t } from './language.js';
import { hint } from './widgets.js';

export const input = (attributes: Attributes): HTMLInputElement =>
  h('input', { autocomplete: 'off', spellcheck: 'false', ...attributes });

export function select(
  options: readonly (readonly [value: string, text: string])[],
  attributes: Attributes = {},
): HTMLSelectElement {
  return h(
    'select',
    attributes,
    options.map(([value, text]) => h('option', { value }, text)),
  );
}

export const field = (label: string, control: HTMLElement, look?: 'wide'): HTMLElement =>
  h('label', { class: `field ${look ?? ''}` }, h('span', {}, label), control);

export const fields = (...content: Child[]): HTMLElement => h('div', { class: 'fields' }, content);

export const choice = (box: HTMLElement, label: string, note?: string): HTMLElement =>
  h('label', { class: 'choice' }, box, h('span', {}, label, note && h('small', {}, note)));

export const submit = (text: string, focus?: string): HTMLElement =>
  h('button', { type: 'submit', class: 'primary', 'data-focus': focus }, text);

/** Runs `act` as a button would, also on Enter. */
export function form(act: () => unknown, ...content: Child[]): HTMLFormElement {
  const send = (event: Event): void => {
    event.preventDefault();
    void perform(element.querySelector('[type=submit]') ?? element, act);
  };
  const element = h('form', { class: 'stack tight', submit: send }, content);
  return element;
}

export const fixedHint = (key: string): HTMLElement =>
  hint(
    t(
      'Festgelegt in der Konfigurationsdatei oder beim Start des Dienstes (',
      'Fixed in the configuration file, or by how the service is started (',
    ),
    h('code', {}, key),
    t('). Es lässt sich nur dort ändern.', '). It can only be changed there.'),
  );
