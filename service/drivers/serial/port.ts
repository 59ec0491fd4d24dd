/** The one place that touches serialport. */
import type { SerialPort } from 'serialport';
import { pause } from '../../support/time.js';
import { openingFault } from './faults.js';
import type { OpenPort } from './link.js';

/** The same bit on Linux, macOS and the BSDs, where c_iflag is the first field of struct termios. */
const INPCK = 0x10;
const TCSANOW = 0;

const LAST_WRITE_MS = 100;
const WAKING_MS = 5;

type SystemPort = Awaited<ReturnType<typeof SerialPort.binding.open>>;

/**
 * serialport sends parity but leaves its check off, and two wrong bits in one column pass the XOR of both T=1 and a KVK.
 * With the check on, the system drops a damaged byte, and the block is asked for again.
 */
async function checkParity(descriptor: number): Promise<void> {
  const { default: koffi } = await import('koffi');
  const libc = koffi.load(null);
  const termios = new Uint32Array(64);
  if (libc.func('int tcgetattr(int fd, void *termios)')(descriptor, termios) !== 0) return;
  termios[0] = (termios[0] ?? 0) | INPCK;
  libc.func('int tcsetattr(int fd, int when, void *termios)')(descriptor, TCSANOW, termios);
}

/**
 * serialport's native code calls back without MakeCallback. From Node 26.4 on, what awaits such a call runs only when
 * something else wakes the event loop, so bytes would come late. Gives a function that stops the waking.
 */
function keepPromisesRunning(port: SystemPort): () => void {
  const nothing = (): void => undefined;
  if ('poller' in port) {
    // Unlike `once`, `on` only listens, and starts no polling.
    for (const event of ['readable', 'writable']) port.poller.on(event, () => setImmediate(nothing));
    return nothing;
  }
  // Windows has no poller to listen to.
  if (parseInt(process.versions.node) < 26) return nothing;
  const timer = setInterval(nothing, WAKING_MS).unref();
  return () => clearInterval(timer);
}

export const openSystemPort: OpenPort = async ({ path, baud, parity = 'even' }, listener) => {
  const port = await import('serialport')
    .then(async ({ SerialPort }) =>
      SerialPort.binding.open({ path, baudRate: baud, dataBits: 8, parity, stopBits: 1 }),
    )
    .catch((error: unknown) => {
      throw openingFault(path, error);
    });
  // Where koffi has no binary, the port still works as it does in any other program on serialport.
  if (parity !== 'none' && process.platform !== 'win32' && port.fd !== null)
    await checkParity(port.fd).catch(() => undefined);
  // serialport raises RTS everywhere but on Windows. With the bridged cable of KBV Merkblatt 2.1, a terminal may wait
  // for it. A virtual port may have no such lines.
  if (process.platform === 'win32') await port.set({ rts: true, dtr: true }).catch(() => undefined);
  const stopWaking = keepPromisesRunning(port);

  const read = async (): Promise<never> => {
    const buffer = Buffer.alloc(1024);
    for (;;) {
      const { bytesRead } = await port.read(buffer, 0, buffer.length);
      if (bytesRead > 0) listener.data(Buffer.from(buffer.subarray(0, bytesRead)));
      buffer.fill(0, 0, bytesRead);
    }
  };
  read().catch(() => listener.lost());

  // The binding takes one write at a time.
  let writing = Promise.resolve();
  return {
    write(bytes) {
      writing = writing.then(() => port.write(Buffer.from(bytes))).catch(() => listener.lost());
    },
    async close() {
      await Promise.race([writing, pause(LAST_WRITE_MS)]);
      await port.close().catch(() => undefined);
      stopWaking();
    },
  };
};
