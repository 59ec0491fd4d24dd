/** A USB reader of the CCID class (USB CCID 1.1, chapters 5 and 6), behind usbshim.c. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import { pause } from '../../service/support/time.js';
import { t1Card } from './t1-card.js';

/** From the descriptors that libccid's authors collect. `features` holds the level of exchange. */
export const MODELS = {
  SCR3310: { usb: '04e6/5116', features: 0x000100ba, ifsd: 252, message: 271 },
  ACR38U: { usb: '072f/90cc', features: 0x00010030, ifsd: 254, message: 271 },
  'Cherry ST-2xxx': { usb: '046a/003e', features: 0x000100ba, ifsd: 254, message: 270 },
  'Omnikey 3021': { usb: '076b/3021', features: 0x000207b2, ifsd: 254, message: 271 },
  'CLOUD 2700 R': { usb: '04e6/5810', features: 0x000404ba, ifsd: 254, message: 271 },
  ACR122U: { usb: '072f/2200', features: 0x00020040, ifsd: 256, message: 271 },
};

const LEVEL = { tpdu: 1, shortApdu: 2, extendedApdu: 4 };
const REQUEST = { setParameters: 0x61, powerOn: 0x62, powerOff: 0x63, status: 0x65, transfer: 0x6f };
const REPLY = { data: 0x80, status: 0x81, parameters: 0x82 };
const ERROR = { unsupported: 0x00, overrun: 0xfc, mute: 0xfe };
const HEADER = 10;
const GO_ON = 0x10;

function identityOf({ usb, features, ifsd, message }, serial) {
  const bytes = Buffer.alloc(4 + 54 + 64);
  bytes.write(serial, 4 + 54, 63);
  usb.split('/').forEach((id, index) => bytes.writeUInt16LE(parseInt(id, 16), 2 * index));
  const descriptor = bytes.subarray(4);
  descriptor.set([54, 0x21, 0x10, 0x01, 0, 0x07]);
  const fields = { 6: 3, 10: 4000, 14: 4000, 19: 10_752, 23: 344_086, 28: ifsd, 40: features, 44: message };
  for (const [offset, value] of Object.entries(fields)) descriptor.writeUInt32LE(value, Number(offset));
  return bytes;
}

function send(socket, bytes) {
  socket?.write(Buffer.from([bytes.length & 0xff, bytes.length >> 8, ...bytes]));
}

export class CcidReader {
  /** The APDUs since the last insertion, as `{ command, answer, receivedAt, answeredAt }`. */
  commands = [];
  powerUps = 0;
  #card;
  #hooks = {};
  /** Set while the card has power. */
  #session;
  #server;
  #pipes = [];

  constructor(model, serial, socketPath) {
    Object.assign(this, { model, serial, socketPath, level: model.features >> 16 });
  }

  async plug() {
    this.#server = createServer((socket) => this.#accept(socket));
    await once(this.#server.listen(this.socketPath), 'listening');
  }

  /** The card stays in, without power. */
  unplug() {
    this.#server?.close();
    this.#server = this.#session = undefined;
    for (const pipe of this.#pipes.splice(0)) pipe.destroy();
  }

  /**
   * Hooks: `delayMs(command, answer)`; `before(number)`, which runs before each APDU and may give the name of a
   * failure; `mutePowerUps` and `failedNegotiations`, which say how many of the first go wrong.
   */
  insert(card, hooks = {}) {
    [this.#card, this.#hooks, this.#session, this.commands, this.powerUps] = [
      card,
      { ...hooks },
      undefined,
      [],
      0,
    ];
    send(this.#pipes[1], [0x50, 0x03]);
  }

  pull() {
    this.#card = this.#session = undefined;
    send(this.#pipes[1], [0x50, 0x02]);
  }

  #accept(socket) {
    socket.on('error', () => undefined);
    // A new pcscd begins with the bulk pipes again.
    if (this.#pipes.length === 2) this.#pipes = [];
    if (this.#pipes.push(socket) === 2) return;
    send(socket, identityOf(this.model, this.serial));
    let unread = Buffer.alloc(0);
    socket.on('data', (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      for (let end; unread.length >= 2 && unread.length >= (end = 2 + unread.readUInt16LE());) {
        void this.#reply(socket, unread.subarray(2, end));
        unread = unread.subarray(end);
      }
    });
  }

  async #reply(socket, message) {
    const result = await this.#perform(message);
    if (!result) return;
    const { type = REPLY.data, data = [], error, last = 0 } = result;
    const status = (this.#session ? 0 : this.#card ? 1 : 2) | (error === undefined ? 0 : 0x40);
    const length = [data.length & 0xff, data.length >> 8, 0, 0];
    send(socket, [type, ...length, message[5], message[6], status, error ?? 0, last, ...data]);
  }

  #perform(message) {
    const data = message.subarray(HEADER);
    switch (message[0]) {
      case REQUEST.powerOn:
        return this.#powerOn();
      case REQUEST.powerOff:
        this.#session = undefined;
        return { type: REPLY.status };
      case REQUEST.status:
        return { type: REPLY.status };
      case REQUEST.setParameters:
        if (!this.#session || this.#hooks.failedNegotiations-- > 0)
          return { type: REPLY.parameters, error: ERROR.mute };
        this.#session.protocol = message[7];
        return { type: REPLY.parameters, data, last: message[7] };
      case REQUEST.transfer:
        return this.#transfer(data, message[8]);
      default:
        return { type: REPLY.status, error: ERROR.unsupported };
    }
  }

  #powerOn() {
    this.#session = undefined;
    this.powerUps++;
    if (!this.#card || this.#hooks.mutePowerUps-- > 0) return { error: ERROR.mute };
    this.#card.reset();
    this.#session = { t1: t1Card((command) => this.#exchange(command)), unsent: [] };
    return { data: this.#card.atr };
  }

  async #transfer(data, levelParameter) {
    const session = this.#session;
    if (!session) return { error: ERROR.mute };
    const room = this.model.message - HEADER;
    if (levelParameter === GO_ON) {
      const part = session.unsent.splice(0, room);
      return { data: part, last: session.unsent.length > 0 ? 3 : 2 };
    }
    // A card accepts a PPS request by repeating it.
    if (data[0] === 0xff && data.length <= 4) return { data };
    const inBlocks = this.level === LEVEL.tpdu && session.protocol === 1;
    const answer = await (inBlocks ? session.t1(data) : this.#exchange(Uint8Array.from(data)));
    if (answer === 'hang') return undefined;
    if (answer === 'power-lost') this.#session = undefined;
    if (typeof answer === 'string' || session !== this.#session) return { error: ERROR.mute };
    if (answer.length <= room) return { data: answer };
    if (this.level !== LEVEL.extendedApdu) return { error: ERROR.overrun };
    session.unsent = [...answer];
    return { data: session.unsent.splice(0, room), last: 1 };
  }

  async #exchange(command) {
    const [card, hooks, logged] = [this.#card, this.#hooks, { command, receivedAt: performance.now() }];
    const number = this.commands.push(logged);
    const answer = hooks.before?.(number) ?? card.answer(command);
    if (hooks.delayMs) await pause(hooks.delayMs(command, typeof answer === 'string' ? [] : answer));
    Object.assign(logged, { answer, answeredAt: performance.now() });
    return answer;
  }
}
