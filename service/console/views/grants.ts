/** What paired applications and programs have in common. */
import { type Child, h, part } from '../dom.js';
import { choice } from '../forms.js';
import { formatMoment, t } from '../language.js';
import { type Row, row } from '../list.js';
import { choices } from '../memory.js';
import { tellDone } from '../messages.js';
import type { Program, Session } from '../session.js';
import { badge, button, confirmed, hint, notice } from '../widgets.js';

type Rights = Pick<Program, 'mayErase' | 'readers'>;

interface Grant extends Rights, Pick<Program, 'lastUsedAt' | 'unsaved'> {
  /** The route that revokes it. */
  path: string;
  title: string;
  note: Child;
  uncollected?: boolean;
  /** Why the application would still get in after this is revoked. It is asked anew each time. */
  stillAdmitted(): string | undefined;
}

/** The boxes for what an application may do. `take` gives what is ticked, and `forget` ends the memory of that. */
export function rightsChoice(
  session: Session,
  signal: AbortSignal,
  name: string,
  eraseNote?: string,
): { element: Child; take(): Rights; forget(): void } {
  const key = (right: string): string => `rights ${name} ${right}`;
  const box = (right: string): HTMLElement => choices.keep(key(right), h('input', { type: 'checkbox' }));
  const ticked = (): string[] => [...choices.keys()].filter((one) => one.startsWith(key('')));
  // A ticked reader counts even while it is unplugged, or the access would silently become one to all readers.
  const readers = (): string[] => ticked().flatMap((one) => one.split(key('reader ')).slice(1));
  const offered = (): string[] => [...new Set([...session.readers.map(({ id }) => id), ...readers()])];
  const limits = (): HTMLElement =>
    h(
      'fieldset',
      { class: 'stack tight' },
      h(
        'legend',
        { class: 'hint' },
        t('Nur diese Lesegeräte (ohne Haken: alle)', 'Only these readers (all, if none is ticked)'),
      ),
      offered().map((id) => choice(box(`reader ${id}`), readerName(session, id))),
    );
  const erase = t(
    'Darf auch Datensätze mobiler Terminals löschen',
    'May also erase records of mobile terminals',
  );
  return {
    element: [
      choice(box('erase'), erase, eraseNote),
      session.live(signal, () => [(offered().length > 1 || readers().length > 0) && part(offered(), limits)]),
    ],
    take: () => ({
      mayErase: choices.has(key('erase')),
      ...(readers().length > 0 && { readers: readers() }),
    }),
    forget: () => ticked().forEach((one) => choices.delete(one)),
  };
}

const readerName = ({ readers }: Session, id: string): string =>
  readers.find((reader) => reader.id === id)?.name ?? id;

function unsavedNotice(): HTMLElement {
  const text = t(
    'Der Zugriff ist entzogen, aber das ließ sich noch nicht speichern. Nach einem Neustart gälte er wieder. Platz auf dem Datenträger schaffen und die Rechte am Zustandsordner prüfen.',
    'The access is revoked, but that could not be saved yet. After a restart it would be back. Free some disk space, and check the rights to the state folder.',
  );
  return notice('bad', h('p', {}, text));
}

async function revoke(
  session: Session,
  { path, title, stillAdmitted }: Grant,
  signal: AbortSignal,
): Promise<void> {
  const exception = stillAdmitted();
  const stakes = t(
    'Die Anwendung verliert sofort den Zugriff und muss neu zugelassen werden.',
    'The application loses its access at once, and has to be admitted again.',
  );
  const text = [h('p', {}, h('strong', {}, title)), h('p', {}, exception ?? stakes)];
  if (!(await confirmed(signal, t('Zugriff entziehen?', 'Revoke access?'), text, t('Entziehen', 'Revoke'))))
    return;
  await session.change('DELETE', path);
  tellDone(
    exception
      ? `${t('Nur dieser Eintrag ist entzogen.', 'Only this entry is revoked.')} ${exception}`
      : t('Zugriff entzogen.', 'Access revoked.'),
  );
}

function grantItem(session: Session, grant: Grant, signal: AbortSignal): HTMLElement {
  const { path, title, note, mayErase, readers, lastUsedAt, uncollected, unsaved } = grant;
  const used = lastUsedAt && ` · ${t('zuletzt benutzt am', 'last used on')} ${formatMoment(lastUsedAt)}`;
  const names = readers?.map((id) => readerName(session, id)).join(', ');
  const what = h(
    'div',
    { class: 'what' },
    h('strong', {}, title),
    hint(note, used),
    names && hint(`${t('Nur an', 'Only at')}: ${names}`),
  );
  if (unsaved) return h('li', {}, what, unsavedNotice());
  return h(
    'li',
    {},
    what,
    h(
      'div',
      { class: 'badges' },
      uncollected && badge(t('Wartet auf die Anwendung', 'Waiting for the application')),
      badge(t('Darf lesen', 'May read'), 'good'),
      mayErase && badge(t('Darf löschen', 'May erase'), 'warn'),
    ),
    button(t('Entziehen …', 'Revoke …'), () => revoke(session, grant, signal), {
      look: 'danger',
      about: title,
      focus: path,
    }),
  );
}

/** `signal` is the view's. A row is drawn anew whenever its application is used, and that must not close the question. */
export function grantRow(session: Session, grant: Grant, signal: AbortSignal): Row {
  const { path, lastUsedAt, uncollected, unsaved, readers } = grant;
  const content = [lastUsedAt, uncollected, unsaved, readers?.map((id) => readerName(session, id))];
  return row(path, content, () => grantItem(session, grant, signal));
}
