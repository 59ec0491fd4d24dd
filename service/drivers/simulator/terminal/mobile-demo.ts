import { createTerminalDriver } from '../../ctbcs/driver.js';
import type { CardImage } from '../../../core/model/image.js';
import { readerId, type Driver } from '../../../readers/driver.js';
import { VirtualMobileTerminal } from './mobile.js';
import { directLink } from './virtual-terminal.js';

export const MOBILE_READER_ID = readerId('simulator', 'mobile');

export interface MobileDemo {
  driver: Driver;
  store(record: CardImage): void;
  setLocked(locked: boolean): void;
  /** How many records the terminal holds. */
  count(): number;
}

/** The demo's mobile terminal: the real CT-BCS layer on a virtual terminal. */
export function createMobileDemo(records: readonly CardImage[] = []): MobileDemo {
  const terminal = new VirtualMobileTerminal(records);
  return {
    driver: createTerminalDriver({
      id: MOBILE_READER_ID,
      name: 'Simulator (mobil)',
      transport: 'simulator',
      link: directLink(terminal),
    }),
    store: (record) => void terminal.records.push(record),
    setLocked: (locked) => void (terminal.locked = locked),
    count: () => terminal.records.length,
  };
}
