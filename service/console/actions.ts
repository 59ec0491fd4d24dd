/** Every action of the console runs through here, so that it happens once however eagerly it is clicked. */
import { clearToast, tellFailure } from './messages.js';

/** As long as the usual double click. Printing is over sooner than that. */
const SHORTEST_ACTION_MS = 500;

/** Takes no second click while its action runs, and tells of a failure. It is never `disabled`, which drops the focus. */
export async function perform(trigger: Element, act: () => unknown): Promise<void> {
  if (trigger.hasAttribute('aria-disabled')) return;
  trigger.setAttribute('aria-disabled', 'true');
  const rest = new Promise((resolve) => setTimeout(resolve, SHORTEST_ACTION_MS));
  clearToast();
  try {
    await act();
  } catch (error) {
    if ((error as Error).name !== 'AbortError') tellFailure(error);
  }
  await rest;
  trigger.removeAttribute('aria-disabled');
}

/**
 * The first click may put another button under the pointer, as a dialog does. So no button takes the second click of a
 * double click, and a held Enter key counts once.
 */
export function ignoreRepeats(): void {
  const ignore = (event: Event): void => {
    event.preventDefault();
    event.stopPropagation();
  };
  addEventListener(
    'click',
    (event) => event.detail > 1 && (event.target as Element).closest('button') && ignore(event),
    true,
  );
  addEventListener('keydown', (event) => event.repeat && event.key === 'Enter' && ignore(event), true);
}
