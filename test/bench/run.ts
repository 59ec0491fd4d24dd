/** `npm run bench [NAME...]`. It exits with 1 if a figure misses its bound. docs/contributors/performance.md has the method. */
import { cpus } from 'node:os';
import { contactlessRead } from './contactless.js';
import { manyClients, pollRate } from './http.js';
import { startAndIdle } from './idle.js';
import { konnektorRead } from './konnektor.js';
import { eightReaders } from './pcsc.js';
import { underPipelining } from './pipelining.js';
import { mobileRecords, newestNode, serialEgk, serialKvk } from './serial.js';
import { againstOthers, awkwardReaders } from './usb.js';

const BENCHMARKS = {
  againstOthers,
  awkwardReaders,
  contactlessRead,
  serialEgk,
  serialKvk,
  newestNode,
  mobileRecords,
  konnektorRead,
  pollRate,
  eightReaders,
  manyClients,
  underPipelining,
  startAndIdle,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (!names.every((name) => name in BENCHMARKS))
  throw new Error(`There are: ${Object.keys(BENCHMARKS).join(', ')}`);

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}\n`);
for (const name of names) await BENCHMARKS[name]();
