/** Every format, in the one table that the routes, the command line and the API description share. */
import { ProblemError } from '../problems/fault.js';
import { FLAT_MEDIA_TYPES, flatBody, type FlatFormat } from './flat.js';
import { chooseDoctor, chooseOffsets } from './form/choices.js';
import {
  contentType,
  type Body,
  type Format,
  type FormatOptions,
  type Rendered,
  type Source,
  type Written,
} from './format.js';
import type { Charset } from './parameters.js';
import { protectedDataWarnings } from './warnings.js';

export type { FormatOptions, Rendered, Source };

const BINARY = 'application/octet-stream';

interface Row<Offered extends Charset, Result = Body | Promise<Body | Written>> extends Omit<
  Format,
  'check' | 'render'
> {
  charsets: readonly [Offered, ...Offered[]];
  /** The functions by which `body` reads the parameters that it may refuse. Each throws request-invalid. */
  checks?: readonly ((options: FormatOptions) => unknown)[];
  body(source: Source, options: FormatOptions, charset: NoInfer<Offered>): Result;
}

function chooseCharset<Offered extends Charset>(
  offered: readonly Offered[],
  { parameters }: FormatOptions,
): Offered {
  const wanted = parameters.charset ?? offered[0];
  const charset = offered.find((name) => name === wanted);
  if (charset) return charset;
  throw new ProblemError('request-invalid', {
    detail: {
      de: `Bei diesem Format sind für „charset“ möglich: ${offered.join(', ')}.`,
      en: `For this format, "charset" can be: ${offered.join(', ')}.`,
    },
  });
}

function format<const Offered extends Charset>({ body, checks = [], ...facts }: Row<Offered>): Format {
  const { mediaType, charsets } = facts;
  const isText = mediaType !== BINARY && mediaType !== 'application/pdf';
  return {
    ...facts,
    async check(options) {
      chooseCharset(charsets, options);
      for (const check of checks) await check(options);
    },
    async render(source, options) {
      const charset = chooseCharset(charsets, options);
      const written = await body(source, options, charset);
      return {
        ...(typeof written === 'string' || written instanceof Uint8Array ? { body: written } : written),
        contentType: isText ? contentType(mediaType, charset) : mediaType,
      };
    },
  };
}

const flat = (name: FlatFormat, extension: string, description: string): Format =>
  format({
    description,
    mediaType: FLAT_MEDIA_TYPES[name],
    extension,
    charsets: ['utf-8', 'windows-1252'],
    body: ({ card }, _, charset) => flatBody('card', card, name, charset),
  });

const form = <const Offered extends Charset>({
  body,
  checks = [],
  ...facts
}: Row<Offered, Promise<Body>>): Format =>
  format<Offered>({
    ...facts,
    checks: [chooseDoctor, ...checks],
    body: async (source, ...rest) => ({
      body: await body(source, ...rest),
      warnings: protectedDataWarnings(source.card),
    }),
  });

/** A format's code is loaded on its first use, which keeps the start quick. */
export const FORMATS = {
  json: flat('json', 'json', 'The card as JSON'),
  text: flat('text', 'txt', 'The card as one path=value a line'),
  xml: flat('xml', 'xml', 'The card as XML, with the names of the JSON'),
  fhir: format({
    description: 'A FHIR R4 Bundle of Patient and Coverage',
    mediaType: 'application/fhir+json',
    extension: 'json',
    charsets: ['utf-8'],
    checks: [async (options) => (await import('./fhir/bundle.js')).fhirParameters(options)],
    body: async (source, options) => (await import('./fhir/bundle.js')).renderFhir(source, options),
  }),
  gdt: format({
    description: 'Record 6301 of GDT 2.1',
    mediaType: 'text/plain',
    extension: 'gdt',
    charsets: ['cp437', 'windows-1252', 'din-66003'],
    body: async (...args) => (await import('./xdt/gdt.js')).renderGdt(...args),
  }),
  kvdt: format({
    description: "The card's KVDT fields",
    mediaType: 'text/plain',
    extension: 'xdt',
    charsets: ['iso-8859-15'],
    body: async (source) => (await import('./xdt/kvdt.js')).renderKvdt(source),
  }),
  connector: format({
    description: "A Konnektor's ReadVSDResponse or ReadKVKResponse",
    mediaType: 'application/xml',
    extension: 'xml',
    charsets: ['utf-8'],
    body: async (source) => (await import('./connector.js')).renderConnector(source),
  }),
  image: format({
    description: "The card's raw files as hex, which decode and the simulator take",
    mediaType: 'application/json',
    extension: 'json',
    charsets: ['utf-8'],
    body: ({ image }) => JSON.stringify({ version: 1, ...image }),
  }),
  'kvk-asn1': format({
    description: "A KVK's template, from tag 60",
    mediaType: BINARY,
    extension: 'bin',
    charsets: ['din-66003'],
    body: async (source) => (await import('./kvk.js')).renderKvkAsn1(source),
  }),
  'kvk-fixed': format({
    description: 'A KVK as a Festformat record of 219 bytes',
    mediaType: BINARY,
    extension: 'bin',
    charsets: ['din-66003'],
    body: async (source) => (await import('./kvk.js')).renderKvkFixed(source),
  }),
  'form-text': form({
    description: 'The form header as lines of text',
    mediaType: 'text/plain',
    extension: 'txt',
    charsets: ['utf-8', 'windows-1252', 'iso-8859-15', 'cp437', 'din-66003'],
    body: async (...args) => (await import('./form/printer.js')).renderFormText(...args),
  }),
  'form-escp': form({
    description: 'The form header for a printer in Epson emulation',
    mediaType: BINARY,
    extension: 'prn',
    charsets: ['din-66003'],
    body: async (source, options) => (await import('./form/printer.js')).renderFormEscp(source, options),
  }),
  'form-pdf': form({
    description: 'The form header as a PDF, true to scale',
    mediaType: 'application/pdf',
    extension: 'pdf',
    charsets: ['windows-1252'],
    checks: [chooseOffsets],
    body: async (source, options) => (await import('./form/pdf.js')).renderFormPdf(source, options),
  }),
} as const satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;

/** Refuses a request that no card could satisfy, so that this is known before a card is read or checked online. */
export function checkFormatRequest(name: FormatName, options: FormatOptions): Promise<void> {
  return FORMATS[name].check(options);
}

export function renderFormat(name: FormatName, source: Source, options: FormatOptions): Promise<Rendered> {
  return FORMATS[name].render(source, options);
}
