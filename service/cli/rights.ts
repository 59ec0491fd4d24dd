/** The rights of a token, as `token` and `pair` take and show them. */
import type { GatewayClient } from '../../clients/typescript/index.js';
import type { Flags } from '../config/load.js';
import { tell } from './output.js';

/** A reader may be unplugged just now, so an unknown id is only remarked on. */
export async function readerLimit(flags: Flags, client: GatewayClient): Promise<string[] | undefined> {
  const wanted = flags.reader as string[] | undefined;
  if (!wanted) return undefined;
  const known = (await client.readers()).map(({ id }) => id);
  for (const id of wanted.filter((one) => !known.includes(one)))
    tell(`No reader has the id ${JSON.stringify(id)} at present. There are: ${known.join(', ') || 'none'}.`);
  return wanted;
}

interface Rights {
  mayErase: boolean;
  readers?: string[];
  lastUsedAt?: string;
}

/** To follow the name of a pairing or a program in a list. */
export function describeRights({ mayErase, readers, lastUsedAt }: Rights): string {
  const facts = [
    mayErase && 'may erase mobile records',
    readers && `only ${readers.map((id) => JSON.stringify(id)).join(' and ')}`,
    lastUsedAt && `last used ${lastUsedAt.slice(0, 16).replace('T', ' ')} UTC`,
  ];
  return facts.map((fact) => (fact ? `, ${fact}` : '')).join('');
}
