/** Names for the generated types. */
import type { components, KnownReason, operations } from './api.generated.js';

export type { components, operations, paths } from './api.generated.js';

type Schemas = components['schemas'];

export type About = Schemas['About'];
export type Card = Schemas['Card'];
export type CardImage = Schemas['CardImage'];
export type GatewayEvent = Schemas['GatewayEvent'];
export type Problem = Schemas['Problem'];
export type Reader = Schemas['Reader'];
export type Status = Schemas['Status'];

/** A card that came from a reader, not from `decode`. */
export type ReadCard = Card & Required<Pick<Card, 'id' | 'readerId' | 'readAt'>>;

/** A later gateway may know more reasons. */
export type Reason = KnownReason | (string & {});

type FormatQuery = NonNullable<operations['getCard']['parameters']['query']>;

export type FormatName = NonNullable<FormatQuery['format']>;
export type FormatParameters = Omit<FormatQuery, 'format'>;
export type PrintParameters = NonNullable<operations['print']['parameters']['query']>;
export type ReadRequest = NonNullable<operations['read']['requestBody']>['content']['application/json'];

export type Language = 'de' | 'en';

export interface Abortable {
  /** Aborting rejects the call with the signal's reason. */
  signal?: AbortSignal;
}
