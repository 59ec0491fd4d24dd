/** What the doctor finds, and the file for support. */
import type { components } from '../../../clients/typescript/index.js';
import { type Child, fill, h, keepingFocus } from '../dom.js';
import { download } from '../download.js';
import { icon } from '../icons.js';
import { t } from '../language.js';
import { wordsFor } from '../messages.js';
import type { Session } from '../session.js';
import { actions, button, hint, notice, panel } from '../widgets.js';
import { transportName } from './readers.js';

type Finding = components['schemas']['Finding'];

function subject({ readers, status }: Session, { check }: Finding): string {
  const driver = status?.drivers.find(({ id }) => check === `driver ${id}`);
  const names: Record<string, string> = {
    configuration: t('Konfiguration', 'Configuration'),
    'state folder': t('Zustandsordner', 'State folder'),
    revocations: t('Entzogener Zugriff', 'Revoked access'),
    printer: t('Drucker', 'Printer'),
    log: t('Protokoll', 'Log'),
    readers: t('Lesegeräte', 'Readers'),
  };
  if (driver) return transportName(driver.transport);
  return readers.some(({ id }) => check === `reader ${id}`)
    ? t('Lesegerät', 'Reader')
    : (names[check] ?? check);
}

function listOf(session: Session, findings: readonly Finding[]): Child {
  const having = (wanted: Finding['status']): Finding[] => findings.filter(({ status }) => status === wanted);
  const [faults, passed] = [[...having('fail'), ...having('warn')], having('ok')];
  const title = (finding: Finding): HTMLElement => h('strong', {}, subject(session, finding));
  return [
    faults.length === 0 && notice('good', h('p', {}, t('Alles in Ordnung.', 'All is well.'))),
    faults.map((finding) =>
      notice(
        finding.status === 'fail' ? 'bad' : 'warn',
        h('p', {}, title(finding)),
        h('p', {}, finding.message),
        hint(finding.remedy),
      ),
    ),
    h(
      'details',
      {},
      h('summary', {}, t(`Bestanden: ${passed.length}`, `Passed: ${passed.length}`)),
      h(
        'ul',
        { class: 'passed' },
        passed.map((finding) =>
          h('li', {}, icon('done'), h('div', {}, title(finding), hint(finding.message))),
        ),
      ),
    ),
  ];
}

export function findingsPanel(session: Session, signal: AbortSignal): HTMLElement {
  const { client } = session;
  const list = h('div', { class: 'stack tight' }, hint(t('Prüfung läuft …', 'Checking …')));
  let running = new AbortController();
  const check = async (): Promise<void> => {
    running.abort();
    const { signal: current } = (running = new AbortController());
    const content = await client.call<{ findings: Finding[] }>('GET', '/v1/doctor', { signal: current }).then(
      ({ findings }) => listOf(session, findings),
      (error: unknown) => !current.aborted && notice('warn', h('p', {}, wordsFor(error).join(' '))),
    );
    if (!current.aborted) keepingFocus(() => fill(list, content));
  };
  let checked: string | undefined;
  signal.addEventListener('abort', () => running.abort());
  session.watch(signal, () => {
    const situation = JSON.stringify([
      session.readers,
      session.status?.drivers,
      // Not when each was last used, which changes all the time.
      [...session.pairings, ...session.programs].map(({ id, unsaved }) => [id, unsaved]),
      session.admitted,
    ]);
    if (situation !== checked) void check();
    checked = situation;
  });
  const saveZip = async (): Promise<void> => {
    const { bytes } = await session.client.download('/v1/support-zip', { signal });
    download(bytes, 'egk-gateway-support.zip', signal);
  };
  const element = panel(
    t('Prüfung', 'Check'),
    list,
    actions(
      button(t('Erneut prüfen', 'Check again'), check),
      button(t('Support-Datei speichern', 'Save the support file'), saveZip),
    ),
    hint(
      t(
        'Die Support-Datei enthält keine Patientendaten und keine Zugangsdaten.',
        'The support file holds no patient data and no secrets.',
      ),
    ),
  );
  element.classList.add('findings');
  return element;
}
