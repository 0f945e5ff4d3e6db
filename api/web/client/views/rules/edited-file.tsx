import type { Extension } from '@codemirror/state';
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { isError, type Finding } from '../../../../../machines/common/findings.js';
import { messageOf } from '../../../../../machines/common/text.js';
import type { RuleFileText } from '../../../protocol.js';
import { ApiError, call, withQuery } from '../../lib/api.js';
import { sentence } from '../../lib/format.js';
import { useFetch } from '../../lib/hooks.js';
import { useSite } from '../../lib/site.js';
import { Button, IconButton } from '../../parts/inputs.js';
import { Badge, Fault, Notice, Pending } from '../../parts/layout.js';
import { showSuccess } from '../../parts/toast.js';
import { Editor, type CursorPosition } from './editor.js';
import { Exploration } from './exploration.js';
import { Preview, type PreviewResult } from './preview.js';
import './rules.css';

export const SETTINGS_FILE = 'site.yaml';
const CHECK_AFTER_MS = 450;
/** Checking a longer site.yaml at each pause in typing would hold the rules up. */
const LONGEST_SETTINGS_CHECKED = 50_000;

const routeOf = (name: string): string => `/api/console/${name === SETTINGS_FILE ? 'settings' : 'rules'}`;

interface Work {
  readonly text: string;
  /** The file as it was when the work began, or was last saved. */
  readonly base: Pick<RuleFileText, 'text' | 'version'>;
  /** Rises when the editor must take its text anew. */
  readonly edition: number;
}

/** Unsaved work outlives a visit to another file or view, and a new login. */
export const unsaved = new Map<string, Work>();
addEventListener('beforeunload', (event) => unsaved.size > 0 && event.preventDefault());

export function FindingList({
  findings,
  onChoose,
}: {
  findings: readonly Finding[];
  onChoose?: (place: CursorPosition) => void;
}): VNode {
  return (
    <ul class="findings" aria-label="Findings">
      {findings.map(({ file, line, column, severity, message, hint }, index) => (
        <li key={index}>
          <Badge tone={severity === 'error' ? 'bad' : 'warn'}>{severity}</Badge>
          <span>
            {onChoose ? (
              <Button label={`Line ${line}`} class="link" onClick={() => onChoose({ line, column })} />
            ) : (
              <code>{`${file}:${line}`}</code>
            )}{' '}
            {message}
            {hint && <span class="muted">; {hint}</span>}
          </span>
        </li>
      ))}
    </ul>
  );
}

/** Undefined until the first check has answered. */
function useFindings(name: string, work: Work | undefined, siteId: string): { findings?: Finding[]; error?: string } {
  const [text, version] = [work?.text, work?.base.version];
  const [checked, setChecked] = useState({});
  useEffect(() => {
    if (text === undefined) return;
    if (name === SETTINGS_FILE && text.length > LONGEST_SETTINGS_CHECKED)
      return setChecked({ error: 'a file of this length is checked when you save it' });
    const asking = new AbortController();
    const hear = (answer: object): void => void (asking.signal.aborted || setChecked(answer));
    const check = (): void =>
      void call<object>(`${routeOf(name)}/check`, { name, text, version }, asking.signal).then(hear, (error) =>
        hear({ error: messageOf(error) }),
      );
    const timer = setTimeout(check, CHECK_AFTER_MS);
    return () => (clearTimeout(timer), asking.abort());
  }, [text, version, siteId]);
  return checked;
}

