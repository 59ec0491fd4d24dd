import { hash } from 'node:crypto';

/** SHA-256 of a value's JSON, for telling whether two values are equal without keeping either. */
export const digestOf = (value: unknown): string => hash('sha256', JSON.stringify(value));
