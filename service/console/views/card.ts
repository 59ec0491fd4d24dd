import type { Problem, Reader } from '../../../clients/typescript/index.js';
import { holdsCard, holdsPatient, needsCan } from '../../../clients/typescript/readers.js';
import { DESK_TEXTS } from '../../../clients/typescript/texts.js';
import { canPanel, onlineSteps, refusalOf, retrySteps, waitingPanel } from '../card/asking.js';
import { cardDetails } from '../card/details.js';
import { forgottenCard, isRecent } from '../card/forgotten.js';
import { cardOutputs } from '../card/formats.js';
import { problemPanel, severalCards } from '../card/verdict.js';
import { h, type Part, part, type Parts } from '../dom.js';
import { t } from '../language.js';
import type { Session } from '../session.js';
import { hint, loaded, panel, placeholder, problemNotice } from '../widgets.js';
import { ignoredLink, ignoresReaders, noReader, readerLine, withSide } from './readers.js';
import { readerSimulator } from './simulator.js';

const readingPanel = (): HTMLElement =>
  placeholder('card', t(...DESK_TEXTS.reading), hint(t(...DESK_TEXTS.readingHint)));

/** The card's id is in the key, so its values leave the page with the event that says that it has gone. */
function insertion(session: Session, reader: Reader): Part {
  const { id, cardId = '', state, problem, name } = reader;
  const onRequest = reader.transport === 'konnektor';
  const refusal = onRequest && state !== 'ready' ? refusalOf(session, reader) : undefined;
  return part([id, cardId, state, refusal], (signal) => {
    if (state === 'waiting') return waitingPanel(session, reader, refusal);
    if (problem && needsCan(problem)) return canPanel(session, reader, problem);
    if (problem)
      return problemPanel(refusal ?? problem, reader, onRequest && retrySteps(session, reader, problem));
    if (state !== 'ready') return readingPanel();
    return loaded(signal, async () => {
      const card = await session.client.card(cardId, { signal });
      const steps = onRequest && onlineSteps(session, reader, card, signal);
      return [cardDetails(card, name, { steps }), cardOutputs(session, card, signal)];
    });
  });
}

/** A Konnektor that cannot be reached may have no readers to tell of it. */
const konnektorFault = ({ status }: Session): Problem | undefined =>
  status?.drivers.find(({ transport, state }) => transport === 'konnektor' && state === 'down')?.lastFault
    ?.problem;

function withoutCard(session: Session, readers: readonly Reader[]): Part {
  const { pulledEarly } = session;
  if (pulledEarly && isRecent(pulledEarly.at))
    return part(pulledEarly, () =>
      problemPanel({
        ...pulledEarly.problem,
        title: t(...DESK_TEXTS.pulledEarly),
      }),
    );
  if (readers.some(({ state }) => state === 'ejected'))
    return part('ejected', () => placeholder('card', t(...DESK_TEXTS.takeOutCard)));
  // A Konnektor's card has no id until it is read.
  if (readers.some(({ state, transport }) => state === 'reading' && transport === 'konnektor'))
    return part('reading', readingPanel);
  if (readers.some(({ state }) => state !== 'offline'))
    return part('empty', () =>
      placeholder('card', t(...DESK_TEXTS.insertCard), hint(t(...DESK_TEXTS.insertCardHint))),
    );
  const konnektor = konnektorFault(session);
  const reader = konnektor ? undefined : readers[0];
  const problem =
    konnektor ??
    reader?.problem ??
    session.status?.drivers.find(({ state }) => state === 'down')?.lastFault?.problem;
  if (problem) return part(problem, () => problemPanel(problem, reader));
  const text = t(
    'Ein USB-Lesegerät erscheint hier, sobald es angeschlossen ist.',
    'A USB reader appears here as soon as it is plugged in.',
  );
  return part(noReader(session), () =>
    placeholder(
      'plug',
      noReader(session),
      ignoresReaders(session) ? ignoredLink() : hint(text),
      h('a', { href: '#start' }, t('Lesegerät einrichten', 'Set up a reader')),
    ),
  );
}

const stationary = ({ readers }: Session): Reader[] => readers.filter(({ kind }) => kind === 'stationary');

/** Patients' cards come first. Any other card takes the screen if it has just come, or if there is no other reader. */
function readersToShow(readers: readonly Reader[]): Reader[] {
  const patients = readers.filter(holdsPatient);
  if (patients.length > 0) return patients;
  return readers
    .filter(holdsCard)
    .filter(({ presentSince = '' }) => readers.length === 1 || isRecent(Date.parse(presentSince)));
}

/** While one reader works, the screen goes on asking for a card. The faults of the others must not hide behind that. */
function otherFaults(session: Session, readers: readonly Reader[], shown: readonly Reader[]): Parts {
  if (readers.every(({ state }) => state === 'offline')) return [];
  const konnektor = konnektorFault(session);
  const faulty =
    shown.length > 0 ? [] : readers.filter(({ transport }) => !konnektor || transport !== 'konnektor');
  return [
    konnektor && part(['konnektor', konnektor], () => problemNotice(konnektor)),
    ...faulty.map(
      ({ id, name, problem }) => problem && part([id, problem], () => problemNotice(problem, 'warn', name)),
    ),
  ];
}

function cards(session: Session): Parts {
  const readers = stationary(session);
  const shown = readersToShow(readers);
  return [
    shown.filter(holdsPatient).length > 1 && part('several', severalCards),
    ...otherFaults(session, readers, shown),
    ...readers.map((reader) => forgottenCard(session, reader)),
    ...shown.map((reader) => insertion(session, reader)),
    shown.length === 0 && withoutCard(session, readers),
  ];
}

/** Without mobile terminals: their state is current only while a screen asks for it, and this one is open all day. */
function readerList(session: Session, signal: AbortSignal): HTMLElement {
  return panel(
    t('Lesegeräte', 'Readers'),
    session.live(
      signal,
      () => stationary(session).map((reader) => part(reader, () => readerLine(reader))),
      h('ul', { class: 'brief' }),
    ),
  );
}

export function cardView(session: Session, signal: AbortSignal): HTMLElement {
  return withSide(
    session.live(signal, () => cards(session)),
    session.live(signal, () => [
      stationary(session).length > 0 && part('readers', (life) => readerList(session, life)),
      readerSimulator(session),
    ]),
  );
}
