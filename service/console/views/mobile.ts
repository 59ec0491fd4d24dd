import { GatewayError, hasReason, type Problem, type Reader } from '../../../clients/typescript/index.js';
import { cardDetails, fullName } from '../card/details.js';
import { cardOutputs } from '../card/formats.js';
import { problemPanel } from '../card/verdict.js';
import { type Child, h, inView, type Part, part, type Parts } from '../dom.js';
import { download, fileName } from '../download.js';
import { t } from '../language.js';
import { tellDone } from '../messages.js';
import type { Session } from '../session.js';
import { actions, button, confirmed, hint, loaded, panel, placeholder } from '../widgets.js';
import { attendToMobileTerminals, withSide } from './readers.js';
import { terminalSimulator } from './simulator.js';

/** Without the terminal's answer the record may be gone, and trying again would erase the next one. */
function inDoubt(error: unknown): never {
  const isOpen = hasReason(error, 'not-running', 'service-unavailable', 'erase-failed');
  if (!isOpen || (error as GatewayError).problem?.eraseRefused) throw error;
  const message = t(
    'Es ist unklar, ob der Datensatz gelöscht wurde.',
    'It is not known whether the record was erased.',
  );
  const remedy = t(
    'Sehen Sie nach, welcher Name jetzt hier steht. Ist es ein anderer, war das Löschen erfolgreich.',
    'See which name is shown now. If it is another one, the record was erased.',
  );
  throw new GatewayError('not-running', message, { remedy, cause: error });
}

async function erase(session: Session, id: string, discard: boolean): Promise<void> {
  // No signal: the record leaves the page before the answer arrives, and a failure must still be told.
  await session.client.acknowledge(id, { discard }).catch(inDoubt);
  tellDone(t('Der Datensatz ist gelöscht.', 'The record is erased.'));
  await session.refresh();
}

async function readable(session: Session, name: string, id: string, signal: AbortSignal): Promise<Child> {
  const card = await session.client.card(id, { signal });
  const stakes = t(
    'Der Datensatz wird endgültig aus dem Terminal gelöscht. Die Konsole bewahrt keine Kopie auf.',
    'The record is erased from the terminal for good. The console keeps no copy.',
  );
  const ask = async (): Promise<void> => {
    const text = [h('p', {}, h('strong', {}, fullName(card))), h('p', {}, stakes)];
    if (
      await confirmed(
        signal,
        t('Diesen Datensatz löschen?', 'Erase this record?'),
        text,
        t('Endgültig löschen', 'Erase for good'),
      )
    )
      await erase(session, id, false);
  };
  const footer = h(
    'footer',
    {},
    hint(
      t(
        'Erst löschen, wenn der Datensatz in der Praxissoftware steht.',
        'Erase it only once the practice software has it.',
      ),
    ),
    button(t('Datensatz löschen …', 'Erase record …'), ask, { look: 'danger' }),
  );
  return [cardDetails(card, name, { footer }), cardOutputs(session, card, signal)];
}

async function unreadable(
  session: Session,
  reader: Reader,
  problem: Problem,
  signal: AbortSignal,
): Promise<Child> {
  const id = reader.cardId ?? '';
  const raw = await session.client.raw(id, { signal }).catch((error: unknown) => {
    if (!hasReason(error, 'record-not-transferred')) throw error;
  });
  // What failed only in transport may be a good record, and cannot be discarded.
  if (!raw) return problemPanel(problem, reader);
  const stakes = t(
    'Der unlesbare Datensatz wird endgültig aus dem Terminal gelöscht. Wer ihn noch braucht, sichert vorher die Rohdaten.',
    'The unreadable record is erased from the terminal for good. If it may be needed, save the raw data first.',
  );
  const ask = async (): Promise<void> => {
    if (
      await confirmed(
        signal,
        t('Diesen Datensatz verwerfen?', 'Discard this record?'),
        h('p', {}, stakes),
        t('Endgültig verwerfen', 'Discard for good'),
      )
    )
      await erase(session, id, true);
  };
  // The problem's own remedy speaks of a card in the hand.
  const remedy = t(
    'Dieser Datensatz ist unlesbar. Der nächste erscheint erst, wenn er verworfen ist.',
    'This record is unreadable. The next one appears only once it is discarded.',
  );
  return problemPanel(
    { ...problem, remedy },
    reader,
    actions(
      button(t('Rohdaten sichern', 'Save raw data'), () =>
        download(JSON.stringify(raw), fileName(id, 'raw', 'json'), signal),
      ),
      button(t('Datensatz verwerfen …', 'Discard record …'), ask, { look: 'danger' }),
    ),
  );
}

function terminal(session: Session, reader: Reader): Part {
  const { name, state, cardId } = reader;
  // The Ersatzverfahren is for a patient at the desk, and says nothing about a terminal or its records.
  const problem = reader.problem && { ...reader.problem, entitlement: undefined };
  return part(reader, (signal) => {
    if (cardId && problem) return loaded(signal, () => unreadable(session, reader, problem, signal));
    if (problem) return problemPanel(problem, reader);
    if (cardId && state === 'ready') return loaded(signal, () => readable(session, name, cardId, signal));
    if (state === 'empty')
      return inView(
        placeholder(
          'done',
          t('Keine Datensätze', 'No records'),
          hint(t(`„${name}“ ist leer.`, `"${name}" is empty.`)),
        ),
      );
    return placeholder('terminal', t('Datensatz wird übertragen …', 'Transferring a record …'), hint(name));
  });
}

function terminals(session: Session): Parts {
  const readers = session.readers.filter(({ kind }) => kind === 'mobile');
  if (readers.length > 0) return readers.map((reader) => terminal(session, reader));
  const text = t(
    'Ein eingerichtetes Terminal erscheint hier, sobald es antwortet.',
    'A terminal that has been set up appears here as soon as it answers.',
  );
  return [
    part('none', () =>
      placeholder(
        'terminal',
        t('Kein mobiles Terminal angeschlossen', 'No mobile terminal is connected'),
        hint(text),
      ),
    ),
  ];
}

function explanation(): HTMLElement {
  return panel(
    t('Ein Datensatz nach dem anderen', 'One record at a time'),
    hint(
      t(
        'Ein mobiles Terminal zeigt den nächsten Datensatz erst, wenn der vorige gelöscht ist. Gewöhnlich übernimmt und löscht ihn die Praxissoftware. Ansehen löscht nichts.',
        'A mobile terminal shows its next record only once the last one is erased. Usually the practice software stores and erases it. Looking erases nothing.',
      ),
    ),
  );
}

export function mobileView(session: Session, signal: AbortSignal): HTMLElement {
  attendToMobileTerminals(session, signal);
  return withSide(
    session.live(signal, () => terminals(session)),
    session.live(signal, () => [part('explanation', explanation), terminalSimulator(session)]),
  );
}
