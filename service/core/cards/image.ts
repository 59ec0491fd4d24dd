/** Checks a card image that comes from outside. What its bytes say is left to `decodeCard`. */
import type { CardImage, EgkImage, KvkImage } from '../model/image.js';
import { present } from './reading.js';
import { invalidInput } from './refusals.js';

const IMAGE_VERSION = 1;
/** The offsets in EF.VD have 16 bits, and no other file is longer. */
const MAX_FILE_BYTES = 65_537;
/** Record numbers have one byte. */
const MAX_RECORDS = 254;

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** An absent file gives the empty string. */
function checkHex(value: unknown, name: string): string {
  if (value === undefined || value === null) return '';
  const hex = typeof value === 'string' ? value.replace(/\s+/g, '').toLowerCase() : undefined;
  if (hex === undefined || /[^0-9a-f]/.test(hex)) {
    throw invalidInput(
      `„${name}“ muss ein Text aus Hex-Ziffern sein.`,
      `"${name}" must be a string of hex digits.`,
    );
  }
  if (hex.length % 2 !== 0) {
    throw invalidInput(
      `„${name}“ hat eine ungerade Zahl von Hex-Ziffern.`,
      `"${name}" has an odd number of hex digits.`,
    );
  }
  if (hex.length > 2 * MAX_FILE_BYTES) {
    throw invalidInput(`„${name}“ ist länger als 64 KiB.`, `"${name}" is longer than 64 KiB.`);
  }
  return hex;
}

function checkRecords(value: unknown): string[] | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  if (!Array.isArray(value) || value.length > MAX_RECORDS) {
    throw invalidInput(
      `„EF.Version“ muss eine Liste von höchstens ${MAX_RECORDS} Records sein.`,
      `"EF.Version" must be a list of at most ${MAX_RECORDS} records.`,
    );
  }
  return value.length > 0 ? value.map((record) => checkHex(record, 'EF.Version')) : undefined;
}

/** Gives undefined for false, since an image leaves such a flag out. */
function checkFlag(image: Fields, name: string): true | undefined {
  const value = image[name] ?? false;
  if (typeof value === 'boolean') return value || undefined;
  throw invalidInput(`„${name}“ muss true oder false sein.`, `"${name}" must be true or false.`);
}

function checkState(state: unknown): EgkImage['state'] {
  if (state === undefined || state === null) return undefined;
  if (state === 'blocked' || state === 'no-root-application') return state;
  throw invalidInput(
    '„state“ muss „blocked“ oder „no-root-application“ sein.',
    '"state" must be "blocked" or "no-root-application".',
  );
}

function checkEgk(image: Fields): EgkImage {
  const state = checkState(image.state);
  // A card in one of those states shows no data, so its image need not have any.
  const files = image.files ?? (state && {});
  if (!isObject(files)) {
    throw invalidInput(
      'Dem Abbild einer eGK fehlt das Objekt „files“.',
      'The image of an eGK lacks the object "files".',
    );
  }
  const file = (name: string): string => checkHex(files[name], name);
  const required = (name: string): string => {
    if (state || (files[name] !== undefined && files[name] !== null)) return file(name);
    throw invalidInput(`In „files“ fehlt „${name}“.`, `"files" lacks "${name}".`);
  };
  return present({
    type: 'egk',
    state,
    receipt: checkHex(image.receipt, 'receipt'),
    viaKonnektor: checkFlag(image, 'viaKonnektor'),
    certificateInvalid: checkFlag(image, 'certificateInvalid'),
    files: {
      ...present({
        'EF.ATR': file('EF.ATR'),
        'EF.GDO': file('EF.GDO'),
        'EF.Version': checkRecords(files['EF.Version']),
        'EF.Version2': file('EF.Version2'),
        'EF.StatusVD': file('EF.StatusVD'),
      }),
      'EF.PD': required('EF.PD'),
      'EF.VD': required('EF.VD'),
      ...present({ 'EF.GVD': file('EF.GVD') }),
    },
  });
}

function checkKvkForm(image: Fields): KvkImage {
  const [form, another] = (['memory', 'template', 'fixed'] as const).filter(
    (name) => image[name] !== undefined && image[name] !== null,
  );
  if (!form || another) {
    throw invalidInput(
      'Das Abbild einer KVK braucht genau eines von „memory“, „template“ und „fixed“.',
      'The image of a KVK needs exactly one of "memory", "template" and "fixed".',
    );
  }
  return { type: 'kvk', [form]: checkHex(image[form], form) };
}

/** The image with lower-case hex and without unknown keys, or request-invalid with the cause. */
export function checkImage(value: unknown): CardImage {
  if (!isObject(value)) {
    throw invalidInput('Ein Kartenabbild ist ein JSON-Objekt.', 'A card image is a JSON object.');
  }
  if ((value.version ?? IMAGE_VERSION) !== IMAGE_VERSION) {
    throw invalidInput(
      `„version“ muss ${IMAGE_VERSION} sein. Ein neueres Abbild braucht ein neueres egk-gateway.`,
      `"version" must be ${IMAGE_VERSION}. A newer image needs a newer egk-gateway.`,
    );
  }
  if (value.type !== 'egk' && value.type !== 'kvk') {
    throw invalidInput('„type“ muss „egk“ oder „kvk“ sein.', '"type" must be "egk" or "kvk".');
  }
  if (isObject(value.person)) {
    throw invalidInput(
      'Das ist eine schon dekodierte Karte. Ein Kartenabbild liefert das Format „image“.',
      'This is a card that is already decoded. The format "image" gives a card image.',
    );
  }
  const mobile = checkFlag(value, 'mobile');
  const image = value.type === 'egk' ? checkEgk(value) : checkKvkForm(value);
  return mobile ? { ...image, mobile } : image;
}
