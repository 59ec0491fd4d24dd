/** egk-gateway/element. Importing it defines <egk-reader> in a browser. See docs/developers/element.md. */
import { browserLanguage, type GatewayError, type Language, type ReadCard } from '../index.js';
import { Session } from './session.js';
import { View } from './view.js';

export interface EgkReaderEventMap extends HTMLElementEventMap {
  /** The next patient's card, once. Its `valid` is the verdict. */
  card: CustomEvent<ReadCard>;
  /** A card has failed, or the service cannot be used. The element shows that itself, and goes on. */
  problem: CustomEvent<GatewayError>;
}

export interface EgkReaderElement extends HTMLElement {
  /** Each of these reflects the attribute of its name. */
  url: string;
  name: string;
  reader: string;
  addEventListener<Type extends keyof EgkReaderEventMap>(
    type: Type,
    listener: (this: EgkReaderElement, event: EgkReaderEventMap[Type]) => unknown,
    options?: boolean | AddEventListenerOptions,
  ): void;
  addEventListener(...parameters: Parameters<HTMLElement['addEventListener']>): void;
  removeEventListener<Type extends keyof EgkReaderEventMap>(
    type: Type,
    listener: (this: EgkReaderElement, event: EgkReaderEventMap[Type]) => unknown,
    options?: boolean | EventListenerOptions,
  ): void;
  removeEventListener(...parameters: Parameters<HTMLElement['removeEventListener']>): void;
}

declare global {
  interface HTMLElementTagNameMap {
    'egk-reader': EgkReaderElement;
  }
}

const SETTINGS = ['url', 'name', 'reader'];

/** By the nearest `lang`, which may lie outside the shadow tree of a component that holds the element. */
function languageOf(element: Element): Language {
  const tag = element.closest('[lang]')?.getAttribute('lang');
  const root = element.getRootNode();
  if (!tag && root instanceof ShadowRoot) return languageOf(root.host);
  if (/^de\b/i.test(tag ?? '')) return 'de';
  return /^en\b/i.test(tag ?? '') ? 'en' : browserLanguage();
}

// A server has no HTMLElement to extend. And a page may have loaded this module twice.
if (globalThis.customElements && !customElements.get('egk-reader')) {
  customElements.define(
    'egk-reader',
    class extends HTMLElement {
      static readonly observedAttributes = ['lang', ...SETTINGS];

      static {
        // Some frameworks set properties, and not attributes.
        for (const key of SETTINGS)
          Object.defineProperty(this.prototype, key, {
            get(this: HTMLElement) {
              return this.getAttribute(key) ?? '';
            },
            set(this: HTMLElement, value: string | null | undefined) {
              this.setAttribute(key, value ?? '');
            },
          });
      }

      readonly #view = new View(this.attachShadow({ mode: 'open' }));
      #running?: { settings: string; session: Session };

      connectedCallback(): void {
        this.#updateSoon();
      }

      disconnectedCallback(): void {
        this.#updateSoon();
      }

      attributeChangedCallback(): void {
        this.#updateSoon();
      }

      /** Moving an element takes it out of the page for a moment, which must not end its session. */
      #updateSoon(): void {
        queueMicrotask(() => this.#update());
      }

      #update(): void {
        const [url, name, readerId] = SETTINGS.map((key) => this.getAttribute(key) || undefined);
        const options = { url, name, readerId, language: languageOf(this) };
        const settings = JSON.stringify(options);
        if (this.isConnected && settings === this.#running?.settings) return;
        this.#running?.session.stop();
        this.#running = undefined;
        this.#view.clear();
        if (!this.isConnected) return;
        const session: Session = new Session(options, {
          show: (screen) => this.#view.show(screen, options.language, session),
          fire: (type, detail) =>
            this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true })),
        });
        this.#running = { settings, session };
        void session.run();
      }
    },
  );
}
