/** The first screen: from the reader by a test card to the application. */
import type { Reader } from '../../../clients/typescript/index.js';
import { holdsPatient, needsCan } from '../../../clients/typescript/readers.js';
import { type Child, h, type Part, part, type Parts } from '../dom.js';
import { icon } from '../icons.js';
import { t } from '../language.js';
import { drafts } from '../memory.js';
import type { Session } from '../session.js';
import { badge, hint, notice, problemNotice } from '../widgets.js';
import { pairingHint, requests } from './applications.js';
import { findingsPanel } from './findings.js';
import { NEW_TOKEN, newProgram } from './programs.js';
import { attendToMobileTerminals, ignoredLink, ignoresReaders, readerLine, withSide } from './readers.js';
import { terminals } from './terminals.js';

interface Step {
  title: readonly [de: string, en: string];
  isDone(session: Session): boolean;
  parts(session: Session): Parts;
}

const say = (de: string, en: string): Part => part(en, () => h('p', {}, t(de, en)));

const link = (hash: string, de: string, en: string): Part =>
  part(hash, () => h('p', {}, h('a', { href: hash }, t(de, en))));

const folded = (summary: string, open: boolean, content: Child): HTMLElement =>
  h('details', { open }, h('summary', {}, summary), content);

const isUsable = ({ state }: Reader): boolean => state !== 'offline';

function readerStep(session: Session): Parts {
  const { readers } = session;
  const working = readers.some(isUsable);
  const faults = readers.flatMap((reader) => (isUsable(reader) ? [] : (reader.problem ?? [])));
  const summary = t('Terminal mit seriellem Anschluss', 'Terminal on a serial port');
  return [
    !working &&
      say(
        'Schließen Sie Ihr Lesegerät an. Ein USB-Lesegerät erscheint von selbst. Ein Terminal wählen Sie hier aus, auch wenn es ein USB-Kabel hat.',
        'Plug your reader in. A USB reader appears by itself. A terminal is chosen here, even if it has a USB cable.',
      ),
    !working && ignoresReaders(session) && part('ignored', () => h('p', {}, ignoredLink())),
    readers.length > 0 && part(readers, () => h('ul', { class: 'brief' }, readers.map(readerLine))),
    faults.length > 0 &&
      part(faults, () =>
        h(
          'div',
          { class: 'stack tight' },
          faults.map((fault) => problemNotice(fault)),
        ),
      ),
    session.settings &&
      part(['terminals', working], (signal) => folded(summary, !working, terminals(session, signal))),
  ];
}

/** The service remembers a read until it is restarted, also one that this page has not seen. */
const hasRead = ({ status }: Session): boolean => status?.hasRead ?? false;

/** It names nobody: this screen may be seen by whoever helps with the installation. */
function cardStep(session: Session): Parts {
  const { readers } = session;
  const reader = readers.find(holdsPatient) ?? readers.find(({ cardId }) => cardId);
  const problem = reader?.problem;
  const hash = reader?.kind === 'mobile' ? '#mobile' : '#card';
  return [
    hasRead(session)
      ? say('Eine Karte wurde gelesen. Das Lesegerät funktioniert.', 'A card was read, so the reader works.')
      : say(
          'Stecken Sie eine Gesundheitskarte, zum Beispiel Ihre eigene. Es wird nichts gespeichert.',
          'Insert a health card, your own for instance. Nothing is stored.',
        ),
    problem && part(problem, () => problemNotice(problem, needsCan(problem) ? 'warn' : 'bad')),
    reader && link(hash, 'Karte ansehen', 'Look at the card'),
  ];
}

function applicationStep(session: Session): Parts {
  const names = session.admitted;
  const program = t('Zugangsschlüssel für ein installiertes Programm', 'Access key for an installed program');
  return [
    part('requests', (signal) => requests(session, signal)),
    names.length > 0
      ? part(names, () =>
          h(
            'div',
            { class: 'badges' },
            t('Zugelassen:', 'Admitted:'),
            names.map((name) => badge(name, 'good')),
          ),
        )
      : session.openRequests.length === 0 && part('how', () => h('p', {}, pairingHint())),
    part('program', (signal) => folded(program, drafts.has(NEW_TOKEN), newProgram(session, signal))),
  ];
}

const STEPS: readonly Step[] = [
  {
    title: ['Lesegerät anschließen', 'Connect a reader'],
    isDone: ({ readers }) => readers.length > 0 && readers.every(isUsable),
    parts: readerStep,
  },
  { title: ['Testkarte lesen', 'Read a test card'], isDone: hasRead, parts: cardStep },
  {
    title: ['Anwendung zulassen', 'Admit an application'],
    isDone: ({ admitted }) => admitted.length > 0,
    parts: applicationStep,
  },
];

function stepItem(
  session: Session,
  { title, isDone, parts }: Step,
  number: number,
  signal: AbortSignal,
): HTMLElement {
  const mark = (done: boolean): HTMLElement =>
    done
      ? h('span', { class: 'mark done', role: 'img', 'aria-label': t('erledigt', 'done') }, icon('tick'))
      : h('span', { class: 'mark' }, `${number}`);
  return h(
    'li',
    { class: 'panel step' },
    session.live(signal, () => [part(isDone(session), () => mark(isDone(session)))], h('div', {})),
    h('h2', {}, t(...title)),
    session.live(signal, () => parts(session), h('div', { class: 'stack tight' })),
  );
}

function summary(session: Session): Part {
  const ready = (): HTMLElement =>
    notice(
      'good',
      h('p', {}, h('strong', {}, t('Alles ist eingerichtet.', 'Everything is set up.'))),
      h(
        'p',
        {},
        t(
          'Sie können diese Seite schließen. Der Dienst läuft weiter.',
          'You can close this page. The service keeps running.',
        ),
      ),
    );
  const intro = (): HTMLElement =>
    h(
      'div',
      { class: 'intro' },
      h('h2', {}, t('In drei Schritten zur ersten Karte', 'Three steps to the first card')),
      hint(t('Jeder Schritt hakt sich von selbst ab.', 'Each step ticks itself off.')),
    );
  return STEPS.every(({ isDone }) => isDone(session)) ? part('ready', ready) : part('intro', intro);
}

export function startView(session: Session, signal: AbortSignal): HTMLElement {
  attendToMobileTerminals(session, signal);
  const steps = h(
    'ol',
    { class: 'stack steps' },
    STEPS.map((step, index) => stepItem(session, step, index + 1, signal)),
  );
  return h(
    'div',
    { class: 'stack' },
    session.live(signal, () => [summary(session)]),
    withSide(steps, findingsPanel(session, signal)),
  );
}
