// Gives each token a class, and fills mosaic tiles and Motif Lang symbols with the colours of their pictures.

import { syntaxTree } from '@codemirror/language';
import { EditorState, RangeSetBuilder } from '@codemirror/state';
import { Decoration, DecorationSet, EditorView, ViewPlugin, ViewUpdate } from '@codemirror/view';

import { textColour, ofText } from './colours';
import { STYLES } from './tokens';

export const tokenDecorations = ViewPlugin.fromClass(
  class {
    decorations: DecorationSet;

    constructor(view: EditorView) {
      this.decorations = decorate(view);
    }

    update(update: ViewUpdate) {
      const parsed = syntaxTree(update.state) !== syntaxTree(update.startState);
      if (parsed || update.viewportChanged || update.selectionSet) {
        this.decorations = decorate(update.view);
      }
    }
  },
  { decorations: plugin => plugin.decorations }
);

function decorate({ state, visibleRanges }: EditorView): DecorationSet {
  const found = new RangeSetBuilder<Decoration>();
  for (const range of visibleRanges) {
    syntaxTree(state).iterate({
      ...range,
      enter({ type, from, to }) {
        if (type.name in STYLES && from >= range.from && !isSelected(state, from, to)) {
          found.add(from, to, decoration(type.name, state.sliceDoc(from, to)));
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

function decoration(kind: string, text: string): Decoration {
  const attributes: Record<string, string> = { class: `motley-${kind}` };
  if (kind === 'Symbol' || (kind === 'Tile' && !text.startsWith('_'))) {
    const fill = ofText(kind === 'Tile' ? [...text][0] : text);
    attributes.style = `background-color: rgb(${fill}); color: rgb(${textColour(fill)})`;
  }
  return Decoration.mark({ attributes });
}
