/** The form header, and every format to look at, copy and download. */
import type { FormatName, ReadCard, Rendered } from '../../../clients/typescript/index.js';
import { type Child, h, part, type Parts, region } from '../dom.js';
import { copy, download, fileName } from '../download.js';
import { field, select as choose } from '../forms.js';
import { language, t } from '../language.js';
import { choices } from '../memory.js';
import { tellDone } from '../messages.js';
import type { Session } from '../session.js';
import { actions, button, hint, loaded, panel } from '../widgets.js';

interface Format {
  name: FormatName;
  description: string;
  mediaType: string;
  extension: string;
}

/** The build puts in the service's own table. */
declare const FORMATS: readonly Format[];
/** The 256 characters of GDT's usual character set, which no browser can decode. */
declare const CP437: string;

/** A format that is missing here keeps the table's description. */
const IN_GERMAN: Partial<Record<FormatName, string>> = {
  json: 'Die Karte als JSON',
  text: 'Die Karte mit einem Pfad=Wert je Zeile',
  xml: 'Die Karte als XML, mit den Namen des JSON',
  fhir: 'Ein FHIR-R4-Bundle aus Patient und Coverage',
  gdt: 'Satzart 6301 nach GDT 2.1',
  kvdt: 'Die KVDT-Felder der Karte',
  connector: 'ReadVSDResponse oder ReadKVKResponse wie vom Konnektor',
  image: 'Die Dateien der Karte als Hex, für decode und den Simulator',
  'kvk-asn1': 'Das Template einer KVK, ab Tag 60',
  'kvk-fixed': 'Eine KVK im Festformat mit 219 Bytes',
  'form-text': 'Das Personalienfeld als Textzeilen',
  'form-escp': 'Das Personalienfeld für einen Drucker mit Epson-Emulation',
  'form-pdf': 'Das Personalienfeld als maßhaltiges PDF',
};

/** Text as it is, other bytes as hex, and nothing for a PDF. */
function asText({ bytes, contentType }: Rendered): string | undefined {
  if (contentType.startsWith('application/pdf')) return undefined;
  const charset = /charset=(.+)/.exec(contentType)?.[1];
  if (charset === 'cp437') return Array.from(bytes, (byte) => CP437[byte]).join('');
  if (charset) return new TextDecoder(charset).decode(bytes);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}

function preview(text: string, label: string, look: string): HTMLElement {
  return h('pre', { class: look, tabindex: '0', role: 'group', 'aria-label': label }, text);
}

async function rendering(
  { client }: Session,
  cardId: string,
  format: Format,
  signal: AbortSignal,
): Promise<Child> {
  const { name, extension, mediaType } = format;
  const rendered = await client.render(cardId, name, { signal });
  const text = asText(rendered);
  const save = button(t('Herunterladen', 'Download'), () =>
    download(rendered.bytes, fileName(cardId, name, extension), signal),
  );
  if (text === undefined) return actions(save);
  const readable = mediaType.endsWith('json') ? JSON.stringify(JSON.parse(text), null, 2) : text;
  const shown = preview(readable, t(`Die Karte als ${name}`, `The card as ${name}`), 'code');
  return [
    shown,
    actions(
      button(t('Kopieren', 'Copy'), () => copy(text, shown)),
      save,
    ),
  ];
}

function formatsPanel(session: Session, { id }: ReadCard, signal: AbortSignal): HTMLElement {
  const output = h('div', {});
  const show = region(output, signal);
  const update = (): void => {
    const format = FORMATS.find(({ name }) => name === select.value);
    if (!format) return;
    const german = language === 'de' ? IN_GERMAN[format.name] : undefined;
    show([
      part(format.name, (life) =>
        h(
          'div',
          { class: 'stack tight' },
          hint(german ?? format.description),
          loaded(life, () => rendering(session, id, format, life), h('div', { class: 'stack tight' })),
        ),
      ),
    ]);
  };
  const select = h(
    'select',
    { 'aria-label': 'Format', change: update },
    FORMATS.map(({ name }) => h('option', {}, name)),
  );
  choices.keep('format', select);
  update();
  return h(
    'section',
    { class: 'panel' },
    h('div', { class: 'heading' }, h('h2', {}, t('Formate', 'Formats')), select),
    output,
  );
}

function formPanel(session: Session, { id, valid }: ReadCard, signal: AbortSignal): HTMLElement {
  const { client } = session;
  const title = t('Personalienfeld', 'Form header');
  const names = (): string[] => session.settings?.doctors.map((one) => one.id) ?? [];
  const doctor = (): string | undefined => names().find((name) => name === choices.get('doctor'));
  const render = (format: FormatName): Promise<Rendered> =>
    client.render(id, format, { doctor: doctor(), signal });
  const savePdf = async (): Promise<void> =>
    download((await render('form-pdf')).bytes, fileName(id, 'form', 'pdf'), signal);
  const print = async (): Promise<void> => {
    await client.print(id, { doctor: doctor() });
    tellDone(t('An den Drucker gesendet.', 'Sent to the printer.'));
  };
  const header = async (): Promise<Child> =>
    preview(asText(await render('form-text'))?.trimEnd() ?? '', title, 'form-header');
  const doctors = (): HTMLElement => {
    const list = choose(
      names().map((name) => [name, name]),
      { change: () => session.changed() },
    );
    return field(t('Ärztin oder Arzt', 'Doctor'), choices.keep('doctor', list), 'wide');
  };
  const content = (): Parts => [
    part(['header', doctor()], (life) => loaded(life, header)),
    names().length > 1 && part(names(), doctors),
    part(['buttons', session.status?.printer], () =>
      actions(
        session.status?.printer &&
          button(t('Drucken', 'Print'), print, { look: valid ? 'primary' : undefined }),
        button(t('Als PDF speichern', 'Save as PDF'), savePdf),
      ),
    ),
  ];
  return panel(
    title,
    hint(t('Wie es auf ein Formular gedruckt wird', 'As it is printed on a form')),
    session.live(signal, content, h('div', { class: 'stack tight' })),
  );
}

export function cardOutputs(session: Session, card: ReadCard, signal: AbortSignal): HTMLElement {
  return h(
    'div',
    { class: 'outputs' },
    formPanel(session, card, signal),
    formatsPanel(session, card, signal),
  );
}
