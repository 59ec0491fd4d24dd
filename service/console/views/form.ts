/** The settings of the form header: doctors' numbers and offsets. */
import { fill, h, part } from '../dom.js';
import { formPreview, roomFor } from '../form-preview.js';
import { field, fields, fixedHint, form, input, submit } from '../forms.js';
import { t } from '../language.js';
import { drafts } from '../memory.js';
import { tellDone } from '../messages.js';
import type { Session, Settings } from '../session.js';
import { actions, button, hint, notice, panel } from '../widgets.js';

type Doctor = Settings['doctors'][number];

/** The name of the draft that holds what was changed and is not saved yet. */
export const FORM_CHANGES = 'form';

interface DoctorRow {
  element: HTMLElement;
  name: HTMLInputElement;
  value(): Doctor;
}

function doctorRow(doctor: Doctor, fixed: boolean, remove: () => void): DoctorRow {
  const text = (value: string | undefined, attributes: Record<string, string | boolean>): HTMLInputElement =>
    input({ value, readonly: fixed, ...attributes });
  const name = text(doctor.id, { required: true, maxlength: '60', pattern: '.*\\S.*' });
  const site = text(doctor.siteNumber, {
    inputmode: 'numeric',
    pattern: '[0-9]{9}',
    title: t('Neun Ziffern', 'Nine digits'),
  });
  const number = text(doctor.doctorNumber, {
    inputmode: 'numeric',
    pattern: '[0-9 \\-]{3,9}',
    title: t('3 bis 9 Ziffern', '3 to 9 digits'),
  });
  return {
    name,
    element: h(
      'li',
      {},
      fields(
        field('Name', name, 'wide'),
        field(t('Betriebsstätte (BSNR)', 'Site number (BSNR)'), site),
        field(t('Arztnummer (LANR)', 'Doctor number (LANR)'), number),
        !fixed && button(t('Entfernen', 'Remove'), remove, { about: doctor.id || undefined }),
      ),
    ),
    value: () => ({
      id: name.value.trim(),
      siteNumber: site.value || undefined,
      doctorNumber: number.value || undefined,
    }),
  };
}

function editor(session: Session, settings: Settings, signal: AbortSignal, discard: () => void): HTMLElement {
  const shown = { ...settings, ...(drafts.get(FORM_CHANGES) as Partial<Settings> | undefined) };
  const isFixed = (name: Settings['fixed'][number]): boolean => settings.fixed.includes(name);
  const room = roomFor(settings.page);
  const offset = (name: 'offsetXMm' | 'offsetYMm', max: number): HTMLInputElement =>
    input({
      type: 'number',
      min: '0',
      max: `${max}`,
      step: 'any',
      required: true,
      value: `${shown[name]}`,
      readonly: isFixed(name),
    });
  const [left, top] = [offset('offsetXMm', room.x), offset('offsetYMm', room.y)];
  const rows = new Set<DoctorRow>();
  const [list, picture] = [h('ul', { class: 'list' }), h('div', {})];
  const doctors = (): Doctor[] => [...rows].map((row) => row.value());

  /** What was left as it was stays a default, and follows later versions of that. */
  const changes = (): object =>
    Object.fromEntries(
      Object.entries({
        doctors: doctors(),
        offsetXMm: left.valueAsNumber,
        offsetYMm: top.valueAsNumber,
      }).filter(
        ([name, value]) => JSON.stringify(value) !== JSON.stringify(settings[name as keyof Settings]),
      ),
    );
  const follow = (): void => {
    if (Object.keys(changes()).length > 0) drafts.set(FORM_CHANGES, changes());
    else drafts.delete(FORM_CHANGES);
    const names = doctors().map(({ id }) => id.normalize());
    const twice = t('Diesen Namen gibt es schon.', 'This name is there already.');
    [...rows].forEach(({ name }, at) =>
      name.setCustomValidity(names.indexOf(names[at] ?? '') < at ? twice : ''),
    );
    if (left.validity.valid && top.validity.valid)
      fill(picture, formPreview(settings.page, left.valueAsNumber, top.valueAsNumber, doctors()[0]));
  };
  const edited = (): void => {
    follow();
    session.changed();
  };
  const addRow = (doctor: Doctor): HTMLElement => {
    const row = doctorRow(doctor, isFixed('doctors'), () => {
      rows.delete(row);
      row.element.remove();
      more.focus();
      edited();
    });
    rows.add(row);
    return list.appendChild(row.element);
  };
  const more = button(t('Person hinzufügen', 'Add a person'), () =>
    addRow({ id: '' }).querySelector('input')?.focus(),
  );
  const save = async (): Promise<void> => {
    await session.change('POST', '/v1/settings', changes());
    discard();
    tellDone(t('Gespeichert.', 'Saved.'));
  };
  const unsaved = (): HTMLElement =>
    notice(
      'warn',
      h('p', {}, t('Die Änderungen sind noch nicht gespeichert.', 'The changes are not saved yet.')),
      actions(button(t('Änderungen verwerfen', 'Discard the changes'), discard, { focus: 'save' })),
    );

  shown.doctors.forEach(addRow);
  follow();
  const element = form(
    save,
    panel(
      t('Ärztinnen und Ärzte', 'Doctors'),
      hint(
        t(
          'Ihre Nummern stehen in der letzten Zeile des Personalienfelds. Die erste Person ist die Vorgabe; beim Drucken können Sie wählen.',
          'Their numbers stand in the last line of the form header. The first person is the default; you can choose when printing.',
        ),
      ),
      list,
      isFixed('doctors') ? fixedHint('form.doctors') : actions(more),
    ),
    panel(
      t('Lage auf dem Formular', 'Position on the form'),
      h(
        'div',
        { class: 'position' },
        h(
          'div',
          { class: 'stack tight' },
          hint(
            t(
              'Gilt für das PDF. Drucken Sie es in Originalgröße auf ein Formular, und gleichen Sie hier aus, was Ihr Drucker verschiebt.',
              'Applies to the PDF. Print it on a form at its actual size, and make up here for what your printer shifts.',
            ),
          ),
          fields(
            field(t('Von links (mm)', 'From the left (mm)'), left),
            field(t('Von oben (mm)', 'From the top (mm)'), top),
          ),
          isFixed('offsetXMm') && fixedHint('form.offsetXMm'),
          isFixed('offsetYMm') && fixedHint('form.offsetYMm'),
        ),
        h(
          'figure',
          { class: 'stack tight' },
          picture,
          h(
            'figcaption',
            { class: 'hint' },
            t(
              'Muster 16 mit erfundenen Daten. Die Höhe der Kästen ist angenähert.',
              'Muster 16 with invented data. The height of the boxes is approximate.',
            ),
          ),
        ),
      ),
    ),
    !(isFixed('doctors') && isFixed('offsetXMm') && isFixed('offsetYMm')) &&
      actions(submit(t('Speichern', 'Save'), 'save')),
    session.live(signal, () => [drafts.has(FORM_CHANGES) && part('unsaved', unsaved)]),
  );
  element.classList.remove('tight');
  element.addEventListener('input', edited);
  return element;
}

export function formView(session: Session, signal: AbortSignal): HTMLElement {
  let discarded = 0;
  const discard = (): void => {
    drafts.delete(FORM_CHANGES);
    discarded++;
    session.changed();
  };
  return session.live(signal, () => {
    const { settings } = session;
    return [
      settings &&
        part([settings.doctors, settings.offsetXMm, settings.offsetYMm, discarded], (life) =>
          editor(session, settings, life, discard),
        ),
    ];
  });
}
