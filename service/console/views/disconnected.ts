import { h, type Part, part } from '../dom.js';
import { t } from '../language.js';
import type { Link } from '../session.js';
import { hint, placeholder } from '../widgets.js';

const SIGNED_OUT = {
  'no link': ['Die Konsole braucht ihren Link', 'The console needs its link'],
  'wrong link': ['Dieser Link gilt nicht', 'This link is not valid'],
  'session ended': ['Sie wurden abgemeldet', 'You have been signed out'],
} as const;

function signedOut(why: keyof typeof SIGNED_OUT): HTMLElement {
  const [de, en] = SIGNED_OUT[why];
  return placeholder(
    'lock',
    t(de, en),
    h(
      'p',
      {},
      t(
        'Öffnen Sie die Konsole über „eGK Gateway“ im Startmenü, oder mit diesem Befehl:',
        'Open the console by "eGK Gateway" in the Start menu, or with this command:',
      ),
    ),
    h('p', {}, h('code', { class: 'command' }, 'egk-gateway console --open')),
    hint(
      t(
        'Ein Link gilt einmal und zwei Minuten lang. Wer ihn hat, kann Karten lesen und Anwendungen zulassen. Die Anmeldung endet nach zwölf Stunden oder mit einem Neustart. Ihre Praxissoftware liest auch ohne die Konsole weiter.',
        'A link works once, and for two minutes. Whoever has it can read cards and approve applications. You are signed out after twelve hours, or by a restart. Your practice software goes on reading without the console.',
      ),
    ),
  );
}

function lost(remedy: string | undefined): HTMLElement {
  const element = placeholder(
    'plug',
    t('Keine Verbindung zum Dienst', 'No connection to the service'),
    remedy && h('p', { class: 'remedy' }, remedy),
    hint(t('Die Konsole verbindet sich von selbst wieder.', 'The console reconnects by itself.')),
  );
  element.classList.add('bad');
  return element;
}

/** What stands in the place of a view while the service tells the console nothing. */
export function disconnected(link: Link): Part {
  if (link.state === 'signed-out') return part(link, () => signedOut(link.why));
  if (link.state === 'lost') return part(['lost', link.cause?.remedy], () => lost(link.cause?.remedy));
  return part('connecting', () => placeholder('plug', t('Verbindung wird aufgebaut …', 'Connecting …')));
}
