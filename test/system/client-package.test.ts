/** egk-gateway-client, installed from its tarball into an empty project. */
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import http from 'node:http';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startTestGateway } from '../../service/testing/index.js';
import { launchChromium, openPage, shows } from './browser.js';
import { CLIENT_TARBALL } from './install-files.js';
import { vendorProject, vendorTool } from './vendor-project.js';

const project = vendorProject(CLIENT_TARBALL);
let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

async function gatewayWithCard(options) {
  const gateway = await startTestGateway(options);
  onTestFinished(gateway.stop);
  await gateway.insert('egk');
  return gateway;
}

test('it brings one dependency, and nothing of the service', () => {
  const installed = readdirSync(project.file('node_modules')).filter((name) => !name.startsWith('.'));
  expect(installed).toEqual(['egk-gateway-client', 'ws']);
});

test('publint has no objection', async () => {
  expect(await project.node(vendorTool('publint'), '--strict', CLIENT_TARBALL)).toContain('All good');
});

test('arethetypeswrong has no objection', async () => {
  const report = await project.node(vendorTool('attw'), '--no-definitely-typed', CLIENT_TARBALL);
  expect(report).toContain('No problems found');
});

const IMPORT = "import { GatewayClient, GatewayError } from 'egk-gateway-client';";
const REQUIRE = "const { GatewayClient, GatewayError } = require('egk-gateway-client');";

test.each([
  ['ES modules', 'program.mjs', IMPORT, []],
  // Without the flag, this Node would load the ES modules for `require` too.
  ['CommonJS', 'program.cjs', REQUIRE, ['--no-experimental-require-module']],
])('a program in %s gets a card, a problem and an event', async (_, file, head, flags) => {
  const { url, token } = await gatewayWithCard();
  project.write(
    file,
    `${head}
    const gateway = new GatewayClient(${JSON.stringify({ url, token })});
    gateway.next().then(async (card) => {
      const error = await gateway.next({ waitSeconds: 0 }).catch((error) => error);
      const subscription = gateway.subscribe({
        onEvent({ type }) {
          console.log(card.person.familyName, error instanceof GatewayError, error.reason, type);
          subscription.close();
        },
      });
    });`,
  );
  expect(await project.node(...flags, file)).toBe('Hößler true card-already-read snapshot');
});

test('a program that both imports and requires it has one GatewayError', async () => {
  project.write(
    'both.cjs',
    `${REQUIRE} import('egk-gateway-client').then((imported) => console.log(imported.GatewayError === GatewayError));`,
  );
  expect(await project.node('both.cjs')).toBe('true');
});

/** Opens a page with this script, whose origin is approved by a gateway with a card. `body` gets that gateway's URL. */
async function pageWith(script, body) {
  const server = http.createServer(({ url }, response) => {
    const isScript = url === '/script.js';
    response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html; charset=utf-8');
    response.end(isScript ? script : `<!doctype html>${body(gateway.url)}<script src="/script.js"></script>`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  const gateway = await gatewayWithCard({ approveOrigins: [origin] });
  return { gateway, page: await openPage(browser, origin) };
}

async function bundled(contents) {
  const stdin = { contents, resolveDir: project.folder };
  return (await build({ stdin, bundle: true, minify: true, write: false })).outputFiles[0].text;
}

test('a bundled page pairs and reads a card', async () => {
  const script = await bundled(`${IMPORT}
    const output = document.querySelector('output');
    const gateway = new GatewayClient({ url: output.dataset.url });
    gateway.pair({ name: 'Praxis', onCode() {} })
      .then(() => gateway.next())
      .then((card) => (output.value = card.person.familyName));`);
  const { page } = await pageWith(script, (url) => `<output data-url="${url}"></output>`);
  await shows(page, 'Hößler');
  expect(page.errors).toEqual([]);
});

const withElement = (url) => `<egk-reader url="${url}"></egk-reader><output></output>
  <script>
    addEventListener('card', ({ detail }) => (document.querySelector('output').value = detail.person.familyName));
  </script>`;

test("a bundle keeps the element, whose problems are of the client's own class", async () => {
  const script = await bundled(`${IMPORT} import 'egk-gateway-client/element';
    addEventListener('problem', ({ detail }) => {
      document.querySelector('output').value = [detail.reason, detail instanceof GatewayError].join(' ');
    });`);
  const { page, gateway } = await pageWith(script, withElement);
  await shows(page.locator('body > output'), 'Hößler');
  await gateway.insert('egk-blocked');
  await shows(page.locator('body > output'), 'egk-blocked true');
  expect(page.errors).toEqual([]);
});

test('a plain script tag loads the element as one file', async () => {
  const script = readFileSync(project.file('node_modules/egk-gateway-client/egk-reader.js'));
  const { page } = await pageWith(script, withElement);
  await shows(page.locator('body > output'), 'Hößler');
  expect(page.errors).toEqual([]);
});

test('a server can import and require the element', async () => {
  const program = `require('egk-gateway-client/element');
    import('egk-gateway-client/element').then(() => console.log(typeof customElements));`;
  expect(await project.node('--eval', program)).toBe('undefined');
});
