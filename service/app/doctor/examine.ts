import { GatewayError } from '../../../clients/typescript/index.js';
import type { Services } from '../../api/route.js';
import type { Config } from '../../config/config.js';
import { loadStored, withStored } from '../../config/stored.js';
import type { Finding } from '../../core/model/finding.js';
import type { Language } from '../../core/model/options.js';
import { ProblemError } from '../../core/problems/fault.js';
import { sentence } from '../../core/problems/system-error.js';
import { SetupError } from '../../support/setup-error.js';
import { problemOf } from '../local-service.js';
import { judgeDevices } from './devices.js';
import { checkFiles } from './files.js';
import { fail, fromProblem, type Verdict, warn, worded } from './finding.js';
import { type Observation, observeDirectly, observeHub, observeService } from './observe.js';
import { checkPort } from './port.js';

export interface Examination {
  findings: Finding[];
  config?: Config;
  observation?: Observation;
}

const UNSAVED = fail(
  'revocations',
  {
    de: 'Ein entzogener Zugriff ist nicht gespeichert. Nach einem Neustart gälte er wieder.',
    en: 'A revocation is not saved. After a restart, its token would work again.',
  },
  {
    de: 'Platz auf dem Datenträger schaffen und die Rechte am Zustandsordner prüfen.',
    en: 'Free some disk space, and check the rights to the state folder.',
  },
);

const NO_LOG = warn(
  'log',
  { de: 'Das Protokoll lässt sich nicht schreiben.', en: 'The log cannot be written.' },
  { de: 'Platz auf dem Datenträger schaffen.', en: 'Free some disk space.' },
);

/** Where settings.json cannot be read, the check of the state folder says so. */
function withConsoleSettings(config: Config): Config {
  try {
    return withStored(config, loadStored(config));
  } catch (error) {
    if (error instanceof SetupError) return config;
    throw error;
  }
}

/** For the command line, in English. */
export async function examine(loadConfig: () => Promise<Config>): Promise<Examination> {
  let config: Config;
  try {
    config = withConsoleSettings(await loadConfig());
  } catch (error) {
    const remedy = 'Correct the setting; the other checks depend on it.';
    return { findings: worded([fail('configuration', sentence(error), remedy)], 'en') };
  }
  const port = await checkPort(config);
  const findings = (more: Verdict[]): Finding[] =>
    worded([...checkFiles(config), port.verdict, ...more], 'en');
  try {
    const observation = await (port.running ? observeService(config) : observeDirectly(config));
    return {
      findings: findings([
        ...(observation.unsaved ? [UNSAVED] : []),
        ...judgeDevices(observation, { wantsRead: true }),
      ]),
      config,
      observation,
    };
  } catch (error) {
    const remedy =
      "Run this as an administrator, with the service's --config or --state-dir, or its EGK_GATEWAY_TOKEN.";
    const verdict =
      error instanceof ProblemError || error instanceof GatewayError
        ? fromProblem('service', problemOf(error, 'en'))
        : fail('service', sentence(error), remedy);
    return { findings: findings([verdict]), config };
  }
}

/** For the console: the running service looks at itself. */
export async function examineSelf(
  { config, hub, gate, log }: Pick<Services, 'config' | 'hub' | 'gate' | 'log'>,
  language: Language,
  signal: AbortSignal,
): Promise<Examination> {
  const observation = await observeHub(hub, language, signal);
  const verdicts = [
    ...checkFiles(config),
    ...(gate.unsaved > 0 ? [UNSAVED] : []),
    ...(log.isFailing?.() ? [NO_LOG] : []),
    ...judgeDevices(observation, { wantsRead: false }),
  ];
  return { findings: worded(verdicts, language), config, observation };
}
