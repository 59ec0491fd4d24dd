/** What the console and <egk-reader> both need to know about a reader, to choose what to show. */
import type { Problem, Reader } from './types.js';

export const needsCan = ({ reason }: Problem): boolean => reason === 'can-required' || reason === 'can-wrong';

/** A card behind a Konnektor has no id until it is read. */
export const holdsCard = ({ kind, state, cardId }: Reader): boolean =>
  kind === 'stationary' && (cardId !== undefined || state === 'waiting');

/** Like the service, it does not count a signature card, or what is most likely an empty SAM slot. */
export function holdsPatient(reader: Reader): boolean {
  const reason = reader.problem?.reason;
  return (
    holdsCard(reader) && reason !== 'card-unsupported' && (reason !== 'card-mute' || !!reader.presentSince)
  );
}
