import type { Problem, Reader } from '../../../clients/typescript/index.js';
import { canPanel, onlineCheckButton, onlineCheckHint, refusalNotice, waitingPanel } from '../card/asking.js';
import { cardDetails } from '../card/details.js';
import { forgottenCard } from '../card/forgotten.js';
import { cardOutputs } from '../card/formats.js';
import { h, type Part, part, type Parts } from '../dom.js';
import { t } from '../language.js';
import type { Session } from '../session.js';
import { actions, button, hint, loaded, notice, panel, placeholder, problemNotice } from '../widgets.js';
import { holdsCard, holdsPatient, needsCan, problemPanel, readerLine, withSide } from './readers.js';
import { readerSimulator } from './simulator.js';

/** The card's id is in the key, so its values leave the page with the event that says that it has gone. */
function insertion(session: Session, reader: Reader): Part {
  const { id, cardId = '', state, problem, name } = reader;
  const onRequest = reader.transport === 'konnektor';
  return part([id, cardId, state], (signal) => {
    if (state === 'waiting') return waitingPanel(session, reader);
    if (problem && needsCan(problem)) return canPanel(session, reader, problem);
    if (problem) {
      const again =
        onRequest && actions(button(t('Neu beginnen', 'Start again'), () => session.client.reset(id)));
      return problemPanel(problem, reader, again);
    }
    if (state !== 'ready')
      return placeholder(
        'card',
        t('Karte wird gelesen …', 'Reading the card …'),
        hint(t('Bitte stecken lassen.', 'Please leave it in.')),
      );
    return loaded(signal, async () => {
      const card = await session.client.card(cardId, { signal });
      const footer =
        onRequest &&
        card.type === 'egk' &&
        ![1, 2].includes(card.onlineCheck?.result ?? 0) &&
        h(
          'footer',
          {},
          onlineCheckHint(),
          onlineCheckButton(session, reader, t('Online prüfen', 'Check online')),
        );
      return [cardDetails(card, name, footer), cardOutputs(session, card, signal)];
    });
  });
}

/** A Konnektor that cannot be reached may have no readers to tell of it. */
const konnektorFault = ({ status }: Session): Problem | undefined =>
  status?.drivers.find(({ transport, state }) => transport === 'konnektor' && state === 'down')?.lastFault
    ?.problem;

function withoutCard(session: Session, readers: readonly Reader[]): Part {
  if (readers.some(({ state }) => state === 'ejected'))
    return part('ejected', () => placeholder('card', t('Bitte Karte entnehmen', 'Please take the card out')));
  if (readers.some(({ state }) => state !== 'offline')) {
    const text = t(
      'Eine eGK oder KVK wird gelesen, sobald sie steckt.',
      'An eGK or a KVK is read as soon as it is in.',
    );
    return part('empty', () =>
      placeholder('card', t('Bitte Karte stecken', 'Please insert a card'), hint(text)),
    );
  }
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
  return part('no reader', () =>
    placeholder(
      'plug',
      t('Kein Lesegerät angeschlossen', 'No reader is connected'),
      hint(text),
      h('a', { href: '#start' }, t('Lesegerät einrichten', 'Set up a reader')),
    ),
  );
}

function cards(session: Session): Parts {
  const readers = session.readers.filter(({ kind }) => kind === 'stationary');
  const holding = readers.filter(holdsCard);
  const patients = readers.filter(holdsPatient);
  const several = t(
    'Es stecken mehrere Karten. Anwendungen erhalten keine davon, solange sie kein Lesegerät nennen.',
    'Several cards are inserted. Applications get none of them unless they name a reader.',
  );
  const shown = readers.length === 1 ? holding : patients;
  const fault = readers.some(({ state }) => state !== 'offline') && konnektorFault(session);
  return [
    patients.length > 1 && part('several', () => notice('warn', h('p', {}, several))),
    fault && part(['konnektor', fault], () => problemNotice(fault)),
    ...readers.map((reader) => forgottenCard(session, reader)),
    ...shown.flatMap((reader) => [refusalNotice(session, reader), insertion(session, reader)]),
    shown.length === 0 && withoutCard(session, readers),
  ];
}

function readerList(session: Session, signal: AbortSignal): HTMLElement {
  return panel(
    t('Lesegeräte', 'Readers'),
    session.live(
      signal,
      () => session.readers.map((reader) => part(reader, () => readerLine(reader))),
      h('ul', { class: 'brief' }),
    ),
  );
}

export function cardView(session: Session, signal: AbortSignal): HTMLElement {
  return withSide(
    session.live(signal, () => cards(session)),
    session.live(signal, () => [
      session.readers.length > 0 && part('readers', (life) => readerList(session, life)),
      readerSimulator(session),
    ]),
  );
}
