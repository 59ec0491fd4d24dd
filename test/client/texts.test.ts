import { expect, test } from 'vitest';
import { normaliseCan } from '../../clients/typescript/texts.js';

test.each(['123123', '123 123', ' 123-123\n', '12.31.23', '123\u00a0123'])(
  'the CAN %j is 123123',
  (typed) => {
    expect(normaliseCan(typed)).toBe('123123');
  },
);

test.each(['', '12312', '123 1234', '12312a', 'CAN 123123'])(
  '%j is no CAN, and is not cut to one',
  (typed) => {
    expect(normaliseCan(typed)).toBeUndefined();
  },
);
