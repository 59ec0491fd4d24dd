/** Programs that have a token of their own. */
import { h, type Part, part } from '../dom.js';
import { copy } from '../download.js';
import { field, fields, form, input, submit } from '../forms.js';
import { formatMoment, t } from '../language.js';
import type { Row } from '../list.js';
import { drafts } from '../memory.js';
import { announce } from '../messages.js';
import type { Program, Session } from '../session.js';
import { actions, button, hint, notice } from '../widgets.js';
import { grantRow, rightsChoice } from './grants.js';

/** The name of the draft that holds a new token until a person is done with it. The service cannot show it again. */
export const NEW_TOKEN = 'new token';
const NEW_NAME = 'name of a new program';

type NewProgram = Program & { token: string };

function shownOnce({ name, token }: NewProgram, close: () => void): HTMLElement {
  const shown = h('code', { class: 'command secret' }, token);
  return notice(
    'good',
    h('p', {}, h('strong', {}, t('Zugangsschlüssel für ', 'Access key for '), h('bdi', {}, name))),
    h(
      'p',
      {},
      t(
        'Tragen Sie ihn jetzt im Programm ein. Er wird nur dieses eine Mal angezeigt.',
        'Enter it in the program now. It is shown only this once.',
      ),
    ),
    shown,
    hint(t('Adresse des Dienstes: ', "The service's address: "), h('code', {}, location.origin)),
    actions(
      button(t('Schlüssel kopieren', 'Copy the key'), () => copy(token, shown), {
        look: 'primary',
        focus: 'token',
      }),
      button(t('Fertig', 'Done'), close),
    ),
  );
}

function programForm(session: Session, signal: AbortSignal): HTMLElement {
  const name = drafts.keep(NEW_NAME, input({ required: true, maxlength: '60' }));
  const rights = rightsChoice(session, signal, 'program');
  const create = async (): Promise<void> => {
    const body = { name: name.value, ...rights.take() };
    drafts.set(NEW_TOKEN, await session.change<NewProgram>('POST', '/v1/programs', body));
    drafts.delete(NEW_NAME);
    rights.forget();
    session.changed();
    announce(t('Zugangsschlüssel erstellt.', 'Access key created.'));
  };
  return form(
    create,
    fields(field(t('Name des Programms', 'Name of the program'), name, 'wide')),
    rights.element,
    actions(submit(t('Zugangsschlüssel erstellen', 'Create an access key'), 'token')),
  );
}

/** The form, and in its place the new token until a person is done with it. */
export function newProgram(session: Session, signal: AbortSignal): HTMLElement {
  const close = (): void => {
    drafts.delete(NEW_TOKEN);
    session.changed();
  };
  const content = (): Part => {
    const made = drafts.get(NEW_TOKEN) as NewProgram | undefined;
    return made
      ? part(made.id, () => shownOnce(made, close))
      : part('form', (life) => programForm(session, life));
  };
  return session.live(signal, () => [content()], h('div', { class: 'adding' }));
}

export function programRows(session: Session, signal: AbortSignal): Row[] {
  return session.programs.map((program) => {
    const { id, name, createdAt } = program;
    const note = t(`erstellt am ${formatMoment(createdAt)}`, `created on ${formatMoment(createdAt)}`);
    const stillAdmitted = (): string | undefined =>
      session.programs.some((other) => other.id !== id && other.name === name && !other.unsaved)
        ? t(
            'Ein weiterer Zugangsschlüssel mit diesem Namen gilt weiter.',
            'Another access key of this name stays valid.',
          )
        : undefined;
    return grantRow(
      session,
      { ...program, path: `/v1/programs/${id}`, title: name, note, stillAdmitted },
      signal,
    );
  });
}