/** A rule file or site.yaml, in the editor. */
export function EditedFile({
  name,
  line,
  language,
}: {
  name: string;
  line?: number | undefined;
  language: Extension;
}): VNode {
  const [route, isSettings] = [routeOf(name), name === SETTINGS_FILE];
  const [searches, setSearches] = useState(0);
  const { siteId, state } = useSite();
  const [conflicts, setConflicts] = useState(0);
  const { data: file, error } = useFetch<RuleFileText>(
    withQuery(`${route}/file`, { name }),
    [siteId, state, conflicts].join(),
  );
  const [work, setWork] = useState(unsaved.get(name));
  const [isOvertaken, setOvertaken] = useState(false);
  const [place, setPlace] = useState<CursorPosition>();
  const [busy, setBusy] = useState<'save' | 'preview'>();
  const [fault, setFault] = useState<string>();
  const [outcome, setOutcome] = useState<PreviewResult & { text: string }>();
  /** The text that is being searched. */
  const [explored, setExplored] = useState<string>();
  const checked = useFindings(name, work, siteId);
  const findings = useMemo(() => checked.findings ?? [], [checked]);
  const isDirty = work !== undefined && work.text !== work.base.text;

  function takeFile(): void {
    if (file) setWork({ text: file.text, base: file, edition: (work?.edition ?? 0) + 1 });
    setOvertaken(false);
  }

  useEffect(() => setPlace(line === undefined ? undefined : { line, column: 1 }), [line]);
  useEffect(() => void (isDirty ? unsaved.set(name, work) : unsaved.delete(name)), [work]);
  useEffect(() => {
    if (!file || file.version === work?.base.version || busy === 'save') return;
    if (isDirty) setOvertaken(true);
    else takeFile();
  }, [file]);
  if (!work) return <Pending error={error} />;

  const { text, base } = work;
  async function run(task: 'save' | 'preview'): Promise<void> {
    if (busy) return;
    setBusy(task);
    setFault(undefined);
    try {
      if (task === 'preview')
        return setOutcome({ ...(await call<PreviewResult>(`${route}/preview`, { name, text })), text });
      const saved = await call<{ version: string; text?: string }>(`${route}/file`, {
        name,
        text,
        version: base.version,
      });
      const { version, text: kept = text } = saved;
      // The secrets that were typed into site.yaml come back hidden.
      setWork(
        (last) =>
          last && {
            ...last,
            base: { text: kept, version },
            ...(kept !== text && { text: kept, edition: last.edition + 1 }),
          },
      );
      setOutcome(undefined);
      showSuccess('Saved');
    } catch (refusal) {
      if (refusal instanceof ApiError && refusal.status === 409) setConflicts(conflicts + 1);
      else setFault(messageOf(refusal));
    } finally {
      setBusy(undefined);
    }
  }

  const maySave = isDirty && !file?.locked && !isOvertaken;
  return (
    <>
      <Fault error={file?.locked} tone="warn" />
      <Fault error={fault ?? error} />
      {isOvertaken && (
        <Notice>
          Someone else has changed {name} since you began, so yours cannot be saved over it. Copy what you need, then{' '}
          <Button label="load the newer version" class="link" onClick={takeFile} />.
        </Notice>
      )}
      <section class="card rule-file" aria-label="Editor">
        <div class="tools">
          <span class="grow">
            <strong>{name}</strong> {isDirty && <Badge tone="warn">not saved</Badge>}
          </span>
          <IconButton icon="search" label="Search and replace" onClick={() => setSearches(searches + 1)} />
          {!isSettings && (
            <Button
              icon="clock"
              label={busy === 'preview' ? 'Replaying…' : 'Try on the last day'}
              disabled={!isDirty || busy !== undefined}
              onClick={() => void run('preview')}
            />
          )}
          {!isSettings && <Button label="Explore" disabled={explored === text} onClick={() => setExplored(text)} />}
          <Button
            label="Save"
            class="primary"
            disabled={!maySave || busy !== undefined}
            onClick={() => void run('save')}
          />
        </div>
        <Editor
          key={work.edition}
          {...{ name, text, language, findings, place, searches }}
          isLocked={Boolean(file?.locked) || (isSettings && busy === 'save')}
          onChange={(typed) => setWork((last) => last && { ...last, text: typed })}
          onSave={() => maySave && void run('save')}
        />
        <footer aria-live="polite">
          {isSettings && isDirty && findings.some(isError) && <p class="muted">Mend the errors before you save.</p>}
          {findings.length > 0 ? (
            <FindingList findings={findings} onChoose={setPlace} />
          ) : (
            <p class="muted">
              {checked.error ? sentence(checked.error) : checked.findings ? 'No findings.' : 'Checking…'}
            </p>
          )}
        </footer>
      </section>
      {explored === text && <Exploration name={name} text={text} onClose={() => setExplored(undefined)} />}
      {outcome?.text === text && <Preview outcome={outcome} onClose={() => setOutcome(undefined)} />}
    </>
  );
}
