// Tab turns morphene's `\push`, or enough of it, into ⿳. Jupyter would ask the kernel, and offer a list of one.

import { syntaxTree } from '@codemirror/language';
import { EditorState } from '@codemirror/state';
import { EditorView } from '@codemirror/view';

import facts from '../facts.json';

export function typeGlyphsByTab(): void {
  // Notebook takes Tab as it passes the document, before an editor's own keymap could see it.
  window.addEventListener('keydown', onKey, { capture: true });
}

function onKey(event: KeyboardEvent): void {
  const target = event.target as HTMLElement;
  const isTab = event.key === 'Tab' && !(event.shiftKey || event.ctrlKey || event.altKey || event.metaKey);
  const view = isTab && target.dataset.language === 'morphene' && EditorView.findFromDOM(target);
  const changes = view && nameToGlyph(view.state);
  if (changes) {
    view.dispatch({ changes });
    event.preventDefault();
    event.stopPropagation();
  }
}

function nameToGlyph(state: EditorState): { from: number; to: number; insert: string } | null {
  const { head, empty } = state.selection.main;
  const line = state.sliceDoc(state.doc.lineAt(head).from, head);
  const typed = /\\([a-z]+)$/.exec(line);
  // On the line of most magics, a backslash belongs to a path or to JSON.
  const isInMagic = syntaxTree(state).resolveInner(head, -1).parent?.name === 'Argument';
  const isProgram = !isInMagic || facts.magicsWithGlyphs.some(name => line.startsWith(`%${name} `));
  if (!typed || !empty || !isProgram || state.readOnly) {
    return null;
  }
  // The names of `std` come second, so that they never make a built-in's name longer to type.
  const fitting = [facts.glyphs, facts.stdGlyphs]
    .map(glyphs => Object.entries(glyphs).filter(([name]) => name.startsWith(typed[1])))
    .find(entries => entries.length);
  return fitting?.length === 1 ? { from: head - typed[0].length, to: head, insert: fitting[0][1] } : null;
}
