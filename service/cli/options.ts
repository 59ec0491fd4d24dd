/** The flags that several commands have. */
import type { Setting } from '../config/setting.js';
import { SETTINGS } from '../config/settings.js';
import type { Option } from './command.js';

export const flagOfParameter = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

const CONFIG: Option = { flag: 'config', argument: 'FILE', help: 'Configuration file' };
export const LANGUAGE: Option = {
  flag: 'lang',
  argument: 'de|en',
  help: 'Language of problems and warnings (de)',
};

export function settings(wanted: (setting: Setting) => boolean): Option[] {
  return [
    CONFIG,
    ...SETTINGS.filter(wanted).map((setting) => ({ ...setting, repeatable: 'separator' in setting })),
  ];
}

export const TO_SERVICE = settings(({ key }) =>
  ['port', 'listen', 'stateDir', 'tls.cert', 'tls.key'].includes(key),
);

/** What `configure` writes: the settings that an install or login script needs. */
export const FOR_ROLL_OUT = SETTINGS.filter(({ key }) => ['port', 'approveOrigins'].includes(key));
