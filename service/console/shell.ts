/** What is around every view: the name, the state of the link, the languages and the navigation. */
import type { Language } from '../../clients/typescript/index.js';
import { h, part, type Parts } from './dom.js';
import { icon } from './icons.js';
import { language, t } from './language.js';
import { drafts } from './memory.js';
import type { Link, Session } from './session.js';
import { applicationsView } from './views/applications.js';
import { cardView } from './views/card.js';
import { devicesView } from './views/devices.js';
import { disconnected } from './views/disconnected.js';
import { FORM_CHANGES, formView } from './views/form.js';
import { mobileView } from './views/mobile.js';
import { NEW_TOKEN } from './views/programs.js';
import { referenceView } from './views/reference.js';
import { startView } from './views/start.js';
import { badge, button, type Tone } from './widgets.js';

interface View {
  hash: string;
  title: readonly [de: string, en: string];
  render(session: Session, signal: AbortSignal): HTMLElement;
  /** How many things in it want a person's attention. */
  attention?(session: Session): number;
}

const START: View = { hash: '#start', title: ['Start', 'Start'], render: startView };
const CARD: View = { hash: '#card', title: ['Karte', 'Card'], render: cardView };
const APPLICATIONS: View = {
  hash: '#applications',
  title: ['Anwendungen', 'Applications'],
  render: applicationsView,
  attention: ({ openRequests, pairings, programs }) =>
    openRequests.length +
    [...pairings, ...programs].filter(({ unsaved }) => unsaved).length +
    Number(drafts.has(NEW_TOKEN)),
};
const REFERENCE: View = { hash: '#api', title: ['API', 'API'], render: referenceView };

const VIEWS: readonly View[] = [
  START,
  CARD,
  { hash: '#mobile', title: ['Mobiles Terminal', 'Mobile terminal'], render: mobileView },
  APPLICATIONS,
  {
    hash: '#devices',
    title: ['Geräte', 'Devices'],
    render: devicesView,
    attention: ({ status, readers }) =>
      status?.drivers.filter(({ state, warnings }) => state === 'down' || warnings).length ||
      readers.filter(({ state }) => state === 'offline').length,
  },
  {
    hash: '#form',
    title: ['Formular', 'Form'],
    render: formView,
    attention: () => Number(drafts.has(FORM_CHANGES)),
  },
  REFERENCE,
];

const currentView = (): View => VIEWS.find(({ hash }) => hash === location.hash) ?? CARD;

function linkBadge({ state }: Link): HTMLElement {
  const states: Record<Link['state'], [string, Tone]> = {
    connecting: [t('Verbindet', 'Connecting'), 'plain'],
    live: [t('Verbunden', 'Connected'), 'good'],
    lost: [t('Getrennt', 'Disconnected'), 'bad'],
    'signed-out': [t('Nicht angemeldet', 'Not signed in'), 'plain'],
  };
  return badge(...states[state]);
}

function languageSwitch(choose: (language: Language) => void): HTMLElement {
  const option = (code: Language, name: string): HTMLElement =>
    h(
      'button',
      {
        type: 'button',
        lang: code,
        'aria-label': `${code.toUpperCase()}, ${name}`,
        'aria-pressed': String(code === language),
        'data-focus': `language ${code}`,
        click: () => choose(code),
      },
      code.toUpperCase(),
    );
  return h(
    'div',
    { class: 'languages', role: 'group', 'aria-label': t('Sprache', 'Language') },
    option('de', 'Deutsch'),
    option('en', 'English'),
  );
}

function tabs(session: Session): Parts {
  return VIEWS.map((view) => {
    const { hash, title } = view;
    const current = view === currentView();
    const count = view.attention?.(session) ?? 0;
    const mark = (): HTMLElement =>
      h('span', { class: 'count' }, `${count}`, h('span', { class: 'unseen' }, t(' zu prüfen', ' to check')));
    return part([hash, current, count], () =>
      h(
        'a',
        { href: hash, 'aria-current': current && 'page', 'data-focus': hash },
        t(...title),
        count > 0 && mark(),
      ),
    );
  });
}

function requestBanner(): HTMLElement {
  return h(
    'div',
    { class: 'banner' },
    icon('window'),
    h('p', {}, t('Eine Anwendung bittet um Zugriff.', 'An application asks for access.')),
    h('a', { href: APPLICATIONS.hash }, t('Anfrage prüfen', 'Review the request')),
  );
}

function content(session: Session): Parts {
  const view = currentView();
  const { link } = session;
  const title = t(...view.title);
  document.title = `${title} · egk-gateway`;
  // The reference is open to everybody, and needs no events.
  const usable =
    (link.state === 'live' && (session.arrival !== 'code' || session.status)) ||
    (view === REFERENCE && link.state === 'signed-out');
  return [
    part(['title', title], () => h('h1', { class: 'unseen' }, title)),
    view !== APPLICATIONS && session.openRequests.length > 0 && part('request', requestBanner),
    usable ? part(view.hash, (signal) => view.render(session, signal)) : disconnected(link),
  ];
}

/** A link that opens an installation which no application uses yet leads to the first steps. */
function chooseFirstView(session: Session, signal: AbortSignal): void {
  let chosen = session.arrival !== 'code';
  session.watch(signal, () => {
    if (chosen || !session.status) return;
    chosen = true;
    if (location.hash === '' && !session.status.demo && session.admitted.length === 0)
      history.replaceState(null, '', START.hash);
  });
}

export function shell(
  session: Session,
  signal: AbortSignal,
  choose: (language: Language) => void,
): HTMLElement {
  chooseFirstView(session, signal);
  const main = session.live(signal, () => content(session), h('main', { class: 'stack', tabindex: '-1' }));
  const badges = (): Parts => [
    session.status?.demo && part('demo', () => badge('Demo', 'simulated')),
    part(session.link.state, () => linkBadge(session.link)),
    session.link.state === 'live' &&
      part('sign out', () => button(t('Abmelden', 'Sign out'), () => session.signOut(), { look: 'small' })),
  ];
  return h(
    'div',
    {},
    h(
      'header',
      { class: 'top' },
      h(
        'button',
        { type: 'button', class: 'skip', click: () => main.focus() },
        t('Zum Inhalt', 'Skip to content'),
      ),
      h('div', { class: 'brand' }, h('img', { src: '/icon.svg', alt: '' }), 'egk-gateway'),
      session.live(signal, () => tabs(session), h('nav', { 'aria-label': t('Bereiche', 'Sections') })),
      session.live(signal, badges, h('div', { class: 'badges' })),
      languageSwitch(choose),
    ),
    main,
  );
}
