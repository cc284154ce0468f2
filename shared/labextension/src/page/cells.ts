// Reads a notebook's code cells, and keeps the result until the next edit.

import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import { UUID } from '@lumino/coreutils';

/** Each code cell's text by its id, from the top of the page down. */
export type Texts = ReadonlyMap<string, string>;

export class CodeCells {
  private cached: Texts | null = null;

  /** `onEdit` is called when a cell is added, removed, moved or typed in, but not when its outputs change. */
  constructor(
    private readonly model: INotebookModel,
    private readonly onEdit: () => void
  ) {
    this.follow(model.cells);
    model.cells.changed.connect((_, change) => {
      this.follow(change.newValues);
      this.edited();
    });
  }

  /** The very same object until there is an edit, so that a caller can cheaply tell that nothing changed. */
  get texts(): Texts {
    return (this.cached ??= new Map(this.cells().map(cell => [cell.id, cell.sharedModel.getSource()])));
  }

  /** Cut, undo and paste leaves two cells with one id, and the kernel could not tell which of them runs. */
  renameDuplicates(): void {
    const seen = new Set<string>();
    for (const cell of this.cells()) {
      if (seen.has(cell.id)) {
        // Jupyter has no setter for an id, so this writes to the Yjs map that holds the cell.
        (cell.sharedModel as unknown as { ymodel: Map<string, string> }).ymodel.set('id', UUID.uuid4());
        this.cached = null;
      }
      seen.add(cell.id);
    }
  }

  private cells(): ICellModel[] {
    return [...this.model.cells].filter(cell => cell.type === 'code');
  }

  private follow(cells: Iterable<ICellModel>): void {
    for (const cell of cells) {
      cell.sharedModel.changed.connect((_, change) => change.sourceChange && this.edited());
    }
  }

  private edited(): void {
    this.cached = null;
    this.onEdit();
  }
}
