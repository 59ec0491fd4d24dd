/** Checks HTTP headers that an administrator has given. No message quotes one, since any part of it may be a secret. */

type Wording = readonly [de: string, en: string];

const NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const VALUE = /^[!-~]([ -~]*[!-~])?$/;
const RESERVED =
  /^(host|connection|keep-alive|upgrade|expect|te|trailer|transfer-encoding|accept-encoding|content-.*|soapaction)$/i;

/** What is wrong with the first header that has a fault. The words continue a sentence about the list. */
export function headerFault(
  headers: readonly (readonly [name: string, value: unknown])[],
): { index: number; words: Wording } | undefined {
  const names = headers.map(([name]) => name.toLowerCase());
  for (const [index, [name, value]] of headers.entries()) {
    const found = (de: string, en: string): ReturnType<typeof headerFault> => ({ index, words: [de, en] });
    if (!NAME.test(name))
      return found('hat einen Header ohne gültigen Namen', 'has a header without a valid name');
    if (typeof value !== 'string' || !VALUE.test(value))
      return found(
        'hat einen Wert, der kein Text aus druckbarem ASCII ist',
        'has a value that is not a text of printable ASCII',
      );
    if (RESERVED.test(name))
      return found(
        'hat einen Header, den egk-gateway selbst setzt',
        'has a header that egk-gateway sets itself',
      );
    if (names.indexOf(name.toLowerCase()) < index)
      return found('hat einen Header doppelt', 'has a header twice');
  }
  return undefined;
}
