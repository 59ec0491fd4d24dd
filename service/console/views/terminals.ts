/** Serial terminals: those that are set up, and choosing a port for another. */
import { h, part, type Parts, region } from '../dom.js';
import { field, fields, fixedHint, form, select, submit } from '../forms.js';
import { t } from '../language.js';
import { type Row, row, steadyList } from '../list.js';
import { choices } from '../memory.js';
import { tellDone } from '../messages.js';
import type { Port, Session, Settings } from '../session.js';
import { actions, button, confirmed, hint, loaded } from '../widgets.js';

const BAUD_RATES = ['9600', '19200', '38400', '57600', '115200'];

const parities = (): Record<NonNullable<Port['parity']>, string> => ({
  even: t('gerade', 'even'),
  none: t('keine', 'none'),
  odd: t('ungerade', 'odd'),
});

function portName({ name, device, usbId }: Port): string {
  const what = device ?? (usbId && `USB ${usbId}`);
  return what ? `${what} (${name})` : name;
}

function portForm(session: Session, ports: readonly Port[], searchAgain: HTMLElement): HTMLElement {
  const [baud, parity] = [select(BAUD_RATES.map((rate) => [rate, rate])), select(Object.entries(parities()))];
  const suggest = (): void =>
    void (parity.value = ports.find(({ id }) => id === port.value)?.parity ?? 'even');
  const port = select(
    [['', t('Bitte wählen', 'Please choose')], ...ports.map((one) => [one.id, portName(one)] as const)],
    { required: true, change: suggest },
  );
  // Any other port may belong to another device, so a person has to pick it.
  port.value = ports.find(({ isTerminal }) => isTerminal)?.id ?? '';
  choices.keep('port', port);
  suggest();
  choices.keep('baud', baud);
  choices.keep('parity', parity);
  const add = async (): Promise<void> => {
    await session.change('POST', '/v1/terminals', {
      portId: port.value,
      baud: Number(baud.value),
      parity: parity.value,
    });
    tellDone(t('Terminal hinzugefügt.', 'Terminal added.'));
  };
  return form(
    add,
    fields(
      field(t('Anschluss', 'Port'), port, 'wide'),
      field('Baud', baud),
      field(t('Parität', 'Parity'), parity),
    ),
    hint(
      t(
        'Der Anschluss wird erst beim Hinzufügen geöffnet. Baud und Parität nur ändern, wenn das Terminal anders eingestellt ist.',
        'The port is opened only when you add it. Change baud and parity only if the terminal is set differently.',
      ),
    ),
    actions(submit(t('Terminal hinzufügen', 'Add terminal')), searchAgain),
  );
}

function portChoice(session: Session, signal: AbortSignal): HTMLElement {
  const element = h('div', { class: 'adding' });
  const show = region(element, signal);
  let searches = 0;
  const load = async (life: AbortSignal): Promise<HTMLElement[]> => {
    const { ports } = await session.client.call<{ ports: Port[] }>('GET', '/v1/ports', { signal: life });
    const free = ports.filter(({ inUse }) => !inUse);
    const again = button(t('Erneut suchen', 'Search again'), search, { focus: 'search' });
    if (free.length > 0) return [portForm(session, free, again)];
    const none = t(
      'Das System nennt keinen freien seriellen Anschluss. Das Terminal anschließen und einschalten.',
      'The system lists no free serial port. Connect the terminal and switch it on.',
    );
    return [hint(none), actions(again)];
  };
  const search = (): void =>
    show([part(++searches, (life) => loaded(life, () => load(life), h('div', { class: 'stack tight' })))]);
  search();
  return element;
}

function terminalRow(
  session: Session,
  terminal: Settings['serial'][number],
  fixed: boolean,
  signal: AbortSignal,
): HTMLElement {
  const { id, path, baud, parity = 'even' } = terminal;
  const remove = async (): Promise<void> => {
    const stakes = t(
      'Anwendungen erhalten von diesem Terminal keine Karten mehr. Gespeicherte Datensätze bleiben im Terminal.',
      'Applications get no more cards from this terminal. Stored records stay in the terminal.',
    );
    const text = [h('p', {}, h('strong', {}, path)), h('p', {}, stakes)];
    if (
      !(await confirmed(
        signal,
        t('Terminal entfernen?', 'Remove the terminal?'),
        text,
        t('Entfernen', 'Remove'),
      ))
    )
      return;
    await session.change('DELETE', `/v1/terminals/${id}`);
    tellDone(t('Terminal entfernt.', 'Terminal removed.'));
  };
  return h(
    'li',
    {},
    h(
      'div',
      { class: 'what' },
      h('strong', {}, path),
      hint(`${baud} Baud · ${t('Parität', 'Parity')}: ${parities()[parity]}`),
    ),
    !fixed && button(t('Entfernen …', 'Remove …'), remove, { look: 'danger', about: path }),
  );
}

export function terminals(session: Session, signal: AbortSignal): HTMLElement {
  const serial = (): Settings['serial'] => session.settings?.serial ?? [];
  const isFixed = (): boolean => session.settings?.fixed.includes('serial') ?? true;
  const rows = (): Row[] =>
    serial().map((one) => row(one.id, one, (life) => terminalRow(session, one, isFixed(), life)));
  const parts = (): Parts => [
    part('list', (life) => steadyList(session, life, rows)),
    session.settings &&
      (isFixed()
        ? part('fixed', () => fixedHint('serial'))
        : part(['ports', serial()], (life) => portChoice(session, life))),
  ];
  return session.live(signal, parts, h('div', { class: 'stack tight' }));
}
