// Makes a link of each rule's address in an output, such as "line 3 of cell [4]". markup.py writes them.

import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { Cell } from '@jupyterlab/cells';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';

type Editor = NonNullable<Cell['editor']>;

/** What `docmanager:open` gives for a text file. Notebook opens a browser tab instead, and gives nothing. */
interface OpenedFile {
  context?: { ready: Promise<void> };
  content?: { editor?: Editor };
}

export const addressesPlugin: JupyterFrontEndPlugin<void> = {
  id: 'ipymotley:addresses',
  description: 'Goes to a rule when its address in an output is clicked.',
  autoStart: true,
  requires: [INotebookTracker],
  activate(app, notebooks: INotebookTracker) {
    function follow(event: Event): void {
      const link = event.target instanceof Element ? event.target.closest('.motley-address') : null;
      const panel = link && (notebooks.find(each => each.node.contains(link)) ?? notebooks.currentWidget);
      if (!link || !panel) {
        return;
      }
      // A click would also fold the call that the address stands in, and Enter would edit the output's cell.
      event.preventDefault();
      event.stopPropagation();
      const target = new URLSearchParams(link.getAttribute('itemprop') ?? '');
      const [file, line] = [target.get('file'), Number(target.get('line'))];
      if (file) {
        void openFile(app, panel, file, line);
      } else if (!goToCell(panel, target.get('cell'), line)) {
        link.classList.add('motley-address-gone');
        link.setAttribute('title', 'That cell is no longer in this notebook.');
      }
    }

    window.addEventListener('click', follow, true);
    window.addEventListener('keydown', event => event.key === 'Enter' && !event.shiftKey && follow(event), true);
  }
};

/** Returns false if the notebook has no such cell. */
function goToCell(panel: NotebookPanel, id: string | null, line: number): boolean {
  const notebook = panel.content;
  const index = notebook.widgets.findIndex(cell => cell.model.id === id);
  const cell = notebook.widgets[index];
  if (!cell) {
    return false;
  }
  notebook.deselectAll();
  notebook.activeCellIndex = index;
  cell.inputHidden = false;
  // In a long notebook, Jupyter builds a cell's editor only when it is first scrolled into view.
  void notebook.scrollToItem(index, 'smart').then(async () => {
    await cell.ready;
    notebook.mode = 'edit';
    if (cell.editor) {
      goToLine(cell.editor, line);
    }
  });
  return true;
}

async function openFile(app: JupyterFrontEnd, panel: NotebookPanel, file: string, line: number): Promise<void> {
  const folder = panel.context.path.slice(0, panel.context.path.lastIndexOf('/') + 1);
  const path = app.serviceManager.contents.resolvePath(folder, file);
  const opened: OpenedFile | undefined = await app.commands.execute('docmanager:open', { path });
  await opened?.context?.ready;
  if (opened?.content?.editor) {
    goToLine(opened.content.editor, line);
  }
}

/** It puts the cursor there and selects nothing, so that a stray key cannot replace a rule. */
function goToLine(editor: Editor, line: number): void {
  const position = { line: Math.max(0, Math.min(line, editor.lineCount) - 1), column: 0 };
  editor.focus();
  editor.setCursorPosition(position);
  editor.revealPosition(position);
  requestAnimationFrame(() => {
    const start = window.getSelection()?.anchorNode;
    const row = (start instanceof Element ? start : start?.parentElement)?.closest('.cm-line');
    row?.scrollIntoView({ block: 'center' });
    row?.animate([{ backgroundColor: 'rgb(255 180 0 / 45%)' }, { backgroundColor: 'transparent' }], 2000);
  });
}
