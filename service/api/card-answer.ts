/** A card as the answer to a request, in the format that it asks for. */
import * as Type from 'typebox';
import { FormatParameters } from '../core/formats/parameters.js';
import {
  checkFormatRequest,
  type FormatName,
  type FormatOptions,
  FORMATS,
  renderFormat,
  type Source,
} from '../core/formats/table.js';
import { Card } from '../core/model/card.js';
import { CardImage } from '../core/model/image.js';
import { oneOf } from '../core/model/schema.js';
import { faultOf, ProblemError } from '../core/problems/fault.js';
import { cardHeaders, presentCard } from './present.js';
import { type Answer, asJson, type Call, type Route } from './route.js';

const formatList = Object.entries(FORMATS).map(([name, { description }]) => `${name}: ${description}`);

export const FormatQuery = Type.Object({
  format: Type.Optional(
    oneOf(Object.keys(FORMATS) as FormatName[], `json by default. ${formatList.join('. ')}`),
  ),
  ...FormatParameters.properties,
});

export const CARD_ANSWER: Route['answer'] = {
  description: 'The card, in the format asked for: a Card by default, and a CardImage with format=image',
  cardHeaders: true,
  content: {
    ...Object.fromEntries(Object.values(FORMATS).map(({ mediaType }) => [mediaType, Type.Unknown()])),
    ...asJson(Type.Union([Card, CardImage])),
  },
};

type FormatCall = Call<Type.Static<typeof FormatQuery>, unknown>;

function formatOf({ query, services }: FormatCall): [FormatName, FormatOptions] {
  const { format = 'json', ...parameters } = query;
  return [format, { now: new Date(), form: services.config.form, parameters }];
}

/** Refuses parameters that no card could be rendered with. It comes before anything is read or written. */
export const checkFormat = (call: FormatCall): Promise<void> => checkFormatRequest(...formatOf(call));

export async function cardAnswer({ card, image }: Source, call: FormatCall): Promise<Answer> {
  const [format, options] = formatOf(call);
  try {
    const source = { card: presentCard(card, call.language), image };
    const { warnings = [], ...rendered } = await renderFormat(format, source, options);
    const headers = cardHeaders(card);
    const codes = [headers['Card-Warnings'], ...warnings].filter(Boolean).join(',');
    return { ...rendered, headers: { ...headers, 'Card-Warnings': codes } };
  } catch (error) {
    if (!(error instanceof ProblemError)) throw error;
    throw ProblemError.from({ cardId: card.id, readerId: card.readerId, ...faultOf(error) });
  }
}
