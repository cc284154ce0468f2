// Runs cells where the server sends the requests, as with jupyter-server-nbmodel or jupyter-server-documents.
//
// Such a request holds a cell's text and nothing else, and it travels by another route than our comm. So the
// kernel is first told which cell to expect, and the server gets the cell only when the kernel has answered.

import type { ISessionContext } from '@jupyterlab/apputils';
import type { Cell, ICodeCellModel } from '@jupyterlab/cells';
import { type INotebookCellExecutor, runCell } from '@jupyterlab/notebook';
import { PromiseDelegate, UUID } from '@lumino/coreutils';

import type { Expected } from './comm';

/** Hands a cell to the server. It gives false, or throws, if the server does not run it. */
type Submit = () => Promise<boolean>;

/** What `ServerRuns` needs of its page. */
export interface Announcer {
  /** Gives true when the kernel has heard, and false if it restarts or disconnects before that. */
  announce(run: Expected): Promise<boolean>;
  withdraw(id: string): void;
  /** Whether this text is the `%load_ext` without which a Python kernel cannot hear us. */
  needsLoad(text: string): boolean;
}

/** Puts `ServerRuns` in front of an executor that is not Jupyter's own. Jupyter has no hook that can wait. */
export function interceptExecutor(
  executor: INotebookCellExecutor,
  runsOf: (session: ISessionContext) => ServerRuns | undefined
): void {
  if (executor.runCell === runCell) {
    return;
  }
  const original = executor.runCell.bind(executor);
  // Unlike an assignment, this does not throw if the executor is frozen.
  Reflect.set(executor, 'runCell', (options: INotebookCellExecutor.IRunCellOptions) => {
    const { cell, sessionContext } = options;
    const runs = cell.model.type === 'code' && sessionContext && runsOf(sessionContext);
    return runs ? runs.run(cell, () => original(options)) : original(options);
  });
}

/** One page's cells on their way to the server. They keep their order. */
export class ServerRuns {
  private readonly unfinished = new Set<Promise<boolean>>();
  /** What a cell has to wait for before it is announced. If this gives false, the cell does not run. */
  private ready = Promise.resolve(true);
  private load: PromiseDelegate<boolean> | null = null;

  constructor(private readonly page: Announcer) {}

  get awaitsLoad(): boolean {
    return this.load !== null;
  }

  run(cell: Cell, submit: Submit): Promise<boolean> {
    const done = this.announceAndSubmit(cell, submit, this.ready);
    this.unfinished.add(done);
    const succeeded = done.catch(() => false).finally(() => this.unfinished.delete(done));
    if (!this.load && this.page.needsLoad(cell.model.sharedModel.getSource())) {
      const load = new PromiseDelegate<boolean>();
      this.load = load;
      this.ready = load.promise;
      void succeeded.then(ran => !ran && this.load === load && this.failed());
    }
    return done;
  }

  /** Python has begun to run `%load_ext`, so it will hear whatever is sent from now on. */
  loadStarted(): void {
    this.endLoad(true);
  }

  /**
   * Call this after any error on the kernel. It gives up on a `%load_ext` that is awaited, and holds new cells back
   * until the earlier ones have ended. The server may drop those, and they have to be withdrawn first.
   */
  failed(): void {
    this.endLoad(false);
    this.ready = Promise.allSettled(this.unfinished).then(() => true);
  }

  /** Stops waiting, since the kernel has gone. */
  reset(): void {
    this.endLoad(false);
    this.unfinished.clear();
    this.ready = Promise.resolve(true);
  }

  private endLoad(hasStarted: boolean): void {
    this.load?.resolve(hasStarted);
    this.load = null;
  }

  private async announceAndSubmit(cell: Cell, submit: Submit, ready: Promise<boolean>): Promise<boolean> {
    const model = cell.model as ICodeCellModel;
    const tags: string[] = model.getMetadata('tags') ?? [];
    const run = { id: UUID.uuid4(), cell: model.id, stop_on_error: !tags.includes('raises-exception') };
    let ran = false;
    cell.inputArea?.setPrompt('*'); // A busy kernel answers only when its cell has ended.
    try {
      const isHeard = (await ready) && (await this.page.announce(run));
      if (!cell.isDisposed) {
        cell.inputArea?.setPrompt(`${model.executionCount ?? ''}`);
        ran = isHeard && (await submit());
      }
      return ran;
    } finally {
      if (!ran) {
        this.page.withdraw(run.id);
      }
    }
  }
}
