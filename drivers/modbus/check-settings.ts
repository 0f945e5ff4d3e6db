import type { SettingFinding } from '../../actors/driver.js';
import { warning } from '../../machines/common/findings.js';
import { warningAt } from '../settings.js';
import { BROADCAST, isBroadcast, isRtu, type ModbusSettings } from './settings.js';

const MOST_POINTS_LISTED = 20;

const lineOf = (settings: ModbusSettings): string | undefined =>
  settings.serialPort ?? (isRtu(settings) ? `${settings.host?.toLowerCase()}:${settings.port}` : undefined);

/** What makers use for "no value" in one register. In two or four it is an ordinary number. */
const ONE_REGISTER_CODES = [0x7fff, 0x8000, 0xffff];

function shortCodes({ points }: ModbusSettings): SettingFinding[] {
  return Object.entries(points).flatMap(([name, { format = '', noValue = [] }]) => {
    const code = /^u?(?:int|long)$/.test(format)
      ? noValue.find((each) => ONE_REGISTER_CODES.includes(Number(each)))
      : undefined;
    const hint = 'give the code for all its registers, such as 0x80000000 or 0xFFFFFFFF';
    return code === undefined
      ? []
      : warningAt(['points', name, 'noValue'], `${code} is a reading that a ${format} can really have`, hint);
  });
}

/** Settings that load, and with which no value can be read, or a true one is lost. */
export const checkModbus = (
  settings: ModbusSettings,
  earlier: ReadonlyMap<string, ModbusSettings>,
): SettingFinding[] => [...shortCodes(settings).slice(0, MOST_POINTS_LISTED), ...lineFaults(settings, earlier)];

function lineFaults(settings: ModbusSettings, earlier: ReadonlyMap<string, ModbusSettings>): SettingFinding[] {
  const line = lineOf(settings);
  if (line === undefined) return [];
  const findings: SettingFinding[] = [];
  const [rival] = [...earlier].find(([, other]) => lineOf(other) === line) ?? [];
  if (rival !== undefined) {
    const hint = 'declare one server for the line, and give each point its unit';
    const path = [settings.serialPort === undefined ? 'host' : 'serialPort'];
    findings.push(warningAt(path, `${rival} is on the same line, which has room for one master`, hint));
  }
  const broadcast = warning(BROADCAST, "write the device's own number, from 1 to 247");
  if (isBroadcast(settings, settings.unit)) findings.push({ ...broadcast, path: ['unit'] });
  const deaf = Object.entries(settings.points).filter(([, { unit }]) => isBroadcast(settings, unit));
  for (const [name] of deaf.slice(0, MOST_POINTS_LISTED))
    findings.push({ ...broadcast, path: ['points', name, 'unit'] });
  return findings;
}
