import { CT_SW, SLOT_STATUS, STATUS_TAG } from '../../ctbcs/commands.js';
import { encodeResponse, SW, type Command } from '../../../core/iso7816/apdu.js';
import { concat } from '../../../support/bytes.js';
import type { VirtualCard } from '../card.js';
import { answerTerminalCommand, slotAt, type VirtualTerminal } from './virtual-terminal.js';

export interface StationaryOptions {
  slots?: number;
  /** How GET STATUS answers. `none` is a terminal of the first generation. */
  status?: 'wrapped' | 'bare' | 'none';
  /** The one value that GET STATUS gives for every card, active or not. */
  alwaysShows?: number;
  /** False: EJECT ICC answers 9000 whether or not the card is taken. */
  sensesRemoval?: boolean;
  /** False: RESET CT and EJECT ICC leave the card in the contacts, where REQUEST ICC finds it again. */
  pushesOut?: boolean;
  /** GET STATUS calls a slot empty whose card was pushed out and not yet taken. */
  hidesPushedOut?: boolean;
}

/** `mute` is a card that does not answer to reset. One that is `out` of the contacts lies in the mouth until it is taken. */
type Content = { card: VirtualCard | 'mute'; active: boolean; out?: boolean } | undefined;

const MODEL = Buffer.from('DESIMSTAT  1.0 ');

/** A stationary terminal. The VK module for memory cards is part of the virtual card. */
export class VirtualStationaryTerminal implements VirtualTerminal {
  readonly #slots: Content[];

  constructor(private readonly options: StationaryOptions = {}) {
    this.#slots = Array.from({ length: options.slots ?? 1 }, () => undefined);
  }

  /** Replaces whatever is in the slot. */
  insert(card: VirtualCard | 'mute', slot = 1): void {
    this.#slots[slot - 1] = { card, active: false };
  }

  remove(slot = 1): void {
    this.#slots[slot - 1] = undefined;
  }

  isPushedOut(slot = 1): boolean {
    return this.#slots[slot - 1]?.out ?? false;
  }

  /** Cuts the power to every card, as a restart does. */
  powerDown(): void {
    for (const content of this.#slots) if (content) content.active = false;
  }

  answer(to: number, apdu: Uint8Array): Uint8Array {
    const slot = slotAt(to);
    if (slot !== undefined) {
      const content = this.#slots[slot - 1];
      if (!content || content.out) return encodeResponse(CT_SW.noCard);
      return content.active && content.card !== 'mute'
        ? content.card.answer(apdu)
        : encodeResponse(CT_SW.cardInactive);
    }
    const inSlot =
      (handle: (content: Content) => number) =>
      ({ p1 }: Command) =>
        p1 >= 1 && p1 <= this.#slots.length ? handle(this.#slots[p1 - 1]) : SW.wrongParameters;
    return answerTerminalCommand(apdu, {
      resetCt: (command) => {
        if (command.p1 === 0) return this.#reset();
        // KBV Merkblatt 3.1 knows no unit but the terminal.
        return this.options.status === 'none' ? SW.wrongParameters : inSlot(activate)(command);
      },
      requestIcc: inSlot((content) => (content?.active ? CT_SW.alreadyActive : activate(content))),
      ejectIcc: inSlot((content) => this.#eject(content)),
      getStatus: ({ p2 }) => this.#status(p2),
    });
  }

  #reset(): number {
    for (const content of this.#slots) this.#release(content);
    return CT_SW.stationary;
  }

  /** KBV Merkblatt 3.1 and 3.3. */
  #release(content: Content): void {
    if (content) Object.assign(content, { active: false, out: this.options.pushesOut ?? true });
  }

  #eject(content: Content): number {
    this.#release(content);
    if (this.options.sensesRemoval === false) return SW.ok;
    return content ? CT_SW.timeOver : CT_SW.cardTaken;
  }

  #status(tag: number): Uint8Array | number {
    const { status = 'wrapped', alwaysShows, hidesPushedOut } = this.options;
    if (status === 'none') return SW.wrongInstruction;
    if (tag !== STATUS_TAG.slots && tag !== STATUS_TAG.manufacturer) return SW.wrongParameters;
    const shown = (content: Content): number =>
      content && !(content.out && hidesPushedOut)
        ? (alwaysShows ?? SLOT_STATUS[content.active ? 'active' : 'inactive'])
        : SLOT_STATUS.empty;
    const value = tag === STATUS_TAG.slots ? Uint8Array.from(this.#slots, shown) : MODEL;
    return encodeResponse(SW.ok, status === 'bare' ? value : concat(Uint8Array.of(tag, value.length), value));
  }
}

function activate(content: Content): number {
  if (!content || content.out) return CT_SW.timeOver;
  if (content.card === 'mute') return CT_SW.resetFailed;
  content.card.reset();
  content.active = true;
  return content.card.technology === 'memory' ? CT_SW.memoryCard : CT_SW.processorCard;
}
