import * as Type from 'typebox';
import { checkImage } from '../../core/cards/image.js';
import type { CardImage } from '../../core/model/image.js';
import type { Language, Text } from '../../core/model/options.js';
import { optionalText, text } from '../../core/model/schema.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { Demo } from '../../drivers/simulator/demo.js';
import {
  type Answer,
  asJson,
  type Call,
  json,
  type Route,
  route,
  type Services,
  strictBody,
} from '../route.js';
import { READER_ANSWER, settledReader } from './readers.js';

const Offer = Type.Array(
  Type.Object({ name: text('To send in a request'), title: text('For a person to read') }),
);

const Simulator = Type.Object(
  {
    samples: Offer,
    faults: Offer,
    mobile: Type.Object({ records: Type.Integer(), locked: Type.Boolean() }),
    konnektor: Type.Optional(
      Type.Object({ readerId: text('Its terminal') }, { description: 'With --demo-konnektor' }),
    ),
  },
  { title: 'Simulator' },
);

const SIMULATOR_ANSWER: Route['answer'] = {
  description: 'What the simulator offers',
  content: asJson(Simulator),
};

const CARD_CHOICE = {
  sample: optionalText('Name of an invented card; egk by default'),
  image: Type.Optional(Type.Unknown({ description: 'Any card image, instead of a sample' })),
};

const CardChoice = strictBody(CARD_CHOICE);

function demoOf({ demo }: Services): Demo {
  if (!demo) throw new ProblemError('route-unknown');
  return demo;
}

function konnektorOf(services: Services): NonNullable<Demo['konnektor']> {
  const { konnektor } = demoOf(services);
  if (konnektor) return konnektor;
  throw new ProblemError('route-unknown', {
    detail: {
      de: 'Den simulierten Konnektor gibt es nur mit --demo-konnektor.',
      en: 'The simulated Konnektor needs --demo-konnektor.',
    },
  });
}

function chosenImage(demo: Demo, { sample = 'egk', image }: Type.Static<typeof CardChoice>): CardImage {
  return image === undefined ? demo.sample(sample) : checkImage(image);
}

function describe({ samples, faults, mobile, konnektor }: Demo, language: Language): Answer {
  const titled = ({ name, title }: { name: string; title: Text }): object => ({
    name,
    title: title[language],
  });
  return json({
    samples: samples.map(titled),
    faults: faults.map(titled),
    mobile,
    ...(konnektor && { konnektor: { readerId: konnektor.readerId } }),
  });
}

const onReader =
  <Body>(act: (demo: Demo, body: Body) => void) =>
  (call: Call<unknown, Body>): Promise<Answer> => {
    const demo = demoOf(call.services);
    act(demo, call.body);
    return settledReader(demo.reader.id, call);
  };

const onTerminal =
  <Body>(act: (demo: Demo, body: Body) => void) =>
  ({ services, body, language }: Call<unknown, Body>): Answer => {
    act(demoOf(services), body);
    return describe(demoOf(services), language);
  };

/** Registered only with --demo. */
export const SIMULATOR_ROUTES: readonly Route[] = [
  route({
    method: 'GET',
    path: '/v1/simulator',
    operationId: 'getSimulator',
    summary: 'The sample cards and faults, and the simulated mobile terminal',
    access: 'owner',
    answer: SIMULATOR_ANSWER,
    handle: ({ services, language }) => describe(demoOf(services), language),
  }),
  route({
    method: 'POST',
    path: '/v1/simulator/insert',
    operationId: 'simulateInsertion',
    summary: 'Put a card into the simulated reader, in place of any other',
    access: 'owner',
    body: CardChoice,
    answer: READER_ANSWER,
    handle: onReader((demo, choice) => demo.insert(chosenImage(demo, choice))),
  }),
  route({
    method: 'POST',
    path: '/v1/simulator/remove',
    operationId: 'simulateRemoval',
    summary: 'Pull the card, and end any fault',
    access: 'owner',
    answer: READER_ANSWER,
    handle: onReader((demo) => demo.reader.remove()),
  }),
  route({
    method: 'POST',
    path: '/v1/simulator/fault',
    operationId: 'simulateFault',
    summary: 'Cause a fault of the reader or of handling',
    access: 'owner',
    body: strictBody({ fault: text('Name of a fault') }),
    answer: READER_ANSWER,
    handle: onReader((demo, { fault }) => demo.cause(fault)),
  }),
  route({
    method: 'POST',
    path: '/v1/simulator/mobile/store',
    operationId: 'simulateStoring',
    summary: 'Store one more record in the simulated mobile terminal',
    access: 'owner',
    body: CardChoice,
    answer: SIMULATOR_ANSWER,
    handle: onTerminal((demo, choice) => demo.store(chosenImage(demo, choice))),
  }),
  route({
    method: 'POST',
    path: '/v1/simulator/mobile/lock',
    operationId: 'simulateLocking',
    summary: 'Lock or unlock the simulated mobile terminal',
    access: 'owner',
    body: strictBody({ locked: Type.Boolean() }),
    answer: SIMULATOR_ANSWER,
    handle: onTerminal((demo, { locked }) => demo.setLocked(locked)),
  }),
  route({
    method: 'POST',
    path: '/v1/simulator/konnektor/insert',
    operationId: 'simulateKonnektorInsertion',
    summary: "Put a card into the simulated Konnektor's terminal, in place of any other",
    access: 'owner',
    body: strictBody({
      ...CARD_CHOICE,
      onlineResult: Type.Optional(
        Type.Integer({
          minimum: 1,
          maximum: 6,
          description: 'What an online check of it gives; 2 by default',
        }),
      ),
      readSeconds: Type.Optional(
        Type.Number({
          minimum: 0,
          maximum: 120,
          description: 'How long each read of it takes; 0 by default. A real one takes 4 to 6',
        }),
      ),
    }),
    answer: READER_ANSWER,
    async handle(call) {
      const konnektor = konnektorOf(call.services);
      const { onlineResult, readSeconds = 0 } = call.body;
      await konnektor.insert(chosenImage(demoOf(call.services), call.body), {
        onlineResult,
        readMs: 1000 * readSeconds,
      });
      return settledReader(konnektor.readerId, call);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/simulator/konnektor/remove',
    operationId: 'simulateKonnektorRemoval',
    summary: "Pull the card from the simulated Konnektor's terminal",
    access: 'owner',
    answer: READER_ANSWER,
    async handle(call) {
      const konnektor = konnektorOf(call.services);
      await konnektor.remove();
      return settledReader(konnektor.readerId, call);
    },
  }),
];
