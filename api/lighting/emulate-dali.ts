import { control, CONTROLS } from '../../drivers/dali/emulator/controls.js';
import { EmulatedLine, REAL_FRAME_MS, usualInstallation } from '../../drivers/dali/emulator/emulated-line.js';
import { serveFoxtron } from '../../drivers/dali/emulator/foxtron-server.js';
import { serveLunatone } from '../../drivers/dali/emulator/lunatone-server.js';
import { CURVES } from '../../drivers/dali/values.js';
import { showLevel } from '../../drivers/lighting/levels.js';
import { cannotListen } from '../cli/cannot-listen.js';
import { untilSignalled } from '../cli/conventions.js';
import { answerTypedLines } from '../cli/typed-controls.js';

interface DaliEmulation {
  readonly port: number;
  readonly foxtronPort?: number;
  readonly lines: number;
  readonly lamps: number;
  readonly paced?: boolean;
}

const FOXTRON_PORT = 8023;

export async function emulateDali({ port, foxtronPort, lines: count, lamps, paced }: DaliEmulation): Promise<void> {
  const signalled = untilSignalled('once');
  const newLine = (): EmulatedLine => new EmulatedLine(usualInstallation(lamps), paced ? REAL_FRAME_MS : 0);
  const lines = [newLine(), ...Array.from({ length: count - 1 }, newLine)] as const;
  const otherPort = foxtronPort ?? (port === 0 ? 0 : FOXTRON_PORT);
  const lunatone = await serveLunatone(lines, port).catch(cannotListen(port));
  try {
    const foxtron = await serveFoxtron(lines[0], otherPort).catch(cannotListen(otherPort, '--foxtron-port'));
    for (const [index, line] of lines.entries())
      line.on('lamp', (address, level) =>
        console.log(`lamp ${index + 1}.o${address + 1} = ${showLevel(CURVES.linear.toPercent(level))}`),
      );
    console.log(`ready 127.0.0.1:${lunatone.port}\nfoxtron 127.0.0.1:${foxtron.port}`);
    answerTypedLines(CONTROLS, (line) => control(lines, line));
    await signalled;
    await foxtron.close();
  } finally {
    process.stdin.destroy();
    await lunatone.close();
  }
}
