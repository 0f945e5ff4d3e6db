// Node.js takes about a millisecond to load a module, and a start needs some 900. This packs the compiled command, and
// the libraries that most starts use, into a few files.
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const COMPILED = here('dist/');
const OUT = here('dist/command');

const NATIVE = ['better-sqlite3'];
const LOADED_ON_DEMAND = [
  ...['acorn', 'iconv-lite', 'nodemailer', 'pino', 'prom-client', 'ws'],
  ...['@bacnet-js/client', '@zip.js/zip.js', 'csv-parse', 'saxes'],
  ...['@nats-io/jetstream', '@nats-io/kv', '@nats-io/transport-node'],
];
/** Fastify's JSON Schema compilers and its test client. */
const NEVER_LOADED = ['@fastify/ajv-compiler', '@fastify/fast-json-stringify-compiler', 'light-my-request'];

/** Our modules find their neighbours, such as a worker's file, from their own place, which must not move with them. */
const keepPlaces = {
  name: 'keep-places',
  transform: (code, id) =>
    id.startsWith(COMPILED)
      ? code.replaceAll('import.meta.url', `new URL(${JSON.stringify(relative(OUT, id))}, import.meta.url).href`)
      : undefined,
};

/** mqtt.js calls `debug` some twenty times for each packet, which costs even while it is off, and would print passwords. */
const noDebug = {
  name: 'no-debug',
  enforce: 'pre',
  resolveId: (id) => (id === 'debug' ? '\0no-debug.cjs' : undefined),
  load: (id) => (id === '\0no-debug.cjs' ? 'const silent = () => {}; module.exports = () => silent;' : undefined),
};

const MQTT_STAND_INS = {
  mqtt: `exports.MqttClient = require(${JSON.stringify(here('node_modules/mqtt/build/lib/client.js'))}).default;`,
  'worker-timers': '',
};

/** The driver opens its own sockets, so of mqtt.js it needs the client alone: no websocket, SOCKS or browser's timers. */
const mqttClientAlone = {
  name: 'mqtt-client-alone',
  enforce: 'pre',
  resolveId: (id) => (Object.hasOwn(MQTT_STAND_INS, id) ? `\0only-${id}.cjs` : undefined),
  load: (id) => MQTT_STAND_INS[/^\0only-(.*)\.cjs$/.exec(id)?.[1]],
};

/** V8 keeps each file's text, at two bytes a character if a single one lies beyond Latin-1. */
const narrowText = {
  name: 'narrow-text',
  generateBundle(_, files) {
    const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const chunk of Object.values(files).filter(({ type }) => type === 'chunk')) {
      if (/\\[\u0100-\uffff]|String\.raw`[^`]*[\u0100-\uffff]/.test(chunk.code)) continue;
      chunk.code = chunk.code.replace(/[\u0100-\uffff]/g, escaped);
    }
  },
};

/** Which of our modules and which libraries each file holds, so that what a site loads can be told. */
const contents = {
  name: 'contents',
  generateBundle(_, files) {
    const held = ({ modules }) =>
      Object.entries(modules).flatMap(([id, { renderedLength }]) =>
        renderedLength > 0 && !id.startsWith('\0') ? relative(here('.'), id) : [],
      );
    const chunks = Object.values(files).filter(({ type }) => type === 'chunk');
    const source = JSON.stringify(Object.fromEntries(chunks.map((chunk) => [chunk.fileName, held(chunk)])));
    this.emitFile({ type: 'asset', fileName: 'contents.json', source });
  },
};

export default defineConfig({
  root: here('.'),
  publicDir: false,
  plugins: [keepPlaces, noDebug, mqttClientAlone, narrowText, contents],
  ssr: { noExternal: true, external: [...NATIVE, ...LOADED_ON_DEMAND, ...NEVER_LOADED] },
  build: {
    ssr: here('dist/api/cli/main.js'),
    target: 'node20',
    outDir: OUT,
    license: { fileName: 'licenses.md' },
    rolldownOptions: {
      output: { entryFileNames: 'castellan.js', chunkFileNames: '[name]-[hash].js', comments: false },
    },
  },
});
