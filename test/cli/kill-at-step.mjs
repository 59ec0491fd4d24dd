/**
 * Preloaded into `watch`. Names each step of its work on standard error, and kills the process just before one:
 * KILL_AT is "R S", for step S of the record that follows R acknowledged ones.
 */
import fs from 'node:fs';
import http from 'node:http';
import { syncBuiltinESMExports } from 'node:module';
import process from 'node:process';

const [records, deadly] = (process.env.KILL_AT ?? '').split(' ');
const { writeSync } = fs;
let acknowledged = 0;
let asked = false;
let opened;

function step(name) {
  if (acknowledged === Number(records) && name === deadly) process.kill(process.pid, 'SIGKILL');
  writeSync(2, `step ${name}\n`);
}

for (const call of ['open', 'writeFile', 'fsync', 'link', 'rm']) {
  const real = fs[`${call}Sync`];
  fs[`${call}Sync`] = (target, ...rest) => {
    if (call === 'open') opened = String(target).endsWith('.tmp') ? 'draft' : 'folder';
    if (asked) step(`${call}-${opened}`);
    return real(target, ...rest);
  };
}

const { request } = http;
http.request = (url, options, onAnswer) => {
  // The service's proof comes before each request, and changes nothing.
  if (url.pathname === '/v1/proof') return request(url, options, onAnswer);
  const name = /read|acknowledge/.exec(url)?.[0] ?? 'format';
  asked = true;
  step(`${name}-begin`);
  return request(url, options, (answer) => {
    step(`${name}-answered`);
    if (name === 'acknowledge' && answer.statusCode === 204) acknowledged++;
    onAnswer(answer);
  }).on('finish', () => step(`${name}-sent`));
};
syncBuiltinESMExports();
