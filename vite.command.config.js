// Node.js takes about a millisecond to load a module, and a start needs some 900. This packs the compiled command, and
// the libraries that most starts use, into a few files.
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const COMPILED = here('dist/');
const OUT = here('dist/command');

const NATIVE = ['better-sqlite3'];
/** Of iconv-lite, only the tables wait to be asked for. */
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

export default defineConfig({
  root: here('.'),
  publicDir: false,
  plugins: [keepPlaces, noDebug],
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
