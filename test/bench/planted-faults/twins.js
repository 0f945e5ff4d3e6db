const linesOf = (text) => text.trim().split(/\s*\n\s*/);
const fileOf = (lines) => `${lines.join('\n')}\n`;

/** Both versions of a file: a line marked `<` is only in the faulty one, and a line marked `>` only in the mended one. */
export function twins(text) {
  const without = (mark) =>
    linesOf(text)
      .filter((line) => !line.startsWith(mark))
      .map((line) => line.replace(/^[<>] /, ''));
  return { faulty: fileOf(without('>')), mended: fileOf(without('<')) };
}

export const scenario = (start, ...steps) => fileOf([`start ${start}`, ...steps]);

/** The folder of a site's `faulty` or `mended` twin. */
export const filesOf = (planted, twin) => ({
  'site.yaml': `version: 1\ntimezone: Europe/Vienna\nioServers:\n  k: { type: dummy }\n${planted.settings ?? ''}`,
  'events.txt': planted[twin],
  ...(planted.schedules && { 'schedules.yaml': planted.schedules[twin] ?? planted.schedules }),
});

export const MONDAY = '2026-01-12 09:00';
