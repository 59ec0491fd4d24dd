/** What the views have in common about readers. */
import type { Reader } from '../../../clients/typescript/index.js';
import { needsCan } from '../../../clients/typescript/readers.js';
import { h } from '../dom.js';
import { t } from '../language.js';
import type { Session } from '../session.js';
import { badge, type Tone } from '../widgets.js';

export function stateBadge({ state, kind, problem }: Reader): HTMLElement {
  if (problem && needsCan(problem)) return badge(t('Braucht die CAN', 'Needs its CAN'), 'warn');
  const mobile = kind === 'mobile';
  const states: Record<Reader['state'], [string, Tone]> = {
    offline: [t('Nicht erreichbar', 'Offline'), 'bad'],
    empty: [mobile ? t('Leer', 'Empty') : t('Keine Karte', 'No card'), 'plain'],
    locked: [t('Gesperrt', 'Locked'), 'warn'],
    reading: [t('Liest', 'Reading'), 'plain'],
    // Not green, since a card that was read may be invalid.
    ready: [mobile ? t('Datensatz bereit', 'Record ready') : t('Karte gelesen', 'Card read'), 'plain'],
    failed: [t('Fehler', 'Failed'), 'bad'],
    ejected: [t('Ausgeworfen', 'Ejected'), 'plain'],
    waiting: [t('Wartet auf Abruf', 'Waiting for a read'), 'plain'],
  };
  return badge(...states[state]);
}

export const readerLine = (reader: Reader): HTMLElement =>
  h('li', {}, h('span', {}, reader.name), stateBadge(reader));

export const ignoresReaders = ({ settings }: Session): boolean => !!settings?.ignoreReaders.length;

/** The service does not list an ignored reader, so one may well be connected. */
export const noReader = (session: Session): string =>
  ignoresReaders(session)
    ? t('Kein Lesegerät in Gebrauch', 'No reader is in use')
    : t('Kein Lesegerät angeschlossen', 'No reader is connected');

export const ignoredLink = (): HTMLElement =>
  h('a', { href: '#devices' }, t('Ignorierte Lesegeräte ansehen', 'See the ignored readers'));

/** The service looks at a mobile terminal only once a minute, unless a client names it. Events bring what it finds. */
export function attendToMobileTerminals(session: Session, signal: AbortSignal): void {
  const asking = new Set<string>();
  session.watch(signal, () => {
    for (const { id, kind } of session.readers) {
      if (kind !== 'mobile' || document.hidden || asking.has(id)) continue;
      asking.add(id);
      const done = (): boolean => asking.delete(id);
      session.client.call('GET', `/v1/readers/${encodeURIComponent(id)}`, { signal }).then(done, done);
    }
  });
}

export function transportName(transport: Reader['transport']): string {
  return {
    pcsc: 'PC/SC',
    ctapi: 'CT-API',
    konnektor: 'Konnektor',
    serial: t('Seriell (T=1)', 'Serial (T=1)'),
    simulator: 'Simulator',
  }[transport];
}

export function withSide(main: HTMLElement, side: HTMLElement): HTMLElement {
  return h('div', { class: 'columns' }, main, side);
}
