/** Has this application had the card? The memory belongs to one stay or one mobile record, and ends with it. */
import { type Fault, ProblemError } from '../../core/problems/fault.js';

/** Who asks for the next patient. Programs that share a token tell themselves apart by `consumer`. */
export interface Recipient {
  /** Names the token, and is not the secret itself. */
  tokenId: string;
  consumer?: string;
  /** By which it can say that it has discarded this request's answer. It is no part of who asks. */
  requestId?: string;
}

interface Entry {
  cardId?: string;
  /** Of the request that got the card. */
  requestId?: string;
  isSkipped?: boolean;
  /** The problems that the recipient was told, by `problemKey`. */
  told: Set<string>;
  failedCheck?: FailedCheck;
}

export interface FailedCheck {
  fault: Fault;
  atMs: number;
}

/** For one token and one card. It bounds the memory of a card that is left in for weeks. */
export const MOST_CONSUMERS = 256;

/** A retry that fails in the same way has a new card id, but is the same problem. */
const problemKey = ({ reason, code }: Fault): string => `${reason} ${code}`;

export const isSameRecipient = (a: Recipient | undefined, b: Recipient | undefined): boolean =>
  !!a && !!b && a.tokenId === b.tokenId && a.consumer === b.consumer;

export class Deliveries {
  readonly #byToken = new Map<string, Map<string | undefined, Entry>>();

  /** The id under which the recipient has had the card, if it has. */
  idHadBy(recipient: Recipient | undefined): string | undefined {
    return this.#find(recipient)?.cardId;
  }

  isSkippedBy(recipient: Recipient | undefined): boolean {
    return this.#find(recipient)?.isSkipped ?? false;
  }

  wasTold(recipient: Recipient | undefined, fault: Fault): boolean {
    return this.#find(recipient)?.told.has(problemKey(fault)) ?? false;
  }

  lastFailedCheck(recipient: Recipient | undefined): FailedCheck | undefined {
    return this.#find(recipient)?.failedCheck;
  }

  recordCard(recipient: Recipient, cardId: string): void {
    Object.assign(this.#entry(recipient), { cardId, requestId: recipient.requestId });
  }

  /** If that request got the card, the card no longer counts as had. */
  withdraw(tokenId: string, requestId: string): void {
    for (const entry of this.#byToken.get(tokenId)?.values() ?? []) {
      if (entry.requestId !== requestId) continue;
      delete entry.cardId;
      delete entry.requestId;
    }
  }

  recordSkip(recipient: Recipient, isSkipped: boolean): void {
    this.#entry(recipient).isSkipped = isSkipped;
  }

  recordProblem(recipient: Recipient, fault: Fault): void {
    this.#entry(recipient).told.add(problemKey(fault));
  }

  recordFailedCheck(recipient: Recipient, failedCheck: FailedCheck): void {
    this.#entry(recipient).failedCheck = failedCheck;
  }

  /** Takes over the memory of a stay that has turned out to be the same card's. */
  include(other: Deliveries): void {
    for (const [tokenId, entries] of other.#byToken) {
      const own = this.#entriesOf(tokenId);
      for (const [consumer, earlier] of entries) {
        const later = own.get(consumer);
        own.set(consumer, { ...earlier, ...later, told: new Set([...earlier.told, ...(later?.told ?? [])]) });
      }
    }
  }

  #find(recipient: Recipient | undefined): Entry | undefined {
    return recipient && this.#byToken.get(recipient.tokenId)?.get(recipient.consumer);
  }

  #entriesOf(tokenId: string): Map<string | undefined, Entry> {
    const entries = this.#byToken.get(tokenId) ?? new Map<string | undefined, Entry>();
    this.#byToken.set(tokenId, entries);
    return entries;
  }

  #entry({ tokenId, consumer }: Recipient): Entry {
    const entries = this.#entriesOf(tokenId);
    if (!entries.has(consumer) && entries.size >= MOST_CONSUMERS) {
      throw new ProblemError('too-many-requests', {
        detail: {
          de: `Dieses Token hat die Karte schon unter ${MOST_CONSUMERS} Namen („consumer“) abgefragt.`,
          en: `This token has asked for the card under ${MOST_CONSUMERS} names ("consumer") already.`,
        },
      });
    }
    const entry = entries.get(consumer) ?? { told: new Set<string>() };
    entries.set(consumer, entry);
    return entry;
  }
}
