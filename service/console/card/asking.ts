/** Cards that are read only when somebody asks: behind a Konnektor, or without contacts. */
import {
  GatewayError,
  type Problem,
  type ReadCard,
  type Reader,
  type ReadRequest,
} from '../../../clients/typescript/index.js';
import { DESK_TEXTS, normaliseCan } from '../../../clients/typescript/texts.js';
import { type Child, h, type Part, part, svg } from '../dom.js';
import { field, form, input, submit } from '../forms.js';
import { t } from '../language.js';
import type { Session } from '../session.js';
import { actions, badge, button, hint, placeholder, problemNotice } from '../widgets.js';
import { problemPanel } from './verdict.js';

/** Long enough for a practice system to finish its own read of the card. */
const BUSY_SECONDS = 20;

/** Events bring the outcome. A problem that they do not bring, such as a failed online check, is kept for the page. */
async function ask(session: Session, reader: Reader, request: () => Promise<unknown>): Promise<void> {
  session.refusals.delete(reader.id);
  try {
    await request();
  } catch (error) {
    if (!(error instanceof GatewayError && error.problem?.readerId)) throw error;
    session.notePulled(error.problem);
    session.refusals.set(reader.id, { problem: error.problem, asked: reader });
  } finally {
    session.changed();
  }
}

/** With a CAN or an online check it does not wait, so that neither can pass to the next card. */
function read(session: Session, reader: Reader, attempt?: ReadRequest): Promise<void> {
  const request = { readerId: reader.id, waitSeconds: attempt ? 0 : BUSY_SECONDS, ...attempt };
  return ask(session, reader, () => session.client.read(request));
}

/** The problem of this page's last request, while its card is in and the reader has shown no new problem of its own. */
export function refusalOf({ refusals }: Session, reader: Reader): Problem | undefined {
  const { problem, asked } = refusals.get(reader.id) ?? {};
  const isOvertaken = reader.problem && reader.cardId !== asked?.cardId;
  const hasLeft = asked?.presentSince !== reader.presentSince || problem?.reason === 'card-removed';
  return isOvertaken || hasLeft ? undefined : problem;
}

function onlineCheckButton(session: Session, reader: Reader, text: string): HTMLElement {
  const { cardId } = reader;
  const check = (): Promise<void> =>
    cardId
      ? ask(session, reader, () => session.client.checkOnline(cardId, { waitSeconds: BUSY_SECONDS }))
      : read(session, reader, { onlineCheck: true });
  return button(text, check, { about: reader.name });
}

const onlineCheckHint = (): HTMLElement =>
  hint(
    t(
      'Die Onlineprüfung fragt bei der Kasse nach und kann die Karte aktualisieren.',
      'The online check asks the insurer, and may update the card.',
    ),
  );

/** What the last online check has come to, if it gave no receipt. */
function refusalNotice(session: Session, reader: Reader, signal: AbortSignal): HTMLElement {
  const notice = (): Part | undefined => {
    const problem = refusalOf(session, reader);
    return problem && part(problem, () => problemNotice(problem));
  };
  return session.live(signal, () => [notice()]);
}

/** What can still be done with a card that a Konnektor has read. */
export function onlineSteps(session: Session, reader: Reader, card: ReadCard, signal: AbortSignal): Child {
  if (card.type === 'kvk')
    return h('p', {}, t('Eine KVK lässt sich nicht online prüfen.', 'A KVK cannot be checked online.'));
  const hasFailed = card.warnings.some(({ code }) => code === 'online-check-failed');
  if (card.onlineCheck && !hasFailed) return undefined;
  const text = hasFailed
    ? t('Erneut online prüfen', 'Check online again')
    : t('Online prüfen', 'Check online');
  return [
    refusalNotice(session, reader, signal),
    actions(onlineCheckButton(session, reader, text), onlineCheckHint()),
  ];
}

/** What can be done with a card that a Konnektor could not read. An online check may repair its data. */
export function retrySteps(session: Session, reader: Reader, { reason }: Problem): HTMLElement {
  return actions(
    reason === 'vsd-update-incomplete' &&
      onlineCheckButton(session, reader, t('Online prüfen', 'Check online')),
    button(t('Neu beginnen', 'Start again'), () => session.client.reset(reader.id)),
  );
}

export function waitingPanel(session: Session, reader: Reader, refusal?: Problem): HTMLElement {
  const buttons = actions(
    button(t(...DESK_TEXTS.readCard), () => read(session, reader), { look: 'primary', about: reader.name }),
    onlineCheckButton(session, reader, t('Mit Onlineprüfung lesen', 'Read with an online check')),
  );
  if (refusal) return problemPanel(refusal, reader, buttons);
  return placeholder(
    'terminal',
    t('Eine Karte steckt und wartet', 'A card is in and waiting'),
    buttons,
    onlineCheckHint(),
    h('div', { class: 'badges' }, badge(reader.name)),
  );
}

function whereTheCanIs(): SVGElement {
  const label = t(...DESK_TEXTS.canPlace);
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
  const can: HTMLInputElement = input({
    class: 'code-digits',
    inputmode: 'numeric',
    required: true,
    input: () => can.setCustomValidity(normaliseCan(can.value) ? '' : t(...DESK_TEXTS.canFormat)),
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
      () => read(session, reader, { can: normaliseCan(can.value) }),
      h('div', { class: 'fields' }, field(t(...DESK_TEXTS.can), can), submit(t(...DESK_TEXTS.readCard))),
    ),
    h('div', { class: 'badges' }, badge(reader.name)),
  );
}
