import * as Type from 'typebox';
import { packagedFile } from '../packaged-file.js';
import { type Route, route } from '../route.js';

/** The page holds a token with the owner's rights, so it runs nothing but its own script, and no string can become markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'x-frame-options': 'DENY',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
};

function asset(path: string, operationId: string, mediaType: string, summary: string): Route {
  const read = packagedFile(`dist/console${path === '/' ? '/index.html' : path}`);
  return route({
    method: 'GET',
    path,
    operationId,
    summary,
    access: 'open',
    answer: { description: 'The same for everybody', content: { [mediaType]: Type.String() } },
    handle: async () => ({
      body: await read(),
      contentType: `${mediaType}; charset=utf-8`,
      headers: HEADERS,
    }),
  });
}

export const CONSOLE_ROUTES: readonly Route[] = [
  asset('/', 'console', 'text/html', 'The console'),
  asset('/console.js', 'consoleScript', 'text/javascript', "The console's script"),
  asset('/console.css', 'consoleStyle', 'text/css', "The console's style sheet"),
  asset('/icon.svg', 'consoleIcon', 'image/svg+xml', "The console's icon"),
];
