/** What a request and the settings decide about a form, whatever the card. This file loads no library. */
import type { Doctor, FormSettings } from '../../model/options.js';
import { ProblemError } from '../../problems/fault.js';
import type { FormatOptions } from '../format.js';
import { GRID } from './frame.js';

export function chooseDoctor({ form, parameters }: FormatOptions): Partial<Doctor> {
  if (parameters.doctor === undefined) return form.doctors[0] ?? {};
  const doctor = form.doctors.find(({ id }) => id === parameters.doctor);
  if (doctor) return doctor;
  const ids = form.doctors.map(({ id }) => id).join(', ');
  throw new ProblemError('request-invalid', {
    detail: {
      de: `„doctor“ nennt keinen Eintrag der Einstellung form.doctors. Vorhanden: ${ids || 'keiner'}.`,
      en: `"doctor" names no entry of the setting form.doctors. It has: ${ids || 'none'}.`,
    },
  });
}

export function fitsOnPage({
  offsetXMm,
  offsetYMm,
  pageWidthMm,
  pageHeightMm,
  lineGaps,
}: FormSettings): boolean {
  // The first printed line, and each further one with the gap above it.
  const lines = lineGaps.reduce((sum, gap) => sum + gap + 1, 1);
  return (
    offsetXMm + GRID.columns * GRID.columnWidth <= pageWidthMm &&
    offsetYMm + lines * GRID.lineHeight <= pageHeightMm
  );
}

/** Where the header begins on the page of a PDF, in millimetres. */
export function chooseOffsets({ form, parameters }: FormatOptions): { left: number; top: number } {
  const { offsetX: left = form.offsetXMm, offsetY: top = form.offsetYMm } = parameters;
  if (fitsOnPage({ ...form, offsetXMm: left, offsetYMm: top })) return { left, top };
  const page = `${form.pageWidthMm} × ${form.pageHeightMm} mm`;
  throw new ProblemError('request-invalid', {
    detail: {
      de: `Mit diesem Versatz passt das Personalienfeld nicht auf die Seite von ${page}.`,
      en: `With these offsets the header does not fit on the page of ${page}.`,
    },
  });
}
