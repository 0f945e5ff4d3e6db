import { connect } from './inspect.js';
import { LateReadings } from './late-readings.js';

/** The states whose subjects start in one of these ways. None where the file cannot be read: a start says why. */
export function readValues(file: string, prefixes: readonly string[]): Map<string, string> {
  const values = new Map<string, string>();
  try {
    connect(file, { readonly: true }, (database) => {
      database.sqlite.exec('BEGIN');
      const late = new LateReadings(database).rows();
      const all = database.query.selectFrom('state').select(['name', 'data']).where('kind', '=', 'value');
      for (const prefix of prefixes) {
        const rows = database.all(all.where('name', '>=', prefix).where('name', '<', `${prefix}\u{10ffff}`));
        for (const { name, data } of rows) values.set(name, String(JSON.parse(data)));
      }
      for (const { name, data } of late)
        if (typeof data === 'string' && prefixes.some((prefix) => name.startsWith(prefix))) values.set(name, data);
    }).close();
    return values;
  } catch {
    return new Map();
  }
}
