import type { Reader, Status } from '../../../clients/typescript/index.js';
import { needsCan } from '../../../clients/typescript/readers.js';
import { h, part, type Parts } from '../dom.js';
import { fixedHint } from '../forms.js';
import { formatMoment, t } from '../language.js';
import { type Row, row, steadyList } from '../list.js';
import { tellDone } from '../messages.js';
import type { Session } from '../session.js';
import {
  actions,
  badge,
  button,
  facts,
  hint,
  panel,
  problemNotice,
  type Tone,
  warningNotice,
} from '../widgets.js';
import { attendToMobileTerminals, noReader, stateBadge, transportName } from './readers.js';
import { terminals } from './terminals.js';

type Driver = Status['drivers'][number];

const unquoted = (text: string): string => text.replace(/^"(.*)"$/, '$1');

/** pcsc-lite ends a name with the reader's index, which changes on replugging, and its slot. */
const withoutIndex = (name: string): string => name.replace(/ [\dA-F]{2}( [\dA-F]{2})$/, ' *$1');

/** Whether another reader, in use or ignored, differs from this one by its index alone. */
function hasTwin(session: Session, name: string): boolean {
  const names = [...session.readers.map((reader) => reader.name), ...ignored(session).map(unquoted)];
  return names.some((other) => other !== name && withoutIndex(other) === withoutIndex(name));
}

/** The quotes make it the whole name, so that it fits no other reader. */
const textToIgnore = (session: Session, name: string): string =>
  `"${hasTwin(session, name) ? name : withoutIndex(name)}"`;

const ignored = ({ settings }: Session): string[] => settings?.ignoreReaders ?? [];

const mayIgnore = ({ settings }: Session): boolean => settings?.fixed.includes('ignoreReaders') === false;

async function setIgnored(session: Session, ignoreReaders: string[], done: string): Promise<void> {
  await session.change('POST', '/v1/settings', { ignoreReaders });
  tellDone(done);
}

function ignoredRow(session: Session, text: string): HTMLElement {
  const name = unquoted(text);
  const useAgain = (): Promise<void> =>
    setIgnored(
      session,
      ignored(session).filter((other) => other !== text),
      t('Wird wieder verwendet.', 'In use again.'),
    );
  const partial = t(
    'Gilt für jedes Lesegerät, dessen Name dies enthält.',
    'Applies to every reader with this in its name.',
  );
  const twin = t(
    'Gleiche Lesegeräte werden nach der Reihenfolge des Anschließens gezählt. Nach dem Umstecken oder einem Neustart kann dies das andere sein.',
    'Equal readers are numbered in the order of plugging in. After replugging or a restart, this may be the other one.',
  );
  return h(
    'li',
    {},
    h(
      'div',
      { class: 'what' },
      h('strong', {}, name),
      name === text ? hint(partial) : withoutIndex(name) !== name && hint(twin),
    ),
    mayIgnore(session) &&
      button(t('Wieder verwenden', 'Use again'), useAgain, { look: 'small', about: name }),
  );
}

function ignoredPanel(session: Session, signal: AbortSignal): HTMLElement {
  return panel(
    t('Ignorierte Lesegeräte', 'Ignored readers'),
    hint(
      t(
        'Der Dienst lässt sie in Ruhe, auch wenn sie angeschlossen sind.',
        'The service leaves them alone, even while they are connected.',
      ),
    ),
    steadyList(session, signal, () =>
      ignored(session).map((text) => row(text, '', () => ignoredRow(session, text))),
    ),
    !mayIgnore(session) && fixedHint('ignoreReaders'),
  );
}

