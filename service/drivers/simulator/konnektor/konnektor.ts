/**
 * A Konnektor that answers SOAP, without a port. It serves a practice system too, and reserves a card for whoever is
 * reading it. Its handles count from 1 again after a restart.
 */
import { peekAt } from '../../../core/cards/decode.js';
import { iccsnOf } from '../../../core/cards/egk/version.js';
import { checkKvk } from '../../../core/cards/kvk/check.js';
import { invalidInput } from '../../../core/cards/refusals.js';
import { parseXml, type XmlElement } from '../../../core/cards/xml.js';
import type { CardImage } from '../../../core/model/image.js';
import type { KonnektorContext } from '../../../core/model/konnektor.js';
import { faultOf, ProblemError, toProblem } from '../../../core/problems/fault.js';
import { fromHex } from '../../../support/bytes.js';
import { pause } from '../../../support/time.js';
import type { Reply, Wire, WireRequest } from '../../konnektor/wire.js';
import { buildReceipt } from '../samples/build-receipt.js';
import * as documents from './documents.js';
import { AT_ONCE, type KonnektorTiming } from './timing.js';

export const SIMULATED_CONTEXT: KonnektorContext = {
  mandantId: 'Praxis',
  clientSystemId: 'Gateway',
  workplaceId: 'Empfang',
};

/** The other client system of the practice, and a workplace that it may also call from. */
export const PRACTICE_SYSTEM = { clientSystemId: 'Praxissystem', otherWorkplaceId: 'Labor' };

export interface Inserted {
  type: string;
  image?: CardImage;
  /** What an online check of it gives: E of the receipt. */
  onlineResult?: number;
  /** Of an SMC-B. */
  pin?: string;
  /** Of an SMC-B. An eGK has its own in the image. */
  iccsn?: string;
  /** The last day of its certificate. */
  expiresOn?: string;
  /** Replaces the Konnektor's usual time for a read or a check of this card. */
  readMs?: number;
  /** The workplace that has read an eGK first. Its session lasts until the card is pulled. */
  session?: string;
  /** The read that has reserved the card. */
  reading?: Promise<void>;
  /** Absent while the Konnektor has not noticed the card. */
  listed?: documents.CardEntry;
}

export interface SimulatedTerminal extends documents.TerminalEntry {
  slots: Map<number, Inserted>;
}

export const SLOTS = { patient: 1, second: 2, smcb: 3, smckt: 4 };

const refusal = (code: number): ProblemError => new ProblemError('konnektor-refused', { code });

/** The first element of that name, at any depth. */
function find(element: XmlElement, name: string): XmlElement | undefined {
  return element.name === name ? element : element.children.map((child) => find(child, name)).find(Boolean);
}

/** The text of an element of the request. */
type Values = (name: string) => string | undefined;

function requireContext(value: Values): void {
  const { mandantId, clientSystemId, workplaceId } = SIMULATED_CONTEXT;
  if (value('MandantId') !== mandantId) throw refusal(4004);
  if (![clientSystemId, PRACTICE_SYSTEM.clientSystemId].includes(value('ClientSystemId') ?? ''))
    throw refusal(4005);
  if (![workplaceId, PRACTICE_SYSTEM.otherWorkplaceId].includes(value('WorkplaceId') ?? ''))
    throw refusal(4006);
}

export class SimulatedKonnektor implements Wire {
  breaks = 0;
  readonly terminals = new Map<string, SimulatedTerminal>();
  /** Called when an online check reaches a card. */
  onCheck?: (card: Inserted) => void;
  #handles = 0;
  #lastInsertion = 0;

  /** It begins with one terminal, which holds the unlocked SMC-B. */
  constructor(public timing: KonnektorTiming = AT_ONCE) {
    this.addTerminal('T1', 'Simulator (Konnektor)');
    this.put({ type: 'SMC-B', pin: 'VERIFIED' }, 'T1', SLOTS.smcb);
  }

  addTerminal(id: string, name = id, workplaces = [SIMULATED_CONTEXT.workplaceId]): void {
    this.terminals.set(id, { id, name, workplaces, connected: true, slots: new Map() });
    this.put({ type: 'SMC-KT' }, id, SLOTS.smckt);
  }

  terminal(id = 'T1'): SimulatedTerminal {
    const terminal = this.terminals.get(id);
    if (!terminal) throw new ProblemError('reader-unknown');
    return terminal;
  }

  /** Replaces any card in the slot. */
  put(card: Inserted, terminalId?: string, slot = SLOTS.patient): void {
    const terminal = this.terminal(terminalId);
    terminal.slots.set(slot, card);
    if (terminal.connected) this.#list(card, slot);
  }

  insert(image: CardImage, terminalId?: string, slot?: number): void {
    this.put({ type: image.type.toUpperCase(), image }, terminalId, slot);
  }

  remove(terminalId?: string, slot = SLOTS.patient): void {
    this.terminal(terminalId).slots.delete(slot);
  }

  disconnect(terminalId?: string): void {
    const terminal = this.terminal(terminalId);
    terminal.connected = false;
    for (const card of terminal.slots.values()) card.listed = card.session = undefined;
  }

