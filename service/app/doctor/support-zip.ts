import { release } from 'node:os';
import { strToU8, zipSync } from 'fflate';
import type { Config } from '../../config/config.js';
import { withoutMakerText } from '../../core/problems/fault.js';
import { VERSION } from '../../support/package.js';
import type { Examination } from './examine.js';

function withoutSecrets({ token, form, konnektor, ...settings }: Config): object {
  return {
    ...settings,
    tokenFromEnvironment: token !== undefined,
    konnektor: { ...konnektor, user: konnektor.user && '(set)', headers: konnektor.headers && '(set)' },
    form: { ...form, doctors: form.doctors.length },
  };
}

/** Holds no patient data, since an examination never sees a card: only states, problems and command headers. */
export function supportZip({ findings, config, observation }: Examination): Uint8Array {
  const { platform, arch, versions } = process;
  const readers = (observation?.readers ?? []).map(({ problem, ...reader }) => ({
    ...reader,
    problem: problem && withoutMakerText(problem),
  }));
  const files = {
    'versions.json': {
      version: 1,
      at: new Date(),
      gateway: VERSION,
      node: versions.node,
      platform,
      arch,
      system: release(),
    },
    'settings.json': config ? withoutSecrets(config) : {},
    'findings.json': findings,
    'devices.json': { drivers: observation?.drivers ?? [], readers },
    'trace.json': observation?.commands ?? [],
  };
  return zipSync(
    Object.fromEntries(
      Object.entries(files).map(([name, value]) => [name, strToU8(JSON.stringify(value, null, 2))]),
    ),
  );
}
