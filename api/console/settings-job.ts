// The costly part of opening and checking site.yaml. Its question and its answer can cross to another thread.
import { setImmediate } from 'node:timers/promises';
import type { Finding } from '../../machines/common/findings.js';
import { FindingsError } from '../../machines/common/user-error.js';
import { HiddenSettings, withoutExcerpt } from '../../storage/site/hidden-settings.js';
import { checkSettings, type Surroundings } from './settings-check.js';

export interface SettingsJob {
  /** The file as it is. */
  readonly original: string;
  readonly draft?: { readonly text: string; readonly around: Surroundings; readonly mostCharacters: number };
}

/** `text` is the original with its secrets hidden, or the draft with them put back. */
export type SettingsAnswer =
  { readonly text: string; readonly findings: Finding[] } | { readonly unsoundLine: number | undefined };

export async function answerJob({ original, draft }: SettingsJob): Promise<SettingsAnswer> {
  let hidden: HiddenSettings | undefined;
  try {
    hidden = new HiddenSettings(original);
    if (!draft) return { text: hidden.text, findings: [] };
    const restored = hidden.restore(draft.text, draft.mostCharacters);
    // On their own thread, the rules get a turn between the readings.
    await setImmediate();
    return { text: restored.text, findings: await checkSettings(draft.text, restored, draft.around) };
  } catch (error) {
    if (!(error instanceof FindingsError)) throw error;
    return hidden
      ? { text: original, findings: error.findings.map(withoutExcerpt) }
      : { unsoundLine: error.findings[0]?.line };
  }
}