  /** Connects a terminal and notices the cards in these slots, each under a new handle. */
  connect(terminalId?: string, slots = Object.values(SLOTS)): void {
    const terminal = this.terminal(terminalId);
    terminal.connected = true;
    for (const [slot, card] of terminal.slots)
      if (slots.includes(slot) && !card.listed) this.#list(card, slot);
  }

  /** Afterwards no terminal is connected, and no handle is valid. */
  restart(): void {
    this.#handles = 0;
    for (const id of this.terminals.keys()) this.disconnect(id);
  }

  async send({ call }: WireRequest): Promise<Reply> {
    return call ? this.answer(call.xml) : { status: 200, text: documents.directory() };
  }

  reset(): void {}

  close(): void {}

  async answer(xml: string): Promise<Reply> {
    try {
      const [request] = find(parseXml(xml, invalidInput), 'Body')?.children ?? [];
      if (!request) throw refusal(4000);
      const value: Values = (name) => find(request, name)?.text;
      requireContext(value);
      if (request.name.startsWith('Read')) await this.#occupyCard(value);
      else if (request.name === 'GetCards') await this.#prepareList();
      return { status: 200, text: this.#perform(request.name, value) };
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      // A card that fails the gateway's checks fails a Konnektor's under the same number.
      return { status: 500, text: documents.fault(toProblem(faultOf(error), 'en').code ?? 4000) };
    }
  }

  /** Takes the time of a read, during which any other call for that card is refused. */
  async #occupyCard(value: Values): Promise<void> {
    const card = this.#card(value('EhcHandle') ?? value('KVKHandle'));
    if (card.reading) throw refusal(4093);
    if (card.type === 'EGK') {
      if (this.#card(value('HpcHandle')).pin !== 'VERIFIED') throw refusal(3041);
      card.session ??= value('WorkplaceId');
      if (card.session !== value('WorkplaceId')) throw refusal(4017);
    }
    const online = value('PerformOnlineCheck') === 'true';
    if (online) this.onCheck?.(card);
    const ms = card.readMs ?? (online ? this.timing.checkMs : this.timing.readMs);
    if (ms === 0) return;
    const { listed } = card;
    await (card.reading = pause(ms));
    card.reading = undefined;
    // After a restart, its handle may have gone to another card.
    if (card.listed !== listed) throw refusal(4008);
  }

  async #prepareList(): Promise<void> {
    const { listMs, listWaitsForRead } = this.timing;
    if (listWaitsForRead) await Promise.all(this.#cards().flatMap(({ reading }) => reading ?? []));
    if (listMs > 0) await pause(listMs);
  }

  #perform(operation: string, value: Values): string {
    const terminals = [...this.terminals.values()];
    switch (operation) {
      case 'GetCardTerminals':
        return documents.terminals(terminals);
      case 'GetCards':
        return documents.cards(
          terminals.flatMap(({ id: terminalId, slots }) =>
            [...slots.values()].flatMap(({ listed }) => (listed ? { ...listed, terminalId } : [])),
          ),
        );
      case 'GetPinStatus':
        return documents.pinStatus(this.#card(value('CardHandle')).pin ?? 'VERIFIABLE');
      case 'ReadVSD': {
        const { image, onlineResult: result = 2 } = this.#card(value('EhcHandle'));
        if (image?.type !== 'egk') throw refusal(4051);
        const { fault } = peekAt(image);
        if (fault) throw ProblemError.from(fault);
        // Only a check that succeeded has a check value.
        const check = { at: new Date().toISOString(), result, ...(result > 2 && { checkValue: undefined }) };
        return documents.vsd(image, value('ReadOnlineReceipt') === 'true' ? buildReceipt(check) : undefined);
      }
      case 'ReadKVK': {
        const { image } = this.#card(value('KVKHandle'));
        if (image?.type !== 'kvk') throw refusal(4051);
        return documents.kvk(checkKvk(image, 'gematik').template);
      }
      default:
        throw refusal(4000);
    }
  }

  #cards(): Inserted[] {
    return [...this.terminals.values()].flatMap(({ slots }) => [...slots.values()]);
  }

  #card(handle: string | undefined): Inserted {
    const card = this.#cards().find(({ listed }) => listed && listed.handle === handle);
    if (!card) throw refusal(4008);
    return card;
  }

  #list(card: Inserted, slot: number): void {
    const { type, image, iccsn, expiresOn } = card;
    const gdo = image?.type === 'egk' ? image.files['EF.GDO'] : undefined;
    // No hand is quick enough for two insertions in one millisecond, but a program is.
    this.#lastInsertion = Math.max(Date.now(), this.#lastInsertion + 1);
    card.listed = {
      handle: `${type}-${++this.#handles}`,
      type,
      slot,
      insertTime: new Date(this.#lastInsertion).toISOString(),
      iccsn: gdo ? iccsnOf(fromHex(gdo)) : iccsn,
      expiresOn,
      holder: image && peekAt(image).card?.person.familyName,
    };
  }
}
