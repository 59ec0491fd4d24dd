/** Builds the console. */
import path from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import iconv from 'iconv-lite';
import { BOXES, FRAME, GRID } from '../service/core/formats/form/frame.js';
import { FORMATS } from '../service/core/formats/table.js';
import { DEFAULT_FORM } from '../service/core/model/options.js';
import { CATALOGUE } from '../service/core/problems/catalogue.js';

export const FOR_BROWSERS = {
  bundle: true,
  format: 'esm',
  target: 'es2022',
  charset: 'utf8',
} satisfies BuildOptions;

/** The boxes get their heights from the lines that stand in them by default, and the caption's line above those. */
function formMeasures(): object {
  const { offsetYMm, lineGaps } = DEFAULT_FORM;
  const topOf = (line = 1): number =>
    offsetYMm + lineGaps.slice(0, line - 1).reduce((sum, gap) => sum + gap + 1, 0) * GRID.lineHeight;
  const boxes = BOXES.map(({ lines, separators }) => ({
    top: topOf(lines[0]) - GRID.lineHeight,
    bottom: topOf(lines.at(-1)) + GRID.lineHeight,
    separators,
  }));
  return { grid: GRID, ...FRAME, boxes };
}

export async function buildConsole(root: string): Promise<void> {
  const formats = Object.entries(FORMATS).map(([name, { description, mediaType, extension }]) => ({
    name,
    description,
    mediaType,
    extension,
  }));
  const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  await build({
    ...FOR_BROWSERS,
    absWorkingDir: path.join(root, 'service/console'),
    entryPoints: [{ in: 'main.ts', out: 'console' }, 'styles/console.css', 'index.html', 'icon.svg'],
    entryNames: '[name]',
    outdir: path.join(root, 'dist/console'),
    loader: { '.html': 'copy', '.svg': 'copy' },
    define: {
      FORMATS: JSON.stringify(formats),
      PROBLEMS: JSON.stringify(CATALOGUE),
      FORM: JSON.stringify(formMeasures()),
      CP437: JSON.stringify(iconv.decode(everyByte, 'cp437')),
    },
  });
}
