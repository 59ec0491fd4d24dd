/** The form header on a page of the form's size, to be printed onto the form at 100 %. */
import { PDFDocument, PrintScaling, StandardFonts } from 'pdf-lib';
import type { FormatOptions, Source } from '../format.js';
import { REPERTOIRES } from '../repertoire.js';
import { chooseOffsets } from './choices.js';
import { GRID } from './frame.js';
import { headerLines } from './header.js';

const points = (millimetres: number): number => (millimetres * 72) / 25.4;

export async function renderFormPdf({ card }: Source, options: FormatOptions): Promise<Uint8Array> {
  const { now, form, parameters } = options;
  const lines = headerLines(card, options, REPERTOIRES['windows-1252']);
  const [width, height] = [form.pageWidthMm, form.pageHeightMm];
  const { left, top } = chooseOffsets(options);

  // Left to itself, pdf-lib reads the clock. The title names nobody, since print queues show and keep it.
  const document = await PDFDocument.create({ updateMetadata: false });
  document.setTitle('Personalienfeld');
  document.setCreationDate(now);
  document.catalog.getOrCreateViewerPreferences().setPrintScaling(PrintScaling.None);
  const font = await document.embedFont(StandardFonts.Courier);
  for (let copy = 0; copy < (parameters.copies ?? 1); copy++) {
    document.addPage([points(width), points(height)]).drawText(lines.join('\n'), {
      x: points(left),
      y: points(height - top - GRID.baseline),
      font,
      size: points(GRID.fontSize),
      lineHeight: points(GRID.lineHeight),
    });
  }
  return document.save();
}
