/** Builds and updates the page. A string always becomes a text node. */

export type Child = Node | string | false | undefined | readonly Child[];

export type Attributes = Record<string, string | boolean | undefined | ((event: Event) => void)>;

function nodesOf(child: Child): (Node | string)[] {
  if (child === false || child === undefined) return [];
  return typeof child === 'string' || child instanceof Node ? [child] : child.flatMap(nodesOf);
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...nodesOf(children));
}

/** A function among the attributes listens for the event of that name. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (typeof value === 'string') element.setAttribute(name, value);
    else element.toggleAttribute(name, value === true);
  }
  fill(element, children);
  return element;
}

export function svg(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: Child[]
): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  fill(element, children);
  return element;
}

/** For what a person must see when it appears, also if they had scrolled down in what was there before. */
export function inView(element: HTMLElement): HTMLElement {
  requestAnimationFrame(
    () => element.getBoundingClientRect().top < 0 && element.scrollIntoView({ block: 'center' }),
  );
  return element;
}

/** A piece of the page. While its key stays the same it is left alone, with its focus, choices and selection. */
export interface Part {
  key: string;
  /** The signal aborts when the piece leaves the page. */
  render(signal: AbortSignal): HTMLElement;
}

export const part = (key: unknown, render: Part['render']): Part => ({ key: JSON.stringify(key), render });

export type Parts = (Part | false | undefined)[];

/** If `change` removes the focused element, its successor with the same `data-focus` gets the focus, or else main. */
export function keepingFocus(change: () => void): void {
  const focused = document.activeElement;
  change();
  if (!(focused instanceof HTMLElement) || focused === document.body) return;
  if (document.activeElement !== document.body) return;
  const name = CSS.escape(focused.dataset.focus ?? '');
  const successor = focused.isConnected
    ? focused
    : document.querySelector<HTMLElement>(`[data-focus="${name}"]`);
  (successor ?? document.querySelector('main'))?.focus({ preventScroll: true });
}

/** Gives the function that makes `container` show these parts. All of them leave when `signal` aborts. */
export function region(container: HTMLElement, signal: AbortSignal): (parts: Parts) => void {
  const shown = new Map<string, { element: HTMLElement; life: AbortController }>();
  const show = (parts: Parts): void => {
    const wanted = parts.filter((entry) => entry !== false && entry !== undefined);
    for (const [key, { element, life }] of shown) {
      if (wanted.some((entry) => entry.key === key)) continue;
      shown.delete(key);
      element.remove();
      life.abort();
    }
    wanted.forEach(({ key, render }, index) => {
      let piece = shown.get(key);
      if (!piece) {
        const life = new AbortController();
        piece = { element: render(life.signal), life };
        shown.set(key, piece);
      }
      const there = container.children.item(index);
      if (there !== piece.element) container.insertBefore(piece.element, there);
    });
  };
  signal.addEventListener('abort', () => show([]));
  return (parts) => keepingFocus(() => show(parts));
}
