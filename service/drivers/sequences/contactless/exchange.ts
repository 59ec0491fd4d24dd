/** One command on the open line. Unlike `send`, it repeats nothing: card and terminal count every command. */
import { type Command, encodeCommand, parseResponse, type Response } from '../../../core/iso7816/apdu.js';
import { ProblemError } from '../../../core/problems/fault.js';
import type { CardChannel } from '../channel.js';

export async function exchange(channel: CardChannel, command: Command, step?: string): Promise<Response> {
  try {
    return parseResponse(await channel.transmit(encodeCommand(command)));
  } catch (error) {
    throw step && error instanceof ProblemError ? ProblemError.from({ step, ...error.fault }) : error;
  }
}

export function garbled(step?: string): ProblemError {
  return new ProblemError('reader-fault', {
    ...(step && { step }),
    detail: {
      de: 'Eine Antwort der kontaktlosen Karte besteht die kryptografische Prüfung nicht.',
      en: 'An answer of the contactless card fails its cryptographic check.',
    },
    remedy: {
      de: 'Die Karte flach auflegen und still liegen lassen, oder die Karte stecken.',
      en: 'Lay the card flat on the reader and leave it still, or insert it.',
    },
  });
}
