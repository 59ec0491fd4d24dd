import type { Activation, CardChannel } from '../sequences/channel.js';
import { isLongRead } from '../sequences/habits.js';
import type { Binding, Method, Result } from './binding.js';
import { problemOf, translated } from './errors.js';
import { NativeError } from './native-error.js';
import type { PlatformName } from './platforms.js';

export type Call = <M extends Method>(method: M, ...args: Parameters<Binding[M]>) => Promise<Result<M>>;

/**
 * The line to one connected card. It stays cut from the moment that the card may have changed. After a command that
 * merely failed, the same card has been reset.
 */
export class Channel implements CardChannel {
  readonly activation: Activation;
  #cut?: { by: unknown };

  constructor(
    atr: Uint8Array,
    private readonly call: Call,
    private readonly platform: PlatformName,
  ) {
    this.activation = { by: 'reader', atr };
  }

  readonly transmit = async (command: Uint8Array): Promise<Uint8Array> => {
    try {
      return await this.#exchange(command);
    } catch (error) {
      throw translated(error, this.platform);
    }
  };

  /** Throws unless every answer so far came from one card that was not reset, whatever the caller made of them. */
  async confirm(): Promise<void> {
    await this.#orCut(() => this.call('confirm'));
  }

  close(): void {
    this.#cut ??= { by: new NativeError('SCARD_E_CANCELLED', 'transmit') };
  }

  async #exchange(command: Uint8Array): Promise<Uint8Array> {
    const answer = await this.#orCut(async () => {
      const result = await this.call('transmit', command).catch((error: unknown) => this.#ifMere(error));
      if (result instanceof NativeError || result.length > 0) return result;
      // pcsc-lite reports success for a card that is pulled in mid-command. So do readers whose buffer is too small,
      // and the ACR122U for a command with extended lengths.
      if (isLongRead(command)) return new NativeError('other', 'SCardTransmit: 0 bytes');
      throw new NativeError('empty-answer', 'SCardTransmit');
    });
    if (!(answer instanceof NativeError)) return answer;
    // A driver may have powered the card down, and PC/SC would take that for a removal once we let go.
    await this.#orCut(() => this.call('revive'));
    throw answer;
  }

  /** Gives back a failure that says nothing about the card, and throws any other. */
  #ifMere(error: unknown): NativeError {
    if (error instanceof NativeError && problemOf(error, this.platform).fault.reason === 'reader-fault')
      return error;
    throw error;
  }

  async #orCut<T>(call: () => Promise<T>): Promise<T> {
    if (this.#cut) throw this.#cut.by;
    try {
      return await call();
    } catch (error) {
      this.#cut ??= { by: error };
      throw error;
    }
  }
}
