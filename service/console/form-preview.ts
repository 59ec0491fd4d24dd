/** The header on the form's frame, drawn in millimetres. */
import { svg } from './dom.js';
import { t } from './language.js';
import type { Settings } from './session.js';

/** The build puts in the service's own measures. */
declare const FORM: {
  grid: { columns: number; columnWidth: number; lineHeight: number; fontSize: number; baseline: number };
  left: number;
  right: number;
  boxes: readonly { top: number; bottom: number; separators: readonly number[] }[];
};

type Page = Settings['page'];

const MARGIN_MM = 6;

const PATIENT = [
  'Musterkasse                 72',
  'Mustermann',
  'Erika                 12.08.64',
  'Heidestraße 17',
  '12345 Musterstadt        12/99',
  '109999999 A000000002   1000000',
];

const WIDTH = FORM.grid.columns * FORM.grid.columnWidth;

/** How far down each printed line stands, counted in lines. */
const rowsOf = ({ lineGaps }: Page): number[] =>
  lineGaps.reduce((rows, gap) => [...rows, (rows.at(-1) ?? 0) + gap + 1], [0]);

const heightOn = (page: Page): number => ((rowsOf(page).at(-1) ?? 0) + 1) * FORM.grid.lineHeight;

/** The largest offsets that keep the header on the page. */
export function roomFor(page: Page): { x: number; y: number } {
  const down = (value: number): number => Math.floor(value * 10) / 10;
  return { x: down(page.widthMm - WIDTH), y: down(page.heightMm - heightOn(page)) };
}

export function formPreview(
  page: Page,
  left: number,
  top: number,
  doctor?: Settings['doctors'][number],
): SVGElement {
  const { grid, boxes } = FORM;
  const today = new Date().toLocaleDateString('de-DE', {
    day: '2-digit',
    month: '2-digit',
    year: '2-digit',
    timeZone: 'Europe/Berlin',
  });
  const cell = (text = '', width: number): string => text.slice(0, 9).padEnd(width);
  const lines = [...PATIENT, cell(doctor?.siteNumber, 10) + cell(doctor?.doctorNumber, 11) + today];
  const frame = boxes.map(
    (box) =>
      `M${FORM.left} ${box.top}H${FORM.right}V${box.bottom}H${FORM.left}z` +
      box.separators.map((x) => `M${x} ${box.top}V${box.bottom}`).join(''),
  );
  const width = Math.max(FORM.right, left + WIDTH) + MARGIN_MM;
  const height = Math.max(boxes.at(-1)?.bottom ?? 0, top + heightOn(page)) + MARGIN_MM;
  // Each character is placed by itself, so that the grid is true whichever font the browser has.
  const text = rowsOf(page).map((row, index) => {
    const cells = [...(lines[index] ?? '')].map((character, column) => ({
      character,
      x: left + column * grid.columnWidth,
    }));
    const filled = cells.filter(({ character }) => character !== ' ');
    return svg(
      'text',
      {
        x: filled.map(({ x }) => x.toFixed(2)).join(' '),
        y: top + row * grid.lineHeight + grid.baseline,
        'font-size': grid.fontSize,
      },
      filled.map(({ character }) => character).join(''),
    );
  });
  const label = t('Vorschau des Personalienfelds auf dem Formular', 'Preview of the header on the form');
  return svg(
    'svg',
    { class: 'paper', viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': label },
    svg('path', { d: frame.join('') }),
    ...text,
  );
}
