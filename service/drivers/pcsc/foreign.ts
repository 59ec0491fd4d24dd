/** Cards that are known to be no patient's before anything is sent to them. Whatever might be one is not listed. */
import type { Fault } from '../../core/problems/fault.js';
import { toHex } from '../../support/bytes.js';

/** Security keys. Each is its own reader, and its ATR often spells its name, which also tells it on an NFC reader. */
const KEYS = /yubikey|yubico|nitrokey|canokey|solokeys|gnuk|onlykey/i;

/** Readers whose card is part of the computer: its TPM, or the SIM of its modem. */
const BUILT_IN = /windows hello|microsoft uicc|microsoft virtual smart ?card/i;

/**
 * Door badges and other contactless memory cards, in the ATR that PC/SC part 3 makes up for them. Its last byte here
 * names ISO 14443 A or B, ISO 15693, FeliCa or 125 kHz. A KVK has 0D to 10 there, and an eGK never has this form.
 */
const BADGE = /^3b8f8001804f0ca000000306(?:0[1-35-79a-c]|11|40)/;

export function isForeign(readerName: string, atr: Uint8Array): boolean {
  if (BADGE.test(toHex(atr))) return true;
  return BUILT_IN.test(readerName) || KEYS.test(readerName) || KEYS.test(Buffer.from(atr).toString('latin1'));
}

export const LEFT_ALONE: Fault = {
  reason: 'card-unsupported',
  detail: {
    de: 'Der Name des Lesegeräts oder der ATR zeigt, dass dies keine Versichertenkarte ist. Sie bleibt unberührt, solange tryAllCards nicht gesetzt ist.',
    en: "The reader's name or the ATR shows that this is no health card. It is left alone unless tryAllCards is set.",
  },
};
