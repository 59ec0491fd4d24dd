/** The demo's buttons. */
import { codeInWords } from '../card/labels.js';
import { type Child, h, type Part, part } from '../dom.js';
import { field, select } from '../forms.js';
import { t } from '../language.js';
import { choices } from '../memory.js';
import type { Session, Simulator } from '../session.js';
import { actions, button, hint, simulatedBadge } from '../widgets.js';

const simulate = (session: Session, action: string, body?: object): Promise<void> =>
  session.change('POST', `/v1/simulator/${action}`, body);

function simulatorPanel(...content: Child[]): HTMLElement {
  return h(
    'section',
    { class: 'panel simulator' },
    h('div', { class: 'heading' }, h('h2', {}, 'Simulator'), simulatedBadge()),
    hint(t('Alle Karten und Personen sind erfunden.', 'All cards and people are invented.')),
    content,
  );
}

function offers(
  group: string,
  title: string,
  offer: Simulator['samples'],
  open: boolean,
  act: (name: string) => unknown,
): HTMLElement {
  const buttons = offer.map(({ name, title }) => button(title, () => act(name), { look: 'small' }));
  return choices.keep(
    `simulator ${group}`,
    h('details', { open }, h('summary', {}, title), actions(buttons)),
  );
}

function readerButtons(session: Session, { samples, faults, konnektor }: Simulator): HTMLElement {
  const device = choices.keep(
    'simulator device',
    select([
      ['konnektor', 'Konnektor'],
      ['reader', t('Lesegerät', 'Reader')],
    ]),
  );
  const result = choices.keep(
    'simulator result',
    select(['2', '1', '3', '4', '5', '6'].map((code) => [code, codeInWords('onlineResult', code)])),
  );
  const isKonnektor = (): boolean => !!konnektor && device.value === 'konnektor';
  const insert = (sample: string): Promise<void> =>
    isKonnektor()
      ? simulate(session, 'konnektor/insert', { sample, onlineResult: Number(result.value) })
      : simulate(session, 'insert', { sample });
  const pull = (): Promise<void> => simulate(session, isKonnektor() ? 'konnektor/remove' : 'remove');
  const cause = (fault: string): Promise<void> => {
    // Faults are the reader's, and the next pull is meant for that.
    choices.set('simulator device', (device.value = 'reader'));
    return simulate(session, 'fault', { fault });
  };
  return simulatorPanel(
    konnektor && [
      field(t('Gerät', 'Device'), device, 'wide'),
      field(
        t('Onlineprüfung der nächsten Karte ergibt', "The next card's online check gives"),
        result,
        'wide',
      ),
    ],
    actions(button(t('Karte ziehen', 'Pull the card'), pull)),
    offers('cards', t('Karte stecken', 'Insert a card'), samples, true, insert),
    offers('faults', t('Störung auslösen', 'Cause a fault'), faults, false, cause),
  );
}

export function readerSimulator(session: Session): Part | undefined {
  const { simulator } = session;
  return simulator && part('simulator', () => readerButtons(session, simulator));
}

function terminalState(session: Session, { records, locked }: Simulator['mobile']): HTMLElement {
  const toggle = locked ? t('PIN eingeben', 'Enter the PIN') : t('Terminal sperren', 'Lock the terminal');
  return h(
    'div',
    { class: 'stack tight' },
    h('p', {}, t(`Gespeicherte Datensätze: ${records}`, `Stored records: ${records}`)),
    actions(button(toggle, () => simulate(session, 'mobile/lock', { locked: !locked }), { focus: 'lock' })),
  );
}

export function terminalSimulator(session: Session): Part | undefined {
  const { simulator } = session;
  const state = (): Part[] => {
    const mobile = session.simulator?.mobile;
    return mobile ? [part(mobile, () => terminalState(session, mobile))] : [];
  };
  return (
    simulator &&
    part('simulator', (signal) =>
      simulatorPanel(
        session.live(signal, state),
        offers('records', t('Karte speichern', 'Store a card'), simulator.samples, true, (sample) =>
          simulate(session, 'mobile/store', { sample }),
        ),
      ),
    )
  );
}