function readerRow(session: Session, reader: Reader): HTMLElement {
  const { id, name, kind, state, cardId, problem } = reader;
  const mobile = kind === 'mobile';
  const act = (text: string, verb: 'eject' | 'reset'): HTMLElement =>
    button(text, () => session.client[verb](id), { look: 'small', about: name, focus: `${verb} ${id}` });
  const ignore = (): Promise<void> =>
    setIgnored(
      session,
      [...ignored(session), textToIgnore(session, name)],
      t('Lesegerät wird ignoriert.', 'Reader ignored.'),
    );
  const kindName = mobile ? t('mobil', 'mobile') : t('stationär', 'stationary');
  return h(
    'li',
    {},
    h(
      'div',
      { class: 'what' },
      h('strong', {}, name),
      hint(`${transportName(reader.transport)} · ${kindName} · `, h('code', {}, id)),
    ),
    stateBadge(reader),
    actions(
      cardId && !mobile && act(t('Auswerfen', 'Eject'), 'eject'),
      state !== 'offline' && act(t('Zurücksetzen', 'Reset'), 'reset'),
      reader.transport === 'pcsc' &&
        mayIgnore(session) &&
        button(t('Ignorieren', 'Ignore'), ignore, { look: 'small', about: name }),
    ),
    problem && problemNotice(problem, state === 'locked' || needsCan(problem) ? 'warn' : 'bad'),
  );
}

function driverRow({ id, transport, state, restarts, lastFault, warnings = [] }: Driver): HTMLElement {
  const states: Record<Driver['state'], [string, Tone]> = {
    starting: [t('Startet', 'Starting'), 'plain'],
    up: [t('Läuft', 'Running'), 'good'],
    down: [t('Gestört', 'Down'), 'bad'],
  };
  const when = lastFault && formatMoment(lastFault.at);
  const past =
    state !== 'down' &&
    lastFault &&
    `${t('Letzte Störung', 'Last fault')}: ${when}, ${lastFault.problem.detail}`;
  return h(
    'li',
    {},
    h(
      'div',
      { class: 'what' },
      h('strong', {}, transportName(transport)),
      hint(h('code', {}, id), restarts > 0 && ` · ${t('Neustarts', 'Restarts')}: ${restarts}`),
      past && hint(past),
    ),
    badge(...states[state]),
    state === 'down' && lastFault && problemNotice(lastFault.problem),
    warnings.map(warningNotice),
  );
}

function uptime(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 120) return `${minutes} min`;
  return minutes < 48 * 60
    ? `${Math.floor(minutes / 60)} h`
    : `${Math.floor(minutes / 1440)} ${t('Tage', 'days')}`;
}

function service({ status }: Session): Parts {
  if (!status) return [];
  const rows = [
    ['Version', status.version],
    [t('Adresse', 'Address'), location.host],
    [t('Laufzeit', 'Uptime'), uptime(status.uptimeSeconds)],
    [t('Drucker', 'Printer'), status.printer ? t('eingerichtet', 'configured') : t('keiner', 'none')],
  ] as const;
  return [part(rows, () => facts(rows, 'tiles'))];
}

export function devicesView(session: Session, signal: AbortSignal): HTMLElement {
  // Of two equal PC/SC readers, the one that is left takes the other's id. Their names stay.
  const readers = (): Row[] =>
    session.readers.map((reader) =>
      row(reader.transport === 'pcsc' ? reader.name : reader.id, [reader, mayIgnore(session)], () =>
        readerRow(session, reader),
      ),
    );
  const drivers = (): Row[] =>
    session.status?.drivers.map((driver) => row(driver.id, driver, () => driverRow(driver))) ?? [];
  attendToMobileTerminals(session, signal);
  return h(
    'div',
    { class: 'stack' },
    panel(
      t('Lesegeräte', 'Readers'),
      steadyList(session, signal, readers, { none: () => `${noReader(session)}.` }),
    ),
    session.live(signal, () => [
      (ignored(session).length > 0 || session.settings?.fixed.includes('ignoreReaders')) &&
        part('ignored', (life) => ignoredPanel(session, life)),
    ]),
    panel(t('Serielle Terminals', 'Serial terminals'), terminals(session, signal)),
    panel(
      t('Treiber', 'Drivers'),
      steadyList(session, signal, drivers, {
        none: () => t('Kein Treiber ist eingeschaltet.', 'No driver is switched on.'),
      }),
    ),
    panel(
      t('Dienst', 'Service'),
      session.live(signal, () => service(session)),
      hint(h('a', { href: '#start' }, t('Prüfung und Support-Datei', 'Check and support file'))),
    ),
  );
}
