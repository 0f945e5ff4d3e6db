import { autocompletion } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { lintGutter, lintKeymap, setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { highlightSelectionMatches, openSearchPanel, search, searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Extension, type Text } from '@codemirror/state';
import { EditorView, highlightActiveLine, keymap, lineNumbers } from '@codemirror/view';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Finding } from '../../../../../machines/common/findings.js';

const LOOK = EditorView.theme({
  '&': { height: '100%', font: '0.8125rem var(--mono)' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'inherit', lineHeight: '1.7' },
  '.cm-content': { padding: '10px 0', caretColor: 'var(--text)' },
  '.cm-gutters': { border: 'none', background: 'var(--card)', color: 'var(--muted)' },
  '.cm-lineNumbers': { paddingLeft: '10px' },
  '.cm-activeLine': { background: 'color-mix(in srgb, var(--accent) 6%, transparent)' },
  '.cm-tooltip, .cm-panels': {
    border: '1px solid var(--edge)',
    borderRadius: '8px',
    background: 'var(--card)',
    color: 'var(--text)',
  },
  '.cm-panels.cm-panels-top': { borderWidth: '0 0 1px', borderColor: 'var(--line)', borderRadius: '0', zIndex: '1' },
  '.cm-panel.cm-search': { padding: '8px 44px 8px 16px', fontFamily: 'var(--sans)' },
  '.cm-panel.cm-search label': {
    display: 'inline-flex',
    verticalAlign: 'middle',
    alignItems: 'center',
    fontSize: 'inherit',
    accentColor: 'var(--accent)',
  },
  '.cm-panel.cm-search .cm-textfield, .cm-panel.cm-search .cm-button': {
    boxSizing: 'border-box',
    height: 'var(--control)',
    padding: '0 10px',
    border: '1px solid var(--edge)',
    borderRadius: '9px',
    background: 'var(--card)',
    color: 'inherit',
    font: 'inherit',
  },
  '.cm-panel.cm-search .cm-textfield': { width: 'min(240px, 34vw)' },
  '.cm-panel.cm-search [name=select]': { display: 'none' },
  '.cm-panel.cm-search [name=close]': {
    top: '8px',
    width: '36px',
    height: '36px',
    color: 'var(--muted)',
    fontSize: '1.25rem',
  },
  '.cm-searchMatch': {
    background: 'color-mix(in srgb, var(--lamp) 14%, transparent)',
    outline: '1px solid var(--lamp)',
  },
  '.cm-searchMatch.cm-searchMatch-selected': { background: 'none', outline: '2px solid var(--accent)' },
  '.cm-selectionMatch': { background: 'var(--sunk)' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': {
    maxWidth: 'min(520px, 88vw)',
    maxHeight: '15em',
    borderRadius: '7px',
    fontFamily: 'inherit',
  },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { padding: '6px 10px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]': {
    background: 'var(--accent)',
    color: 'var(--on-accent)',
  },
  '.cm-completionDetail': { marginLeft: '12px', font: '0.75rem var(--sans)' },
  '.help': { maxWidth: '420px', margin: '8px 12px' },
  '.help dd': { margin: '0 0 6px', color: 'var(--muted)', fontFamily: 'var(--sans)' },
});

export interface CursorPosition {
  readonly line: number;
  readonly column: number;
}

interface Props {
  readonly name: string;
  /** What it starts with. From then on the editor holds the text. */
  readonly text: string;
  readonly language: Extension;
  readonly isLocked: boolean;
  readonly findings: readonly Finding[];
  /** The cursor goes here whenever it is another object. */
  readonly place: CursorPosition | undefined;
  /** The search opens whenever this rises. */
  readonly searches: number;
  readonly onChange: (text: string) => void;
  readonly onSave: () => void;
}

function offsetOf(text: Text, { line, column }: CursorPosition): number {
  const { from, to } = text.line(Math.max(1, Math.min(line, text.lines)));
  return Math.min(from + column - 1, to);
}

function diagnosticOf(text: Text, finding: Finding): Diagnostic {
  const from = offsetOf(text, finding);
  const length = /^[^\s,]*/.exec(text.sliceString(from, text.lineAt(from).to))?.[0].length ?? 0;
  return {
    from,
    to: from + length,
    severity: finding.severity,
    message: [finding.message, finding.hint].filter(Boolean).join('; '),
  };
}

const lock = new Compartment();

export function Editor(props: Props): VNode {
  const { findings, place, isLocked } = props;
  const frame = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const latest = useRef(props);
  latest.current = props;

  useEffect(() => {
    // In a shadow root CodeMirror adopts its style sheets, which the content security policy allows.
    const root = frame.current?.attachShadow({ mode: 'open' });
    const save = { key: 'Mod-s', run: () => (latest.current.onSave(), true) };
    const extensions = [
      [LOOK, lineNumbers(), lintGutter(), highlightActiveLine(), history(), EditorView.lineWrapping, lock.of([])],
      [props.language, autocompletion({ icons: false }), search({ top: true }), highlightSelectionMatches()],
      keymap.of([save, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorView.contentAttributes.of({ 'aria-label': props.name, tabindex: '0' }),
      EditorView.updateListener.of(
        ({ docChanged, state }) => docChanged && latest.current.onChange(state.doc.toString()),
      ),
    ];
    view.current = new EditorView({ doc: props.text, extensions, parent: root, root });
    return () => view.current?.destroy();
  }, []);

  useEffect(() => view.current?.dispatch({ effects: lock.reconfigure(EditorState.readOnly.of(isLocked)) }), [isLocked]);

  useEffect(() => {
    const state = view.current?.state;
    if (state)
      view.current?.dispatch(
        setDiagnostics(
          state,
          findings.map((finding) => diagnosticOf(state.doc, finding)),
        ),
      );
  }, [findings]);

  useEffect(() => {
    if (!view.current || !place) return;
    const anchor = offsetOf(view.current.state.doc, place);
    view.current.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: 'center' }) });
    view.current.focus();
  }, [place]);

  const searchesAtStart = useRef(props.searches).current;
  useEffect(
    () => void (view.current && props.searches > searchesAtStart && openSearchPanel(view.current)),
    [props.searches],
  );

  return <div ref={frame} class="editor" />;
}
