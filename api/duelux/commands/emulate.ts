import { basename, dirname } from 'node:path';
import { control, CONTROLS } from '../../../drivers/duelux/emulator/controls.js';
import { EmulatedGateway } from '../../../drivers/duelux/emulator/emulated-gateway.js';
import { startEmulator } from '../../../drivers/duelux/emulator/server.js';
import { type Installation, installationSchema } from '../../../drivers/duelux/installation.js';
import { EMULATOR_MAP } from '../../../drivers/duelux/maps/emulator.js';
import type { Model } from '../../../drivers/duelux/signals.js';
import { showLevel } from '../../../drivers/lighting/levels.js';
import { openYaml } from '../../../storage/site/open-yaml.js';
import { cannotListen } from '../../cli/cannot-listen.js';
import { untilSignalled } from '../../cli/conventions.js';
import { answerTypedLines } from '../../cli/typed-controls.js';

interface EmulateOptions {
  readonly model: Model;
  readonly port: number;
  readonly installation?: string;
  readonly printMap?: boolean;
}

function readInstallation(path: string): Installation {
  const file = openYaml(dirname(path), basename(path));
  return file.check(installationSchema, file.value ?? {});
}

export async function emulateDuelux({ model, port, installation, printMap }: EmulateOptions): Promise<void> {
  if (printMap) return void process.stdout.write(EMULATOR_MAP);
  const signalled = untilSignalled('once');
  const gateway = new EmulatedGateway(model, installation ? readInstallation(installation) : undefined);
  const emulator = await startEmulator(gateway, port).catch(cannotListen(port));
  gateway.on('lamp', (point, level) => console.log(`lamp ${point} = ${showLevel(level)}`));
  console.log(`ready 127.0.0.1:${emulator.port}`);
  answerTypedLines(CONTROLS, (line) => control(gateway, line));
  await signalled;
  process.stdin.destroy();
  await emulator.close();
}
