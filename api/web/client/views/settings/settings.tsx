import { yaml } from '@codemirror/lang-yaml';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { Decoration, EditorView, MatchDecorator, ViewPlugin } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { VNode } from 'preact';
import { Heading } from '../../parts/layout.js';
import { EditedFile, SETTINGS_FILE } from '../rules/edited-file.js';

const COLOURS = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--violet)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
]);

const placeholders = new MatchDecorator({ regexp: /<hidden-\d+>/g, decoration: Decoration.mark({ class: 'secret' }) });

/** The cursor steps over a placeholder, and Backspace takes it whole. */
const secrets = ViewPlugin.define(
  (view) => ({
    marks: placeholders.createDeco(view),
    update(update) {
      this.marks = placeholders.updateDeco(update, this.marks);
    },
  }),
  {
    decorations: ({ marks }) => marks,
    provide: (plugin) => EditorView.atomicRanges.of((view) => view.plugin(plugin)?.marks ?? Decoration.none),
  },
);

const LANGUAGE = [
  yaml(),
  syntaxHighlighting(COLOURS),
  secrets,
  EditorView.theme({ '.secret': { padding: '1px 2px', borderRadius: '4px', background: 'var(--sunk)' } }),
];

export default function Settings(): VNode {
  return (
    <>
      <Heading title="Settings" />
      <p class="muted">
        Passwords and keys are hidden. Leave a mark such as <code>{'<hidden-1>'}</code> to keep its value, or type a new
        one in its place.
      </p>
      <EditedFile name={SETTINGS_FILE} language={LANGUAGE} />
    </>
  );
}
