import type { TraceEntry } from '../../core/model/reader.js';
import { faultOf } from '../../core/problems/fault.js';
import { STATUS_WORD_MEANINGS } from '../../core/problems/status-words.js';
import type { ReadContext } from '../../readers/driver.js';
import { hexNumber, toHex, uint16At } from '../../support/bytes.js';
import type { CardChannel } from './channel.js';

/** The end of an answer that was cut short is card data, so only known status words are written down. */
function statusWordOf(answer: Uint8Array): string | undefined {
  if (answer.length < 2) return undefined;
  const status = uint16At(answer, answer.length - 2);
  return answer.length === 2 || status === 0x9000 || status in STATUS_WORD_MEANINGS
    ? hexNumber(status, 4)
    : undefined;
}

/** The same channel, with each command's header, lengths and status word noted. */
export function traced(channel: CardChannel, context: Pick<ReadContext, 'note'>): CardChannel {
  const transmit = async (command: Uint8Array): Promise<Uint8Array> => {
    const start = performance.now();
    const note = (result: Partial<TraceEntry>): void => {
      const header = toHex(command.subarray(0, 4)).toUpperCase();
      const ms = Math.round(performance.now() - start);
      context.note({ at: new Date().toISOString(), header, sent: command.length, ms, ...result });
    };
    try {
      const answer = await channel.transmit(command);
      note({ received: answer.length, statusWord: statusWordOf(answer) });
      return answer;
    } catch (error) {
      note({ failure: faultOf(error).reason });
      throw error;
    }
  };
  return { ...channel, transmit };
}
