/** No JSON of ours comes near this. A far deeper value would overflow the stack of whatever walks it. */
export const MOST_JSON_LEVELS = 16;

export function nestsTooDeep(value: unknown, levels = MOST_JSON_LEVELS): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => nestsTooDeep(inner, levels - 1));
}
