import { createReadStream } from 'node:fs';
import { decodeCard } from '../core/cards/decode.js';
import { MAX_INPUT_BYTES, readCardFiles } from '../core/cards/input/read-input.js';
import { inLanguage } from '../core/cards/warnings.js';
import { renderFormat } from '../core/formats/table.js';
import { cannot, errorCode, SetupError } from '../support/setup-error.js';
import { EXIT, type Run } from './command.js';
import { formatFlags } from './format-flags.js';
import { bodyToPrint, languageFlag, printVerdict, tell } from './output.js';

/** Any other empty file may be one of the card's that could not be written. */
const MAY_BE_EMPTY = /\.(?:lock|lck|log|pid)$/i;

/**
 * Stops just past the limit, so that a wrong file or a device cannot fill the memory. Gives undefined for what a
 * pattern such as folder/* names beside a card's files.
 */
async function readInput(file: string, isAmongOthers: boolean): Promise<Uint8Array | undefined> {
  let bytes = Buffer.alloc(0);
  try {
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      bytes = Buffer.concat([bytes, chunk as Buffer]);
      if (bytes.length > MAX_INPUT_BYTES) break;
    }
  } catch (error) {
    if (isAmongOthers && errorCode(error) === 'EISDIR') return undefined;
    throw cannot(`read ${file}`, error);
  }
  return isAmongOthers && bytes.length === 0 && MAY_BE_EMPTY.test(file) ? undefined : bytes;
}

export const decode: Run = async ({ flags, operands: files, loadConfig }) => {
  if (files.length === 0) throw new SetupError('decode needs a FILE; see "egk-gateway decode --help"');
  if (files.indexOf('-') !== files.lastIndexOf('-')) throw new SetupError('- may be given only once');
  const { format, parameters } = formatFlags(flags);
  const { kvkRules, form } = await loadConfig();
  const now = new Date();
  const inputs = await Promise.all(files.map((file) => readInput(file, files.length > 1)));
  const image = readCardFiles(inputs, (index) =>
    tell(`Passed over, since it holds no card data: ${files[index]}`),
  );
  const card = inLanguage(decodeCard(image, { now, kvkRules }), languageFlag(flags));
  const {
    body,
    contentType,
    warnings = [],
  } = await renderFormat(format, { card, image }, { now, form, parameters });
  process.stdout.write(bodyToPrint(body, contentType));
  printVerdict(flags, {
    valid: card.valid,
    warnings: [...card.warnings.map(({ code }) => code), ...warnings],
  });
  return EXIT.done;
};
