import { requireOwnerToken } from '../api/access/tokens.js';
import type { Config } from '../config/config.js';
import type { Program, ProgramToken } from '../core/model/program.js';
import { SetupError } from '../support/setup-error.js';
import { asOwner, Refusal, tellingRefusals } from './as-owner.js';
import type { Run } from './command.js';
import { describeRights, readerLimit } from './rights.js';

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
    ...programs.map((program) => `${program.name}${describeRights(program)}  [${program.id}]`),
    ...unsaved.map(({ id, name }) => `${name}, revoked but not saved  [${id}]`),
  ];
  return lines.join('\n') || 'No program has a token.';
}

export const token: Run = tellingRefusals(async ({ flags, loadConfig }) => {
  const { create: name, revoke: target, 'allow-erase': mayErase } = flags;
  if ([name, target, flags.list].filter((flag) => flag !== undefined).length > 1)
    throw new SetupError('token takes only one of --create, --list and --revoke');
  const needsCreate = ['allow-erase', 'reader'].find((flag) => flags[flag]);
  if (needsCreate && name === undefined) throw new SetupError(`--${needsCreate} needs --create`);
  const config = await loadConfig();
  if (name !== undefined) {
    const body = { name, mayErase, readers: await readerLimit(flags, asOwner(config)) };
    console.log((await asOwner(config).call<ProgramToken>('POST', '/v1/programs', { body })).token);
  } else if (target !== undefined) console.log(await revoke(config, String(target)));
  else console.log(flags.list ? await list(config) : requireOwnerToken(config));
});
