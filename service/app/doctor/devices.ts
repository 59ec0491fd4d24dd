import type { Text } from '../../core/model/options.js';
import type { Reader, Transport } from '../../core/model/reader.js';
import { fail, fromProblem, ok, type Verdict, warn } from './finding.js';
import type { Observation } from './observe.js';

const WORKS: Readonly<Record<Transport, Text>> = {
  pcsc: {
    de: 'Die PC/SC-Bibliothek ist geladen, ihr Dienst läuft, und der Zugriff ist erlaubt.',
    en: 'The PC/SC library is loaded, its service is running, and access is permitted.',
  },
  serial: {
    de: 'Der Anschluss ist offen, und das Terminal antwortet.',
    en: 'The port is open and the terminal answers.',
  },
  ctapi: {
    de: 'Die Bibliothek ist geladen, und das Terminal antwortet.',
    en: 'The library is loaded and the terminal answers.',
  },
  simulator: { de: 'Der Simulator läuft.', en: 'The simulator is running.' },
  konnektor: {
    de: 'Der Konnektor antwortet und nimmt Anmeldung und Kontext an.',
    en: 'The Konnektor answers, and accepts the login and the context.',
  },
};

const REPLUG = {
  de: 'Das Lesegerät abziehen, wieder anschließen und erneut prüfen.',
  en: 'Unplug the reader, plug it back in, and check again.',
};

const NO_READER = fail(
  'readers',
  { de: 'Es ist kein Lesegerät angeschlossen.', en: 'No reader is connected.' },
  {
    de: 'Ein Lesegerät anschließen und seinen Treiber installieren (unter Linux libccid). Die Einstellungen pcsc und ignoreReaders prüfen. Ein serielles oder CT-API-Terminal muss eingerichtet werden.',
    en: 'Plug a reader in and install its driver (on Linux, libccid). Check the settings pcsc and ignoreReaders. A serial or CT-API terminal has to be configured.',
  },
);

function judgeDriver({ id, transport, state, lastFault }: Observation['drivers'][number]): Verdict {
  const check = `driver ${id}`;
  if (state === 'up') return ok(check, WORKS[transport]);
  return state === 'down' && lastFault
    ? fromProblem(check, lastFault.problem)
    : fail(check, { de: 'Er startet noch immer.', en: 'It is still starting.' }, REPLUG);
}

function warningsOf({ id, warnings = [] }: Observation['drivers'][number]): Verdict[] {
  return warnings.map(({ message, remedy }) => warn(`driver ${id}`, message, remedy));
}

function judgeReader({ id, name, kind, state, problem }: Reader, wantsRead: boolean): Verdict {
  const check = `reader ${id}`;
  const says = (de: string, en: string): Text => ({ de: name + de, en: name + en });
  const mobile = kind === 'mobile';
  if (problem?.reason === 'can-required') return { ...fromProblem(check, problem), status: 'warn' };
  if (problem) return fromProblem(check, problem);
  if (state === 'ready') {
    const [de, en] = mobile ? ['Der Datensatz', 'the record'] : ['Die Karte', 'the card'];
    return ok(
      check,
      says(`: ${de} wurde gelesen und besteht alle Prüfungen.`, `: ${en} was read and passes all checks.`),
    );
  }
  if (state === 'reading')
    return fail(check, says(': Das Lesen endet nicht.', ': the read does not end.'), REPLUG);
  if (state === 'waiting')
    return ok(
      check,
      says(' enthält eine Karte, die auf Abruf gelesen wird.', ' holds a card, which is read on request.'),
    );
  if (mobile && state === 'empty') return ok(check, says(' enthält keine Datensätze.', ' holds no records.'));
  if (!wantsRead) return ok(check, says(' ist bereit.', ' is ready.'));
  const message = `${name} ${state === 'empty' ? 'is empty' : 'has ejected its card'}, so no read was tried.`;
  return warn(check, message, 'Insert a card and run this again.');
}

/** `wantsRead` warns of a reader that has no card to try. The console has a step of its own for that. */
export function judgeDevices(
  { drivers, readers }: Observation,
  { wantsRead }: { wantsRead: boolean },
): Verdict[] {
  // A reader that is offline because its driver is down would only say the same again.
  const said = drivers.flatMap(({ state, lastFault }) =>
    state === 'down' ? (lastFault?.problem.detail ?? []) : [],
  );
  const worthTelling = readers.filter(
    ({ state, problem }) => state !== 'offline' || !said.includes(problem?.detail ?? ''),
  );
  const verdicts = [
    ...drivers.flatMap((driver) => [judgeDriver(driver), ...warningsOf(driver)]),
    ...worthTelling.map((reader) => judgeReader(reader, wantsRead)),
  ];
  return readers.length > 0 || said.length > 0 ? verdicts : [...verdicts, NO_READER];
}
