import { ignoreRepeats } from './actions.js';
import { h, part, region } from './dom.js';
import { chooseLanguage, language } from './language.js';
import { drafts } from './memory.js';
import { clearToast, LIVE_REGIONS } from './messages.js';
import { Session } from './session.js';
import { shell } from './shell.js';
import { type Arrival, hasLink, signIn } from './sign-in.js';

const root = h('div', {});
const show = region(root, new AbortController().signal);
let starts = 0;

/** The service words its problems for each connection, so another language or token begins anew. */
function start(arrival?: Arrival): void {
  document.documentElement.lang = language;
  clearToast();
  show([
    part(++starts, (signal) => {
      const session = new Session(signal, arrival);
      addEventListener('hashchange', () => (hasLink() ? void signIn().then(start) : session.changed()), {
        signal,
      });
      return shell(session, signal, (next) => {
        chooseLanguage(next);
        start();
      });
    }),
  ]);
}

document.body.append(root, ...LIVE_REGIONS);
ignoreRepeats();
void signIn().then(start);

addEventListener('beforeunload', (event) => drafts.size > 0 && event.preventDefault());

// A page that the browser keeps for its back button must not keep a card.
addEventListener('pagehide', () => show([]));
addEventListener('pageshow', ({ persisted }) => persisted && start());
