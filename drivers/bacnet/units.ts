import { EngineeringUnits } from '@bacnet-js/client';

const SYMBOLS: Readonly<Partial<Record<keyof typeof EngineeringUnits, string>>> = {
  NO_UNITS: '',
  DEGREES_CELSIUS: '°C',
  DEGREES_FAHRENHEIT: '°F',
  DEGREES_KELVIN: 'K',
  DELTA_DEGREES_KELVIN: 'K',
  DEGREES_ANGULAR: '°',
  PERCENT: '%',
  PERCENT_RELATIVE_HUMIDITY: '% RH',
  PARTS_PER_MILLION: 'ppm',
  PARTS_PER_BILLION: 'ppb',
  PASCALS: 'Pa',
  HECTOPASCALS: 'hPa',
  KILOPASCALS: 'kPa',
  MILLIBARS: 'mbar',
  BARS: 'bar',
  POUNDS_FORCE_PER_SQUARE_INCH: 'psi',
  MILLIAMPERES: 'mA',
  AMPERES: 'A',
  MILLIVOLTS: 'mV',
  VOLTS: 'V',
  OHMS: 'Ω',
  HERTZ: 'Hz',
  WATTS: 'W',
  KILOWATTS: 'kW',
  MEGAWATTS: 'MW',
  VOLT_AMPERES: 'VA',
  KILOVOLT_AMPERES: 'kVA',
  WATT_HOURS: 'Wh',
  KILOWATT_HOURS: 'kWh',
  MEGAWATT_HOURS: 'MWh',
  MEGAJOULES: 'MJ',
  WATTS_PER_SQUARE_METER: 'W/m²',
  LUXES: 'lx',
  LITERS: 'l',
  CUBIC_METERS: 'm³',
  LITERS_PER_SECOND: 'l/s',
  LITERS_PER_MINUTE: 'l/min',
  LITERS_PER_HOUR: 'l/h',
  CUBIC_METERS_PER_SECOND: 'm³/s',
  CUBIC_METERS_PER_HOUR: 'm³/h',
  CUBIC_FEET_PER_MINUTE: 'cfm',
  METERS_PER_SECOND: 'm/s',
  MILLIMETERS: 'mm',
  METERS: 'm',
  KILOGRAMS: 'kg',
  REVOLUTIONS_PER_MINUTE: 'rpm',
  SECONDS: 's',
  MINUTES: 'min',
  HOURS: 'h',
  DAYS: 'd',
};

/** A constant of the standard in words, such as `write access denied`. */
export const inWords = (name: string | undefined): string | undefined => name?.toLowerCase().replaceAll('_', ' ');

/** Its symbol, or else its name in words. Undefined for none, and for a maker's own. */
export function unitOf(code: number): string | undefined {
  const name = EngineeringUnits[code] as keyof typeof EngineeringUnits | undefined;
  return (name && (SYMBOLS[name] ?? inWords(name))) || undefined;
}
