// Gives each token a class, and fills mosaic tiles and Motif Lang symbols with the colours of their pictures.

import { syntaxTree } from '@codemirror/language';
import { EditorState, RangeSetBuilder } from '@codemirror/state';
import { Decoration, DecorationSet, EditorView, ViewPlugin, ViewUpdate } from '@codemirror/view';

import { ink, ofText } from './colours';
import { STYLES } from './tokens';

export const marks = ViewPlugin.fromClass(
  class {
    marks: DecorationSet;

    constructor(view: EditorView) {
      this.marks = marksIn(view);
    }

    update(update: ViewUpdate) {
      const parsed = syntaxTree(update.state) !== syntaxTree(update.startState);
      if (parsed || update.viewportChanged || update.selectionSet) {
        this.marks = marksIn(update.view);
      }
    }
  },
  { decorations: plugin => plugin.marks }
);

function marksIn({ state, visibleRanges }: EditorView): DecorationSet {
  const found = new RangeSetBuilder<Decoration>();
  for (const range of visibleRanges) {
    syntaxTree(state).iterate({
      ...range,
      enter({ type, from, to }) {
        if (type.name in STYLES && from >= range.from && !isSelected(state, from, to)) {
          found.add(from, to, mark(type.name, state.sliceDoc(from, to)));
        }
      }
    });
  }
  return found.finish();
}

/** The selection is drawn behind the text, where a fill would hide it. */
function isSelected(state: EditorState, from: number, to: number): boolean {
  return state.selection.ranges.some(range => !range.empty && range.from < to && from < range.to);
}

function mark(kind: string, text: string): Decoration {
  const attributes: Record<string, string> = { class: `motley-${kind}` };
  if (kind === 'Symbol' || (kind === 'Tile' && !text.startsWith('_'))) {
    const fill = ofText(kind === 'Tile' ? [...text][0] : text);
    attributes.style = `background-color: rgb(${fill}); color: rgb(${ink(fill)})`;
  }
  return Decoration.mark({ attributes });
}
