import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { fromHex } from '../../service/support/bytes.js';
import { inTerminal, sample } from './cards.js';

/** Its template is too short for gematik's rules. */
const SHORT_KVK = buildKvk({
  insurerName: 'AB',
  vknr: undefined,
  insurantNumber: '123456',
  status: '1',
  statusSupplement: undefined,
  title: undefined,
  givenName: undefined,
  nameAddition: undefined,
  familyName: 'Li',
  street: undefined,
  country: undefined,
  city: 'Au',
  validUntil: undefined,
});

function refusedButReadable() {
  const card = inTerminal(sample('kvk'), 'template-without-select');
  return { ...card, answer: (command) => (command[1] === 0xa4 ? fromHex('6a82') : card.answer(command)) };
}

/** Cards that are read twice before they are judged, each with its type or its error under the rule set `mkt`. */
export const VERDICTS = [
  ['a KVK that the module refuses', () => inTerminal(sample('kvk-inconsistent')), 3021],
  ['a KVK whose memory is damaged', () => inTerminal(sample('kvk-inconsistent'), 'memory-as-file'), 3021],
  ['a KVK that is refused with 6A82 and can be read all the same', refusedButReadable, 3021],
  ['a damaged eGK', () => inTerminal(sample('vsd-corrupt')), 3011],
  ['a KVK that only the rule set mkt allows', () => inTerminal(SHORT_KVK), 'kvk'],
];
