/** Cards that are read only when somebody asks: behind a Konnektor, or without contacts. */
import {
  GatewayError,
  type Problem,
  type Reader,
  type ReadRequest,
} from '../../../clients/typescript/index.js';
import { h, type Part, part, svg } from '../dom.js';
import { field, form, input, submit } from '../forms.js';
import { t } from '../language.js';
import type { Session } from '../session.js';
import { actions, badge, button, hint, placeholder, problemNotice } from '../widgets.js';

/** Long enough for a practice system to finish its own read of the card. */
const BUSY_SECONDS = 20;

/** Events bring the outcome. A problem that they do not bring, such as a failed online check, is kept for the page. */
async function ask(session: Session, reader: Reader, request: () => Promise<unknown>): Promise<void> {
  session.refusals.delete(reader.id);
  try {
    await request();
  } catch (error) {
    if (!(error instanceof GatewayError && error.problem?.readerId)) throw error;
    session.refusals.set(reader.id, { problem: error.problem, presentSince: reader.presentSince });
  } finally {
    session.changed();
  }
}

/** With a CAN or an online check it does not wait, so that neither can pass to the next card. */
function read(session: Session, reader: Reader, attempt?: ReadRequest): Promise<void> {
  const request = { readerId: reader.id, waitSeconds: attempt ? 0 : BUSY_SECONDS, ...attempt };
  return ask(session, reader, () => session.client.read(request));
}

/** The problem of this page's last request, while its card is in and the reader shows no problem of its own. */
export function refusalNotice({ refusals }: Session, reader: Reader): Part | false {
  const { problem, presentSince } = refusals.get(reader.id) ?? {};
  if (!problem || reader.problem || presentSince !== reader.presentSince) return false;
  return problem.reason !== 'card-removed' && part(['refusal', problem], () => problemNotice(problem));
}

export function onlineCheckButton(session: Session, reader: Reader, text: string): HTMLElement {
  const { cardId } = reader;
  const check = (): Promise<void> =>
    cardId
      ? ask(session, reader, () => session.client.checkOnline(cardId, { waitSeconds: BUSY_SECONDS }))
      : read(session, reader, { onlineCheck: true });
  return button(text, check, { about: reader.name });
}

export const onlineCheckHint = (): HTMLElement =>
  hint(
    t(
      'Die Onlineprüfung fragt bei der Kasse nach und kann die Karte aktualisieren.',
      'The online check asks the insurer, and may update the card.',
    ),
  );

export function waitingPanel(session: Session, reader: Reader): HTMLElement {
  return placeholder(
    'terminal',
    t('Eine Karte steckt und wartet', 'A card is in and waiting'),
    actions(
      button(t('Karte lesen', 'Read the card'), () => read(session, reader), {
        look: 'primary',
        about: reader.name,
      }),
      onlineCheckButton(session, reader, t('Mit Onlineprüfung lesen', 'Read with an online check')),
    ),
    onlineCheckHint(),
    h('div', { class: 'badges' }, badge(reader.name)),
  );
}

function whereTheCanIs(): SVGElement {
  const label = t(
    'Die Zugangsnummer steht oben rechts auf der Vorderseite.',
    'The access number is at the top right of the front.',
  );
  return svg(
    'svg',
    { class: 'card-front', viewBox: '0 0 88 56', role: 'img', 'aria-label': label },
    svg('rect', { class: 'plastic', x: 1, y: 1, width: 86, height: 54, rx: 3.5 }),
    svg('rect', { x: 9, y: 20, width: 12, height: 10, rx: 1.5 }),
    svg('rect', { x: 64, y: 21, width: 17, height: 22, rx: 1 }),
    svg('circle', { cx: 72.5, cy: 29.5, r: 3.5 }),
    svg('path', { d: 'M66.5 43a6 7 0 0 1 12 0M9 25h12M15 20v10M9 9.5h34M9 41h30M9 47h16M30 47h18' }),
    svg('rect', { class: 'spot', x: 55, y: 4, width: 28, height: 11, rx: 5.5 }),
    svg('text', { x: 69, y: 11.6 }, '123456'),
  );
}

export function canPanel(session: Session, reader: Reader, problem: Problem): HTMLElement {
  const wrong = problem.reason === 'can-wrong';
  const can = input({
    class: 'code-digits',
    inputmode: 'numeric',
    pattern: '[0-9]{6}',
    maxlength: '6',
    required: true,
    title: t('Sechs Ziffern', 'Six digits'),
  });
  // Ready for typing, unless the person is busy elsewhere on the page.
  queueMicrotask(() => document.activeElement?.matches('body, main') && can.focus({ preventScroll: true }));
  return h(
    'section',
    { class: `panel placeholder can ${wrong ? 'bad' : ''}` },
    whereTheCanIs(),
    h('h2', {}, problem.title),
    h('p', { class: 'remedy' }, problem.remedy),
    form(
      () => read(session, reader, { can: can.value }),
      h(
        'div',
        { class: 'fields' },
        field(t('Zugangsnummer (CAN)', 'Access number (CAN)'), can),
        submit(t('Karte lesen', 'Read the card')),
      ),
    ),
    h('div', { class: 'badges' }, badge(reader.name)),
  );
}
