import { userInfo } from 'node:os';

/** Who runs this command, for a record. In a container the user may have no name. */
export function userName(): string | undefined {
  try {
    return process.env['SUDO_USER'] ?? userInfo().username;
  } catch {
    return undefined;
  }
}
