// Builds the HTML of a note: the kernel's sentence, and a button for what it suggests.

import type { Note } from './comm';

/** Text between backticks is program text. This is the pattern of `prose` in the kernels' markup.py. */
const QUOTED = /(?<![^\s(])`(.+?)`(?![^\s,.:;)])/;

export interface NoteActions {
  goTo(id: string): void;
  run(): Promise<void>;
}

export function noteElement({ text, cell, run }: Note, actions: NoteActions): HTMLElement {
  const note = element('div', element('span', ...prose(text)));
  note.className = 'motley-note';
  note.setAttribute('role', 'status');
  if (cell) {
    note.append(button('Go to that cell', () => actions.goTo(cell)));
  }
  if (run.length) {
    const above = run.length - 1;
    const cells = above === 1 ? '1 cell' : `${above} cells`;
    note.append(button(above ? `Run ${cells} above, then this one` : 'Run this cell again', actions.run));
  }
  return note;
}

function prose(text: string): (string | Node)[] {
  return text.split(QUOTED).map((piece, index) => (index % 2 ? element('code', piece) : piece));
}

/** It is disabled while its action is under way, so that a double click acts once. */
function button(label: string, action: () => void | Promise<void>): HTMLElement {
  const made = element('button', label);
  // Jupyter would take a press here for a click on the cell, and select it.
  made.onmousedown = event => event.preventDefault();
  made.dataset.lmSuppressShortcuts = 'true';
  made.onclick = async () => {
    made.disabled = true;
    await action();
    made.disabled = false;
  };
  return made;
}

function element<Tag extends 'div' | 'span' | 'code' | 'button'>(tag: Tag, ...children: (string | Node)[]) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}
