import type { Reader } from '../../../clients/typescript/index.js';
import { holdsPatient } from '../../../clients/typescript/readers.js';
import { DESK_TEXTS } from '../../../clients/typescript/texts.js';
import { h, type Part, part } from '../dom.js';
import { formatDuration, t } from '../language.js';
import type { Session } from '../session.js';
import { hint, notice } from '../widgets.js';

/** As long as the client's next() takes a card to be the next patient's. */
const FORGOTTEN_MINUTES = 2;

/** Whether what happened at that time most likely concerns the person at the desk. */
export const isRecent = (ms: number): boolean => Date.now() - ms < FORGOTTEN_MINUTES * 60_000;

/** Tells the desk of a card that has been in for minutes. */
export function forgottenCard(session: Session, reader: Reader): Part | false {
  const { id, name, presentSince, state } = reader;
  if (!holdsPatient(reader) && state !== 'ejected') return false;
  const since = presentSince ? Date.parse(presentSince) : session.firstSeen.get(id);
  const minutes = Math.floor((Date.now() - (since ?? Date.now())) / 60_000);
  if (minutes < FORGOTTEN_MINUTES) return false;
  const time = formatDuration(minutes);
  const title = presentSince
    ? t(`Die Karte steckt seit ${time}.`, `The card has been in for ${time}.`)
    : t(`Die Karte steckt seit mindestens ${time}.`, `The card has been in for at least ${time}.`);
  const unseen = t(' · gezählt, seit diese Seite sie sieht', ' · counted since this page first saw it');
  return part([id, title], () =>
    notice(
      'warn',
      h('p', {}, h('strong', {}, title), ' ', t(...DESK_TEXTS.handBack)),
      hint(name, !presentSince && unseen),
    ),
  );
}
