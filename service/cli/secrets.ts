import { hasReason } from '../../clients/typescript/index.js';
import { requireOwnerToken } from '../api/access/tokens.js';
import { codeLink, consoleLink, serviceUrl } from '../config/address.js';
import type { Config } from '../config/config.js';
import type { Program, ProgramToken } from '../core/model/program.js';
import { SetupError } from '../support/setup-error.js';
import { pause } from '../support/time.js';
import { asOwner, Refusal, tellingRefusals } from './as-owner.js';
import type { Run } from './command.js';
import { openBrowser } from './open-browser.js';

/** For a service that has just been started. */
const START_MS = 5000;
const ASK_AGAIN_MS = 250;

async function listPrograms(config: Config): Promise<{ programs: Program[]; unsaved: Program[] }> {
  return {
    unsaved: [],
    ...(await asOwner(config).call<{ programs: Program[] }>('GET', '/v1/programs')),
  };
}

async function revoke(config: Config, target: string): Promise<string> {
  const { programs, unsaved } = await listPrograms(config);
  const program = [...programs, ...unsaved].find(({ id, name }) => [id, name].includes(target.normalize()));
  if (!program) throw new Refusal(`No program matches ${JSON.stringify(target)}.`);
  await asOwner(config).call('DELETE', `/v1/programs/${program.id}`);
  return `Revoked  ${program.name}`;
}

async function list(config: Config): Promise<string> {
  const { programs, unsaved } = await listPrograms(config);
  const lines = [
    ...programs.map(
      ({ id, name, mayErase }) => `${name}${mayErase ? ', may erase mobile records' : ''}  [${id}]`,
    ),
    ...unsaved.map(({ id, name }) => `${name}, revoked but not saved  [${id}]`),
  ];
  return lines.join('\n') || 'No program has a token.';
}

export const token: Run = tellingRefusals(async ({ flags, loadConfig }) => {
  const { create: name, revoke: target, 'allow-erase': mayErase } = flags;
  if ([name, target, flags.list].filter((flag) => flag !== undefined).length > 1)
    throw new SetupError('token takes only one of --create, --list and --revoke');
  if (mayErase && name === undefined) throw new SetupError('--allow-erase needs --create');
  const config = await loadConfig();
  if (name !== undefined) {
    const body = { name, mayErase };
    console.log((await asOwner(config).call<ProgramToken>('POST', '/v1/programs', { body })).token);
  } else if (target !== undefined) console.log(await revoke(config, String(target)));
  else console.log(flags.list ? await list(config) : requireOwnerToken(config));
});

async function oneTimeLink(config: Config): Promise<string> {
  const { code } = await asOwner(config).call<{ code: string }>('POST', '/v1/console/codes');
  return codeLink(serviceUrl(config), code);
}

async function linkOnceStarted(config: Config): Promise<string> {
  const deadline = performance.now() + START_MS;
  for (;;) {
    try {
      return await oneTimeLink(config);
    } catch (error) {
      if (!hasReason(error, 'not-running') || performance.now() > deadline) throw error;
      await pause(ASK_AGAIN_MS);
    }
  }
}

export const openConsole: Run = tellingRefusals(async ({ flags, loadConfig }) => {
  const config = await loadConfig();
  if (flags.open) {
    const link = await linkOnceStarted(config);
    if (!(await openBrowser(link)))
      throw new Refusal(`No browser could be started. Open this link now: ${link}`);
    return;
  }
  const link = await oneTimeLink(config).catch((error: unknown) => {
    if (!hasReason(error, 'not-running')) throw error;
    return consoleLink(serviceUrl(config), requireOwnerToken(config));
  });
  console.log(link);
});
