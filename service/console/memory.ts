/**
 * What a person has typed or chosen. It outlasts a change of view or language and a lost connection, which all build the
 * page anew. It is never written to a storage, and never holds a card's values or a CAN.
 */

type Control = HTMLInputElement | HTMLSelectElement | HTMLDetailsElement;

function propertyOf(control: Control): 'open' | 'checked' | 'value' {
  if (control instanceof HTMLDetailsElement) return 'open';
  return control.type === 'checkbox' ? 'checked' : 'value';
}

class Memory extends Map<string, unknown> {
  /** Gives the control the state that it last had under this name, and remembers each change from its first state. */
  keep<Kept extends Control>(name: string, control: Kept): Kept {
    const property = propertyOf(control);
    const state = (): unknown => Reflect.get(control, property);
    const first = state();
    if (this.has(name)) Reflect.set(control, property, this.get(name));
    // What was chosen from a list may have left it since.
    if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.value = first as string;
    control.addEventListener(property === 'open' ? 'toggle' : 'input', () =>
      state() === first ? this.delete(name) : this.set(name, state()),
    );
    return control;
  }
}

/** Choices that are quickly made again. */
export const choices = new Memory();

/** Work that would be lost. While there is any, the browser asks before the page is closed. */
export const drafts = new Memory();
