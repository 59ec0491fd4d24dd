/** Chromium, Firefox and WebKit behind one interface, which does with a page what a person does. */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { launchChromium } from './engine-chromium.js';
import { privateDesktop } from './engine-desktop.js';
import { launchFirefox } from './engine-firefox.js';
import { launchWebKit } from './engine-webkit.js';

const LAUNCH = { Chromium: launchChromium, Firefox: launchFirefox, WebKit: launchWebKit };
const PATIENCE = { timeout: 30_000, interval: 50 };

/** The visible control that is called `name`, in the innermost part of the page that also has the text `near`. */
const FIND = `(kinds, name, near = '') => {
  const dialog = document.querySelector('dialog[open]');
  const named = [...(dialog ?? document).querySelectorAll(kinds)].filter((control) =>
    control.checkVisibility() && !control.disabled &&
    (control.labels?.[0]?.innerText ?? (control.matches('input, select') ? control.ariaLabel ?? '' : control.innerText)).trim().startsWith(name));
  const distance = (element) => !element ? Infinity : element.innerText.includes(near) ? 0 : 1 + distance(element.parentElement);
  const [control] = named.filter((one) => distance(one) < Infinity).sort((a, b) => distance(a) - distance(b));
  if (!control) throw new Error('There is no "' + name + '" in: ' + document.body.innerText);
  return control;
}`;

/** Gives the middle of a control. The page may move before the click, which must then hit nothing else. */
const AIM = `(control) => {
  control.scrollIntoView({ block: 'center', behavior: 'instant' });
  globalThis.missed = true;
  removeEventListener('click', globalThis.guard, true);
  addEventListener('click', globalThis.guard = (event) => {
    globalThis.missed = !control.contains(event.target);
    if (missed) event.preventDefault(), event.stopPropagation();
  }, { capture: true, once: true });
  const { x, y, width, height } = control.getClientRects()[0];
  return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
}`;

function pageIn(tab) {
  /** Of an expression, which may be a promise. */
  const evaluate = async (expression) =>
    JSON.parse(await tab.evaluate(`(async () => JSON.stringify((await (${expression})) ?? null))()`));
  const find = (...query) => `(${FIND})(...${JSON.stringify(query.filter((part) => part !== undefined))})`;
  const text = () => evaluate('document.body.innerText');

  async function click(control) {
    await tab.toFront();
    await vi.waitFor(async () => {
      const at = await evaluate(`(${AIM})(${control})`);
      const actions = [
        { type: 'pointerMove', ...at },
        { type: 'pointerDown', button: 0 },
        { type: 'pointerUp', button: 0 },
      ];
      await tab.perform({ type: 'pointer', id: 'mouse', actions });
      if (await evaluate('globalThis.missed')) throw new Error('The click reached something else.');
    }, PATIENCE);
  }

  /** In these, \n is the Enter key and \t the Tab key. */
  function keys(typed) {
    const values = [...typed.replaceAll('\n', '\uE007').replaceAll('\t', '\uE004')];
    const actions = values.flatMap((value) => ['keyDown', 'keyUp'].map((type) => ({ type, value })));
    return tab.perform({ type: 'key', id: 'keyboard', actions });
  }

  return {
    ...tab,
    keys,
    evaluate,
    text,
    shows: (part) => expect.poll(text, PATIENCE).toContain(part),
    press: (name, near) => click(find('button, a, summary, [type=checkbox], [type=radio]', name, near)),
    async type(label, typed) {
      await click(find('input', label));
      await evaluate('document.activeElement.select()');
      await keys(typed);
    },
    /** The list of a select is no part of the page, so no click reaches it. */
    choose: (label, option) =>
      vi.waitFor(
        () =>
          evaluate(`((select) => {
            [...select.options].find(({ text }) => text.startsWith(${JSON.stringify(option)})).selected = true;
            for (const type of ['input', 'change']) select.dispatchEvent(new Event(type, { bubbles: true }));
          })(${find('select', label)})`),
        PATIENCE,
      ),
  };
}

/** `hosts` are names for this machine. Pages from `publicPorts` count as pages from the internet. */
export async function launch(name, options) {
  const desktop = privateDesktop();
  const engine = await LAUNCH[name](desktop, options).catch(async (error) => {
    await desktop.stop();
    throw error;
  });
  return {
    answerPrompt: (label) => expect.poll(() => engine.answerPrompt(label), PATIENCE).toBe(true),
    dismissPrompt: engine.dismissPrompt,
    /** A page until the test ends. `errors()` gives what it has thrown, and what its policy has refused. */
    async open(url) {
      const tab = await engine.newTab();
      onTestFinished(() => tab.close());
      await tab.goto(url);
      return pageIn(tab);
    },
    /** Waits for a download to be complete, and takes it out of its folder. */
    takeDownload: (pattern) =>
      vi.waitFor(() => {
        const names = readdirSync(engine.downloads);
        const name = names.find((one) => pattern.test(one));
        const file = path.join(engine.downloads, name ?? String(pattern));
        const bytes = readFileSync(file);
        if (bytes.length === 0 || names.some((one) => /\.(part|wkdownload)$/.test(one)))
          throw new Error(`${name} is not complete.`);
        rmSync(file);
        return bytes;
      }, PATIENCE),
    async close() {
      await engine.close?.();
      await desktop.stop();
    },
  };
}
