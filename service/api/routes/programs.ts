import { randomUUID } from 'node:crypto';
import * as Type from 'typebox';
import { AllowedReaders, shownName, unsavedList } from '../../core/model/pairing.js';
import { Program, ProgramToken } from '../../core/model/program.js';
import { optionalFlag } from '../../core/model/schema.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { GrantOf } from '../access/grant-files.js';
import { digest, newSecret } from '../access/tokens.js';
import { asJson, json, NO_CONTENT, type Route, route, strictBody } from '../route.js';

const invalid = (de: string, en: string): ProblemError =>
  new ProblemError('request-invalid', {
    detail: { de, en },
    remedy: { de: 'Einen anderen Namen wählen.', en: 'Choose another name.' },
  });

export const PROGRAM_ROUTES: readonly Route[] = [
  route({
    method: 'POST',
    path: '/v1/programs',
    operationId: 'createProgram',
    summary: "Make a token for a program, with a paired application's rights",
    access: 'owner',
    body: strictBody({
      name: shownName('Of the program; no two have the same'),
      mayErase: optionalFlag('Also grants acknowledging, and so erasing, mobile records'),
      readers: AllowedReaders,
    }),
    answer: { status: 201, description: 'The program and its token', content: asJson(ProgramToken) },
    handle({ services: { gate, log }, body: { name: given, mayErase = false, readers } }) {
      const name = given.trim().normalize();
      if (name === '') throw invalid('Der Name ist leer.', 'The name is empty.');
      if (gate.programs.valid.some((other) => other.name === name))
        throw invalid(
          'Ein Programm mit diesem Namen hat schon ein Token.',
          'A program of this name has a token already.',
        );
      const program = { id: randomUUID(), name, mayErase, readers, createdAt: new Date().toISOString() };
      const token = newSecret();
      gate.programs.add({ ...program, tokenDigest: digest(token) });
      log.info({ programId: program.id, mayErase, readers }, 'token made for a program');
      return json({ ...program, token } satisfies ProgramToken, 201);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/programs',
    operationId: 'listPrograms',
    summary: 'The programs that have a token',
    access: 'owner',
    answer: {
      description: 'The programs, without their tokens',
      content: asJson(Type.Object({ programs: Type.Array(Program), unsaved: unsavedList(Program) })),
    },
    handle({ services }) {
      const { valid, unsaved } = services.gate.programs;
      const shown = ({ tokenDigest, ...program }: GrantOf<'programs'>): Program => ({
        ...program,
        lastUsedAt: services.gate.lastUses.of(program.id),
      });
      return json({ programs: valid.map(shown), ...(unsaved.length > 0 && { unsaved: unsaved.map(shown) }) });
    },
  }),
  route({
    method: 'DELETE',
    path: '/v1/programs/{id}',
    operationId: 'revokeProgram',
    summary: "Revoke a program's token and close its sockets",
    description:
      'After not-saved the token is refused all the same, and the service keeps trying to save that.',
    access: 'owner',
    answer: { status: 204, description: 'It is gone' },
    handle({ services: { gate, log }, id }) {
      if (!gate.programs.revoke(id)) {
        throw new ProblemError('pairing-unknown', {
          detail: { de: 'Kein Programm hat diese ID.', en: 'No program has this id.' },
          remedy: { de: 'Die Liste der Programme neu abrufen.', en: 'List the programs again.' },
        });
      }
      log.info({ programId: id }, "a program's token revoked");
      return NO_CONTENT;
    },
  }),
];
