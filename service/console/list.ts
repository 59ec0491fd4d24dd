/** Lists whose rows have buttons. */
import { h, type Part, part, region } from './dom.js';
import { t } from './language.js';
import type { Session } from './session.js';
import { hint } from './widgets.js';

/** Its id stays the same while its content, and so its key, changes. */
export interface Row extends Part {
  id: string;
}

export const row = (id: string, content: unknown, render: Part['render']): Row => ({
  id,
  ...part([id, content], render),
});

const gap = (id: string): Row =>
  row(id, 'gap', () => h('li', { class: 'gap' }, hint(t('Nicht mehr in der Liste', 'No longer listed'))));

/**
 * While the pointer is over the list, no row takes another's place, or a click would hit what nobody has looked at. A
 * row that goes leaves a gap, and a new one comes last. `none` is said in the place of an empty list.
 */
export function steadyList(
  session: Session,
  signal: AbortSignal,
  choose: () => Row[],
  { look = 'list', none }: { look?: string; none?: () => string } = {},
): HTMLElement {
  const list = h('ul', { class: look, mouseleave: () => update(false) });
  const show = region(list, signal);
  const items = (): HTMLElement[] => [...list.children] as HTMLElement[];
  let ids: string[] = [];
  const update = (isHeld: boolean): void => {
    if (signal.aborted) return;
    const rows = choose();
    const held = isHeld ? ids : [];
    const heights = items().map((item) => item.getBoundingClientRect().height);
    ids = [...new Set([...held, ...rows.map(({ id }) => id)])];
    const text = rows.length === 0 && none?.();
    show([
      ...ids.map((id) => rows.find((one) => one.id === id) ?? gap(id)),
      text ? part(text, () => h('li', {}, hint(text))) : undefined,
    ]);
    items().forEach(({ style }, at) => (style.minHeight = at < held.length ? `${heights[at]}px` : ''));
  };
  session.watch(signal, () => update(list.matches(':hover')));
  return list;
}
