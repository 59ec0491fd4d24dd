/** What is known of one slot's device. It passes the driver's observations on to the stays, and notices silence. */
import type { Reader } from '../../core/model/reader.js';
import type { Fault } from '../../core/problems/fault.js';
import type { Observation, Slot } from '../driver.js';
import type { Seen } from '../stays/stays.js';
import type { ReaderHost } from './host.js';

export type Device =
  /** Its driver has not yet said what is in the slot. */
  | { is: 'starting' }
  /** There was a gap in the watch, and the driver has said nothing since. */
  | { is: 'resuming'; sinceMs: number }
  | { is: 'offline' | 'undetermined'; fault: Fault }
  | { is: 'empty' | 'present' | 'unsensed' };

/** What an observation means for the card on offer. */
export type Change =
  | 'none'
  /** The device has confirmed its card, after requests had to wait for that. */
  | 'confirmed'
  /** The card stays on offer, and from now on only reads can tell when it leaves. */
  | 'no-longer-sensed'
  /** The card may still be there, but nobody can say so. */
  | 'gap'
  /** A card was seen to arrive. */
  | 'arrival'
  /** The slot is empty, or its card has to be read again. */
  | 'other';

const SEEN = {
  present: 'card',
  swapped: 'swap',
  'different-card': 'different-card',
  interrupted: 'doubt',
} as const satisfies Record<string, Seen>;

export class DeviceWatch {
  #device: Device = { is: 'starting' };
  #kind: Reader['kind'];
  /** When the device last showed what is in the slot. */
  #seenAtMs = -Infinity;
  /** Its card was withdrawn because the device has stopped confirming it. */
  #silent = false;

  constructor(
    private readonly slot: Slot,
    private readonly host: ReaderHost,
  ) {
    this.#kind = slot.kind;
  }

  get device(): Device {
    return this.#device;
  }

  /** As of the last report. A terminal can be switched between the two kinds. */
  get kind(): Reader['kind'] {
    return this.#kind;
  }

  report(observation: Observation): Change {
    const nowMs = this.host.now().ms;
    if (this.#kind !== this.slot.kind) {
      this.#gap(nowMs);
      [this.#kind, this.#device] = [this.slot.kind, { is: 'starting' }];
    }
    const before = this.#device;
    switch (observation.state) {
      case 'gap':
        return this.interrupt(nowMs) ? 'gap' : 'none';
      case 'offline':
      case 'undetermined':
        this.#gap(nowMs);
        this.#device = { is: observation.state, fault: observation.fault };
        return JSON.stringify(before) === JSON.stringify(this.#device) ? 'none' : 'gap';
      case 'unsensed':
        this.#device = { is: 'unsensed' };
        if (before.is === 'unsensed') return 'none';
        // Only after a read does a terminal show that it cannot sense a removal.
        return before.is === 'present' ? 'no-longer-sensed' : 'other';
      case 'empty':
        this.#device = { is: 'empty' };
        this.confirm();
        this.observe('empty');
        return before.is === 'empty' ? 'none' : 'other';
      default:
        return this.#reportCard(SEEN[observation.state], nowMs);
    }
  }

  /** Tells the stays what was seen. Gives true for a card that was seen to arrive. Mobile records have no stay. */
  observe(seen: Seen): boolean {
    return this.#kind === 'stationary' && this.host.stays.observe(this.slot.id, seen, this.host.now());
  }

  /** The device has just answered, so what it last showed still holds. */
  confirm(): void {
    this.#seenAtMs = this.host.now().ms;
    this.#silent = false;
  }

  /** Nobody has watched the slot since `sinceMs`, or since the device last answered. Gives false if nobody was. */
  interrupt(sinceMs: number): boolean {
    const { is } = this.#device;
    this.#gap(sinceMs);
    if (is !== 'present' && is !== 'empty') return is === 'unsensed';
    this.#device = { is: 'resuming', sinceMs: this.host.now().ms };
    this.#silent = false;
    return true;
  }

  /** The device is slow to confirm its card, which is not handed over meanwhile. */
  isUnconfirmed(nowMs: number): boolean {
    return (
      !this.slot.watched && this.#kind === 'stationary' && nowMs - this.#seenAtMs > this.host.timing.confirmMs
    );
  }

  /** Gives true once the device has been silent for too long. That counts as a gap. */
  hasGoneSilent(nowMs: number, offersCard: boolean): boolean {
    const device = this.#device;
    if (device.is === 'empty') this.host.stays.watchedUntil(this.slot.id, this.#watchedUntil(nowMs));
    const silent =
      device.is === 'resuming'
        ? nowMs - device.sinceMs > this.host.timing.confirmMs
        : offersCard && this.isUnconfirmed(nowMs - (this.slot.slowConfirmationMs ?? 0));
    if (!silent || this.#silent) return false;
    this.#gap(nowMs);
    return (this.#silent = true);
  }

  #reportCard(seen: Seen, nowMs: number): Change {
    const isKnown = this.#device.is === 'present' && !this.#silent;
    const wasUnconfirmed = this.isUnconfirmed(nowMs);
    this.#device = { is: 'present' };
    this.confirm();
    if (isKnown && seen === 'card') return wasUnconfirmed ? 'confirmed' : 'none';
    return this.observe(seen) ? 'arrival' : 'other';
  }

  #watchedUntil(ms: number): number {
    return this.slot.watched ? ms : Math.min(ms, this.#seenAtMs);
  }

  #gap(sinceMs: number): void {
    if (this.#kind === 'stationary') this.host.stays.gap(this.slot.id, this.#watchedUntil(sinceMs));
  }
}
