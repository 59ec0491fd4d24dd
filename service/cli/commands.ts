/** The commands and their flags. Each command's code is loaded only when it runs. */
import { CARD_COMMANDS } from './card-commands.js';
import type { Command } from './command.js';
import { KONNEKTOR_COMMANDS } from './konnektor-commands.js';
import { FOR_ROLL_OUT, settings, TO_SERVICE } from './options.js';

export const COMMANDS: Readonly<Record<string, Command>> = {
  serve: {
    summary: 'Run the service',
    notes: 'Flags beat EGK_GATEWAY_* variables (--state-dir is EGK_GATEWAY_STATE_DIR), which beat the file.',
    options: settings(() => true),
    load: async () => (await import('./serve.js')).serve,
  },
  ...CARD_COMMANDS,
  ...KONNEKTOR_COMMANDS,
  pair: {
    summary: 'Approve, list and revoke web applications',
    operands: '[list | approve CODE | revoke CODE|ID|ORIGIN]',
    maxOperands: 2,
    notes: 'Alone, in a terminal, it asks about each open request.',
    options: [
      { flag: 'allow-erase', help: 'approve: also grant erasing mobile records' },
      { flag: 'reader', argument: 'ID', repeatable: true, help: 'approve: let it see only this reader' },
      { flag: 'json', help: 'list: print JSON' },
      ...TO_SERVICE,
    ],
    load: async () => (await import('./pair.js')).pair,
  },
  configure: {
    summary: 'Write settings into the configuration file',
    notes:
      "It changes the file that serve would read, and keeps its comments. Where there is none, it makes the user's.",
    options: settings((setting) => FOR_ROLL_OUT.includes(setting)),
    load: async () => (await import('./configure.js')).configure,
  },
  doctor: {
    summary: 'Find out why a card does not read',
    notes: 'It asks the running service. If there is none, it starts the drivers itself and tries a read.',
    options: [
      { flag: 'json', help: 'Print the findings as JSON' },
      { flag: 'support-zip', argument: 'FILE', help: 'Also write versions, settings and a command trace' },
      ...settings(({ key }) => !key.startsWith('form.')),
    ],
    load: async () => (await import('./doctor.js')).doctor,
  },
  console: {
    summary: 'Open the console, or print its link',
    notes: 'The link works once, for two minutes, and needs the running service.',
    options: [
      { flag: 'open', help: 'Open it in the browser' },
      {
        flag: 'stdin',
        help: 'With --open: take the link from standard input, as another user has printed it',
      },
      ...TO_SERVICE,
    ],
    load: async () => (await import('./console.js')).openConsole,
  },
  token: {
    summary: "Make, list and revoke programs' tokens",
    notes: "Alone, it prints the owner's token, which can do everything.",
    options: [
      { flag: 'create', argument: 'NAME', help: 'Make a token for a program, and print it this once' },
      { flag: 'allow-erase', help: 'With --create: also grant erasing mobile records' },
      {
        flag: 'reader',
        argument: 'ID',
        repeatable: true,
        help: 'With --create: let it see only this reader',
      },
      { flag: 'list', help: 'List the programs' },
      { flag: 'revoke', argument: 'NAME|ID', help: "Revoke a program's token" },
      ...TO_SERVICE,
    ],
    load: async () => (await import('./token.js')).token,
  },
};
