import type { Status } from '../../protocol.js';
import { toneOf, type Tone } from '../parts/layout.js';
import { alarmSummary } from './alarms.js';
import { capitalised, counted } from './format.js';

export interface SiteHealth {
  readonly tone: Tone;
  readonly text: string;
  /** Where to read more. */
  readonly view?: 'alarms' | 'overview';
}

/** The site in a few words. It is `good` only when nothing at all is wrong. */
export function healthOf({ state, alarms, concerns }: Status): SiteHealth {
  const summary = alarmSummary(alarms);
  const tones = [toneOf(state), summary?.tone, concerns.rows[0]?.tone, alarms.shelved > 0 && 'info'];
  const tone = (['bad', 'warn', 'info'] as const).find((each) => tones.includes(each)) ?? toneOf(state);
  if (state !== 'running') return { tone, text: capitalised(state) };
  if (summary) return { tone, text: summary.text, view: 'alarms' };
  if (concerns.total > 0) return { tone, text: counted(concerns.total, 'problem'), view: 'overview' };
  if (alarms.shelved > 0) return { tone, text: `${counted(alarms.shelved, 'alarm')} shelved`, view: 'alarms' };
  return { tone, text: 'Running' };
}
