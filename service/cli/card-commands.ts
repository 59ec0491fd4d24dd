/** The commands that hand over cards, and their flags. */
import { FormatParameters } from '../core/formats/parameters.js';
import { FORMATS } from '../core/formats/table.js';
import type { Command, Option } from './command.js';
import { flagOfParameter, LANGUAGE, settings, TO_SERVICE } from './options.js';

const FORMAT_OPTIONS: Option[] = [
  { flag: 'format', argument: 'FORMAT', help: `${Object.keys(FORMATS).join(', ')} (json)` },
  ...Object.entries(FormatParameters.properties).map(([name, schema]): Option => {
    const { type, description } = schema as { type?: string; description?: string };
    const argument = type === 'string' ? 'TEXT' : 'NUMBER';
    return { flag: flagOfParameter(name), help: description ?? '', ...(type !== 'boolean' && { argument }) };
  }),
  LANGUAGE,
];

const READER: Option = { flag: 'reader', argument: 'ID', help: 'Ask this reader only' };
const ONLINE_CHECK: Option = {
  flag: 'online-check',
  help: 'Konnektor: check the card online, which writes to it, and fetch the receipt',
};
const MODE: Option = { flag: 'mode', argument: 'OCTAL', help: 'Who may read a file, as for chmod (600)' };

export const CARD_COMMANDS: Readonly<Record<string, Command>> = {
  read: {
    summary: 'Ask the running service for the present or next card',
    options: [
      READER,
      { flag: 'wait', argument: 'SECONDS', help: 'How long to wait for a card (60)' },
      {
        flag: 'next',
        help: 'The next patient: no card that this token has had, and none older than --max-age (120)',
      },
      {
        flag: 'consumer',
        argument: 'NAME',
        help: 'With --next: tells apart the programs that share a token',
      },
      { flag: 'after', argument: 'ID', help: 'Pass over the card with this id while it stays in' },
      { flag: 'max-age', argument: 'SECONDS', help: 'Pass over a card that has been in for longer' },
      { flag: 'can', help: "Take a contactless card's access number from standard input" },
      ONLINE_CHECK,
      { flag: 'out', argument: 'FILE', help: 'Write to this file, which must have been collected' },
      MODE,
      {
        flag: 'keep',
        argument: 'SECONDS',
        help: 'Replace the file of an earlier read after this time; 0 never (60)',
      },
      ...FORMAT_OPTIONS,
      ...TO_SERVICE,
    ],
    load: async () => (await import('./read.js')).read,
  },
  watch: {
    summary: 'Write a file for each card that is inserted, for programs that take only files',
    notes:
      'It runs until it is stopped, and prints the path of each file. In PATTERN, {n} counts from 001 to 999,\n' +
      "{time} is the time and {id} the card's id. A mobile record's file is never removed.",
    options: [
      { flag: 'out', argument: 'DIR', help: 'Where the files go' },
      {
        flag: 'name',
        argument: 'PATTERN',
        help: 'Name of each file, such as EDV1EKG1.{n} ({time}-{id}.json)',
      },
      MODE,
      {
        flag: 'keep',
        argument: 'SECONDS',
        help: 'Remove a file that is not collected in this time; 0 never (60)',
      },
      READER,
      { flag: 'acknowledge', help: 'Mobile terminal: erase each record once its file is on the disk' },
      { flag: 'max-age', argument: 'SECONDS', help: 'Pass over a card that has been in for longer (60)' },
      ONLINE_CHECK,
      ...FORMAT_OPTIONS,
      ...TO_SERVICE,
    ],
    load: async () => (await import('./watch.js')).watch,
  },
  decode: {
    summary: 'Check and decode a saved card; needs no service',
    operands: 'FILE...',
    maxOperands: 100,
    notes:
      "FILE is a card image, a KVK dump, a ReadVSD or ReadKVK response, or holds an eGK's documents (PD, VD):\n" +
      'as they are, as hex, base64 or gzip, or within JSON, XML, text or a log of commands. Several files\n' +
      'hold the documents of one person, and those without card data are passed over. - is standard input.',
    options: [...FORMAT_OPTIONS, ...settings(({ key }) => key === 'kvkRules' || key.startsWith('form.'))],
    load: async () => (await import('./decode.js')).decode,
  },
};
