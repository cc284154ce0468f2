// Draws a page's marks and notes on the cells of one notebook panel. Nothing here is saved in the file.

import type { ISessionContextDialogs } from '@jupyterlab/apputils';
import type { Cell, ICodeCellModel } from '@jupyterlab/cells';
import { NotebookActions, NotebookPanel } from '@jupyterlab/notebook';
import { runIcon, ToolbarButton } from '@jupyterlab/ui-components';
import { Signal } from '@lumino/signaling';

import type { Note, Reason } from './comm';
import { noteElement } from './notes';
import type { Page } from './page';

const TOOLTIPS: Record<Reason, string> = {
  changed: 'This cell has changed since it ran, so its output may be out of date.',
  'not run': 'This cell has not run in this kernel, or did not finish, so its output may be out of date.',
  file: 'A file that this cell read has changed, so its output may be out of date.',
  above: 'A cell above has changed, moved, gone or not run, so this output may be out of date.'
};

export class PageView {
  /** For the panel's toolbar. It shows only while some cell is marked. */
  readonly button = new ToolbarButton({
    icon: runIcon,
    label: 'Run Stale Cells',
    tooltip: 'Run the cells whose outputs may be out of date, and those above that they need',
    className: 'motley-run-stale',
    onClick: () => void this.runStale()
  });

  private readonly marked = new Set<Cell>();
  private readonly notes = new WeakMap<Cell, { element: HTMLElement; json: string }>();
  private readonly waiting = new WeakSet<Cell>();
  private frame?: number;

  constructor(
    private readonly panel: NotebookPanel,
    readonly page: Page,
    private readonly dialogs?: ISessionContextDialogs
  ) {
    this.button.hide();
    page.marksChanged.connect(this.draw, this);
    // Moving a cell makes a new widget, which needs its mark again. Clearing a cell's outputs takes it away.
    panel.context.model.contentChanged.connect(() => {
      if (page.marks.run.length || Object.keys(page.marks.notes).length) {
        this.frame ??= requestAnimationFrame(() => this.draw(page, null));
      }
    }, this);
    panel.disposed.connect(() => Signal.clearData(this));
    this.draw(page, null);
  }

  runStale(): Promise<void> {
    return this.page.runOnce(async () => this.run((await this.page.currentMarks()).run));
  }

  private runFromNote(id: string, shown: Note): Promise<void> {
    return this.page.runOnce(async () => {
      // The page may have been edited since the note was drawn.
      const { notes } = await this.page.currentMarks();
      await this.run(notes[id]?.run ?? shown.run);
    });
  }

  private async run(ids: string[]): Promise<void> {
    const wanted = new Set(ids);
    const { content, sessionContext, isDisposed } = this.panel;
    const cells = isDisposed ? [] : content.widgets.filter(cell => wanted.has(cell.model.id));
    if (cells.length) {
      await NotebookActions.runCells(content, cells, sessionContext, this.dialogs);
    }
  }

  private goTo(id: string): void {
    const notebook = this.panel.content;
    const index = notebook.widgets.findIndex(cell => cell.model.id === id);
    if (index >= 0) {
      notebook.deselectAll();
      notebook.activeCellIndex = index;
      void notebook.scrollToItem(index, 'smart').then(() => notebook.activate());
    }
  }

  private draw(_: Page, only: string | null): void {
    if (this.panel.isDisposed) {
      return;
    }
    if (only === null) {
      this.frame = undefined;
      this.marked.clear();
    }
    for (const cell of this.panel.content.widgets) {
      if (cell.model.type === 'code' && (only === null || cell.model.id === only)) {
        this.drawCell(cell);
      }
    }
    this.button.setHidden(!this.marked.size);
  }

  private drawCell(cell: Cell): void {
    const { id, executionCount, outputs } = cell.model as ICodeCellModel;
    // A cell that shows no sign of a run misleads nobody, so it needs no mark.
    const reason = executionCount !== null || outputs.length ? this.page.marks.stale[id] : undefined;
    const note: Note | undefined = this.page.marks.notes[id];
    if (reason) {
      this.marked.add(cell);
    } else {
      this.marked.delete(cell);
    }
    if (!cell.isPlaceholder()) {
      this.drawMark(cell, reason);
      this.drawNote(cell, note);
    } else if ((reason || note) && !this.waiting.has(cell)) {
      // In a long notebook, Jupyter builds a cell only when it is first scrolled into view.
      this.waiting.add(cell);
      void cell.ready.then(() => cell.isDisposed || this.drawCell(cell));
    }
  }

  private drawMark(cell: Cell, reason?: Reason): void {
    if (reason === cell.node.dataset.motleyStale) {
      return;
    }
    const prompt = cell.inputArea!.promptNode;
    if (reason) {
      cell.node.dataset.motleyStale = reason;
      prompt.title = TOOLTIPS[reason];
    } else {
      delete cell.node.dataset.motleyStale;
      prompt.removeAttribute('title');
    }
  }

  private drawNote(cell: Cell, note?: Note): void {
    const drawn = this.notes.get(cell);
    const json = JSON.stringify(note);
    if (json === drawn?.json) {
      return;
    }
    drawn?.element.remove();
    this.notes.delete(cell);
    if (note) {
      const element = noteElement(note, {
        goTo: id => this.goTo(id),
        run: () => this.runFromNote(cell.model.id, note)
      });
      this.notes.set(cell, { element: cell.node.appendChild(element), json });
    }
  }
}
