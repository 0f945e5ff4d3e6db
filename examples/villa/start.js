// Runs the villa with an emulated DALI gateway beside it. Further arguments go to `castellan run`.
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseDocument } from 'yaml';
import { defaultInstallation, EmulatedGateway } from '../../dist/drivers/duelux/emulator/emulated-gateway.js';
import { startEmulator } from '../../dist/drivers/duelux/emulator/server.js';
import { showLevel } from '../../dist/drivers/lighting/levels.js';

const PORT_SETTING = ['ioServers', 'dali', 'port'];

const villa = fileURLToPath(new URL('.', import.meta.url));
const settings = parseDocument(readFileSync(join(villa, 'site.yaml'), 'utf8'));

/** The same villa, with its gateway on another port. */
function movedTo(port) {
  const site = mkdtempSync(join(tmpdir(), 'villa-'));
  process.on('exit', () => rmSync(site, { recursive: true, force: true }));
  settings.setIn(PORT_SETTING, port);
  writeFileSync(join(site, 'site.yaml'), String(settings));
  for (const name of readdirSync(villa)) if (name !== 'site.yaml') symlinkSync(join(villa, name), join(site, name));
  return site;
}

const { channels, ...program } = defaultInstallation('dlcp4');
const gateway = new EmulatedGateway('dlcp4', { ...program, channels: { 1: channels[1] } });
const wanted = Number(settings.getIn(PORT_SETTING));
const emulator = await startEmulator(gateway, wanted).catch(() => startEmulator(gateway, 0));
const address = `http://127.0.0.1:${emulator.port}`;
gateway.on('lamp', (point, level) => console.error(`gateway: lamp ${point} = ${showLevel(level)}`));
console.error(`gateway: its lamps are at ${address}/`);
console.error(`gateway: walk up the stairs with  curl -d "press 1.di2.1" ${address}/control`);

const site = emulator.port === wanted ? villa : movedTo(emulator.port);
process.argv.splice(2, 0, 'run', site, '--data', join(villa, 'data'));
try {
  await import('../../dist/command/castellan.js');
} finally {
  await emulator.close();
}
