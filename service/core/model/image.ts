/** A card image: the raw files of a card, as hex. Unknown keys are ignored. */
import * as Type from 'typebox';
import { oneOf, optionalFlag, optionalText, text } from './schema.js';

const common = {
  version: Type.Optional(Type.Integer({ description: 'Format version of the image; absent means 1' })),
  mobile: optionalFlag('True for a record from a mobile terminal'),
};

export const EgkImage = Type.Object(
  {
    ...common,
    type: Type.Literal('egk'),
    state: Type.Optional(oneOf(['blocked', 'no-root-application'])),
    receipt: optionalText('The Prüfungsnachweis of an online check as a Konnektor gives it (gzip), hex'),
    viaKonnektor: optionalFlag(
      'True for a card that a Konnektor has read. Its suspension of cover is then judged',
    ),
    certificateInvalid: optionalFlag(
      'True where an earlier online check gave result 4, and the one of `receipt` has not refuted that',
    ),
    files: Type.Object({
      'EF.ATR': optionalText('Hex'),
      'EF.GDO': optionalText('Hex'),
      'EF.Version': Type.Optional(Type.Array(text('One record, hex'))),
      'EF.Version2': optionalText('Hex'),
      'EF.StatusVD': optionalText("Hex; from a mobile terminal, that terminal's A0/91/92/93 structure"),
      'EF.PD': text('Hex'),
      'EF.VD': text('Hex'),
      'EF.GVD': optionalText('Hex'),
    }),
  },
  { title: 'EgkImage' },
);
export type EgkImage = Type.Static<typeof EgkImage>;
export type EgkFiles = EgkImage['files'];

export const KvkImage = Type.Object(
  {
    ...common,
    type: Type.Literal('kvk'),
    memory: optionalText('The whole memory of 256 bytes, hex'),
    template: optionalText('The template from tag 60, hex'),
    fixed: optionalText('A Festformat record, hex'),
  },
  { title: 'KvkImage', description: 'Has exactly one of memory, template and fixed' },
);
export type KvkImage = Type.Static<typeof KvkImage>;

export const CardImage = Type.Union([EgkImage, KvkImage], { title: 'CardImage' });
export type CardImage = Type.Static<typeof CardImage>;
