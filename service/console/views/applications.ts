import { type Child, h } from '../dom.js';
import { formatMoment, t } from '../language.js';
import { type Row, row, steadyList } from '../list.js';
import { tellDone } from '../messages.js';
import type { Pairing, Session } from '../session.js';
import { actions, button, facts, hint, panel } from '../widgets.js';
import { grantRow, rightsChoice } from './grants.js';
import { newProgram, programRows } from './programs.js';

function request(session: Session, pairing: Pairing, signal: AbortSignal): HTMLElement {
  const { id, origin, name, code = '', wantsErase, expiresAt, pageGone } = pairing;
  const wish = wantsErase
    ? t('Die Anwendung bittet darum.', 'The application asks for this.')
    : t('Die Anwendung hat nicht darum gebeten.', 'The application has not asked for this.');
  const rights = rightsChoice(session, signal, id, wish);
  const approve = async (): Promise<void> => {
    await session.change('POST', `/v1/pairings/${id}/approve`, rights.take());
    tellDone(t('Zugriff erlaubt.', 'Access granted.'));
  };
  const decline = async (): Promise<void> => {
    await session.change('DELETE', `/v1/pairings/${id}`);
    tellDone(t('Anfrage abgelehnt.', 'Request declined.'));
  };
  // It can still be approved, since a page may ask for its token seldom, or only on a click.
  const [title, advice] = pageGone
    ? [
        t('Diese Anwendung wartet nicht mehr', 'This application is no longer waiting'),
        t(
          'Ihre Seite wurde wohl geschlossen. Lehnen Sie die Anfrage ab, wenn die Anwendung diesen Code nicht mehr zeigt.',
          'Its page was probably closed. Decline the request, unless the application still shows this code.',
        ),
      ]
    : [
        t('Eine Anwendung möchte Karten lesen', 'An application wants to read cards'),
        t(
          'Nur erlauben, wenn Sie diese Adresse kennen und die Anwendung denselben Code zeigt. Sie erhält dann die Daten jeder gesteckten Karte.',
          'Approve only if you know this address and the application shows the same code. It will get the data of every inserted card.',
        ),
      ];
  return h(
    'li',
    { class: `panel request ${pageGone ? 'plain' : ''}` },
    h('h2', {}, title),
    h(
      'div',
      { class: 'identity' },
      facts([[t('Adresse', 'Address'), h('strong', {}, origin)]], 'tiles'),
      facts([['Code', h('strong', { class: 'code-digits' }, code)]], 'tiles'),
    ),
    facts([
      [t('Nennt sich (ungeprüft)', 'Calls itself (not verified)'), name],
      [t('Anfrage verfällt', 'Request expires'), expiresAt && formatMoment(expiresAt)],
    ]),
    h('p', {}, advice),
    rights.element,
    actions(
      button(t('Erlauben', 'Approve'), approve, { look: pageGone ? undefined : 'primary', about: origin }),
      button(t('Ablehnen', 'Decline'), decline, { about: origin }),
    ),
  );
}

export function requests(session: Session, signal: AbortSignal): HTMLElement {
  const rows = (): Row[] =>
    session.requests.map((pairing) =>
      row(pairing.id, pairing.pageGone, (life) => request(session, pairing, life)),
    );
  return steadyList(session, signal, rows, { look: 'stack' });
}

export const pairingHint = (): string =>
  t(
    'Starten Sie in Ihrer Webanwendung das Koppeln mit dem Kartenleser. Sie zeigt dann einen Code, und ihre Anfrage erscheint auf dieser Seite.',
    'In your web application, start pairing with the card reader. It then shows a code, and its request appears on this page.',
  );

const paired = ({ pairings }: Session): Pairing[] => pairings.filter(({ state }) => state !== 'pending');

const bySetting = (): string =>
  t(
    'Diese Adresse ist in den Einstellungen des Dienstes zugelassen (approveOrigins). Solange sie dort steht, kann sie sich ohne Rückfrage neu koppeln.',
    "This address is admitted in the service's settings (approveOrigins). While it stands there, it can pair again without anybody being asked.",
  );

function stillAdmitted(session: Session, { id, origin, approvedBySetting }: Pairing): string | undefined {
  if (approvedBySetting) return bySetting();
  if (!paired(session).some((other) => other.id !== id && other.origin === origin && !other.unsaved))
    return undefined;
  return t(
    'Diese Adresse ist mehrfach gekoppelt und kann weiter Karten lesen, bis alle ihre Einträge entzogen sind.',
    'This address is paired more than once, and can still read cards until all its entries are revoked.',
  );
}

function pairingRow(session: Session, pairing: Pairing, signal: AbortSignal): Row {
  const { id, origin, name, state, createdAt, approvedBySetting } = pairing;
  const since = t(`gekoppelt am ${formatMoment(createdAt)}`, `paired on ${formatMoment(createdAt)}`);
  const how = approvedBySetting && t(' · durch die Einstellungen zugelassen', ' · admitted by the settings');
  const note: Child = [name && [h('bdi', {}, name), ' · '], since, how];
  return grantRow(
    session,
    {
      ...pairing,
      path: `/v1/pairings/${id}`,
      title: origin,
      note,
      uncollected: state === 'approved',
      stillAdmitted: () => stillAdmitted(session, pairing),
    },
    signal,
  );
}

export function applicationsView(session: Session, signal: AbortSignal): HTMLElement {
  const programs = t(
    'Ein Programm, das auf diesem Rechner installiert ist, erhält einen eigenen Zugangsschlüssel (in seiner Anleitung vielleicht „Token“). Damit kann es Karten lesen, aber nichts einstellen.',
    'A program that is installed on this computer gets an access key of its own (its manual may say "token"). With it, it can read cards but change no setting.',
  );
  return h(
    'div',
    { class: 'stack' },
    requests(session, signal),
    panel(
      t('Gekoppelte Anwendungen', 'Paired applications'),
      hint(pairingHint()),
      steadyList(
        session,
        signal,
        () => paired(session).map((pairing) => pairingRow(session, pairing, signal)),
        {
          none: () => t('Noch ist keine Anwendung gekoppelt.', 'No application is paired yet.'),
        },
      ),
    ),
    panel(
      t('Programme', 'Programs'),
      hint(programs),
      steadyList(session, signal, () => programRows(session, signal)),
      newProgram(session, signal),
    ),
  );
}
