import * as Type from 'typebox';
import { AllowedReaders, LastUsedAt, MayErase } from './pairing.js';
import { text } from './schema.js';

export const Program = Type.Object(
  {
    id: text('Of the program'),
    name: text('As the owner gave it'),
    mayErase: MayErase,
    readers: AllowedReaders,
    createdAt: text('ISO 8601'),
    lastUsedAt: LastUsedAt,
  },
  { title: 'Program', description: 'A program that has a token of its own' },
);
export type Program = Type.Static<typeof Program>;

export const ProgramToken = Type.Object(
  { ...Program.properties, token: text('Shown this once. Works for requests without an Origin') },
  { title: 'ProgramToken' },
);
export type ProgramToken = Type.Static<typeof ProgramToken>;
