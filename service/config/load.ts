/** Flags beat variables, which beat the file. */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { DEFAULT_FORM } from '../core/model/options.js';
import { SetupError } from '../support/setup-error.js';
import type { Config } from './config.js';
import { parseConfig, readConfigText } from './file.js';
import { checkKonnektor } from './konnektor.js';
import { type Environment, usualConfigFiles, usualStateDir } from './places.js';
import type { Setting } from './setting.js';
import { SETTINGS, variableOf } from './settings.js';
import { WrongValue } from './values.js';

export type Flags = Readonly<Record<string, unknown>>;

export function defaultConfig(env: Environment): Config {
  return {
    given: [],
    port: 23021,
    listen: [],
    stateDir: usualStateDir(env),
    demo: false,
    demoKonnektor: false,
    pcsc: true,
    pcscBinding: 'koffi',
    serial: [],
    ctapi: [],
    konnektor: {},
    allowOrigins: [],
    approveOrigins: [],
    allowHosts: [],
    ignoreReaders: [],
    tryAllCards: false,
    kvkRules: 'gematik',
    retentionSeconds: 30,
    logLevel: 'info',
    tls: {},
    printer: { format: 'form-escp', onInsertion: false, copies: 1 },
    form: { ...DEFAULT_FORM },
  };
}

export function applySetting(
  config: Config,
  setting: Setting,
  given: unknown,
  source: string,
  folder: string,
): void {
  const [outer = '', inner] = setting.key.split('.');
  const top = config as unknown as Record<string, Record<string, unknown>>;
  const read = (item: unknown): unknown => setting.read(item, folder);
  try {
    const value = setting.separator ? [given].flat().map(read) : read(given);
    Object.assign(inner === undefined ? top : (top[outer] ?? {}), { [inner ?? outer]: value });
  } catch (error) {
    throw error instanceof WrongValue ? new SetupError(`${source} ${error.message}`) : error;
  }
}

function requireUnique(what: string, names: readonly string[]): void {
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new SetupError(`${what} ${twice} is configured twice`);
}

export function checkTogether({ tls, printer, form, serial, ctapi, listen }: Config): void {
  if (!tls.cert !== !tls.key) throw new SetupError('TLS needs both tls.cert and tls.key');
  if (printer.onInsertion && !printer.path) throw new SetupError('printer.onInsertion needs printer.path');
  if (form.lineGaps.length !== DEFAULT_FORM.lineGaps.length)
    throw new SetupError('form.lineGaps must be six numbers');
  requireUnique('the address', listen);
  requireUnique(
    'the serial port',
    serial.map((terminal) => terminal.path),
  );
  requireUnique(
    'the CT-API terminal',
    ctapi.map(({ library, ctn }) => `${library},ctn=${ctn}`),
  );
  requireUnique(
    'the doctor',
    form.doctors.map(({ id }) => id),
  );
}

/** The named file, or else the first usual one that exists. */
export function configFileFor(flags: Flags, env: Environment): string | undefined {
  const named = (flags.config as string | undefined) ?? (env.EGK_GATEWAY_CONFIG || undefined);
  return named === undefined ? usualConfigFiles(env).find((usual) => existsSync(usual)) : path.resolve(named);
}

export async function loadConfig(flags: Flags, env: Environment): Promise<Config> {
  const config = defaultConfig(env);
  const file = configFileFor(flags, env);
  const inFile = file === undefined ? undefined : await parseConfig(readConfigText(file), file);

  for (const setting of SETTINGS) {
    const { key, flag, separator } = setting;
    const variable = env[variableOf(setting)]?.trim();
    if (file && inFile?.has(key))
      applySetting(config, setting, inFile.get(key), `"${key}" in ${file}`, path.dirname(file));
    if (variable) {
      applySetting(
        config,
        setting,
        separator ? variable.split(separator).filter(Boolean) : variable,
        variableOf(setting),
        '.',
      );
    }
    if (flags[flag] !== undefined) applySetting(config, setting, flags[flag], `--${flag}`, '.');
    if (inFile?.has(key) || variable || flags[flag] !== undefined) config.given = [...config.given, key];
  }
  checkTogether(config);
  checkKonnektor(config.konnektor);
  const token = env.EGK_GATEWAY_TOKEN?.trim();
  return { ...config, ...(file && { file }), ...(token && { token }) };
}
