import type { Card } from '../model/card.js';
import type { CardImage } from '../model/image.js';
import type { FormSettings } from '../model/options.js';
import type { Charset, FormatParameters } from './parameters.js';

export interface Source {
  card: Card;
  image: CardImage;
}

export interface FormatOptions {
  now: Date;
  form: FormSettings;
  parameters: FormatParameters;
}

/** A string is sent as UTF-8. */
export type Body = Uint8Array | string;

export interface Rendered {
  body: Body;
  contentType: string;
  /** Codes of `FORMAT_WARNINGS`, which join the card's own in Card-Warnings. */
  warnings?: readonly string[];
}

/** A body, with what its format has to say about it. */
export type Written = Omit<Rendered, 'contentType'>;

export interface Format {
  description: string;
  mediaType: string;
  /** For a file name, without the dot. */
  extension: string;
  /** What `charset` may name, the default first. */
  charsets: readonly Charset[];
  /** Throws each request-invalid that `render` would throw, and needs no card. */
  check(options: FormatOptions): Promise<void>;
  render(source: Source, options: FormatOptions): Promise<Rendered>;
}

export function contentType(mediaType: string, charset: Charset): string {
  // The one name of ours that IANA spells otherwise.
  return `${mediaType}; charset=${charset === 'din-66003' ? 'DIN_66003' : charset}`;
}
