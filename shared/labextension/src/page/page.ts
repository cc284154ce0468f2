// Keeps a kernel up to date with one notebook's cells, and fetches the marks and notes that the kernel works out.

import type { ISessionContext } from '@jupyterlab/apputils';
import type { ICellModel } from '@jupyterlab/cells';
import type { DocumentRegistry } from '@jupyterlab/docregistry';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { Kernel, KernelMessage } from '@jupyterlab/services';
import { PromiseDelegate } from '@lumino/coreutils';
import { Signal } from '@lumino/signaling';

import { executionState, isReachable, onKernelReset } from '../restarts';
import { CodeCells, Texts } from './cells';
import { Expected, Marks, PageComm } from './comm';
import { askKind, cellMagic, guessKind, KernelKind, loadsMotley, usesMotley } from './kernels';
import { ServerRuns } from './server';

const DEBOUNCE_MS = 250;

/** There is one for each open notebook, however many views show it. */
export class Page {
  marks = noMarks();
  /** Gives the id of the one cell whose mark changed, or null if any may have. */
  readonly marksChanged = new Signal<this, string | null>(this);
  readonly serverRuns = new ServerRuns(this);

  private readonly session: ISessionContext;
  private readonly cells: CodeCells;
  private followed?: Kernel.IKernelConnection | null;
  private kind: KernelKind = 'other';
  private comm: PageComm | null = null;
  /** Once a kernel knows this tab, it waits for `resume` after every error, so the tab has to keep a comm open. */
  private isKnownToKernel = false;
  /** The notebooks that come before this one on its kernel. They are kept here because a restart loses them. */
  private above: string[] = [];
  /** Carries the id of a client that closes to the other notebooks in this browser. See `leave`. */
  private readonly closings = new BroadcastChannel('ipymotley.closed');
  private timer?: number;
  /** The ids of the execute requests that have not finished: all of ours, and any client's that is running. */
  private readonly running = new Set<string>();
  /** The id of the latest request for marks, unless an edit or a run has made its reply useless. */
  private asked: string | null = null;
  private awaited: PromiseDelegate<Marks> | null = null;
  /** The latest command to run stale cells, until it ends, with the page as that command found it. */
  private command: { texts: Texts; done: Promise<void> } | null = null;

  // Python refuses the comm until `%load_ext ipymotley` has run. These two say when to try again.
  private isRefused = false;
  private isLoadQueued = false;

  constructor(private readonly context: DocumentRegistry.IContext<INotebookModel>) {
    this.session = context.sessionContext;
    this.cells = new CodeCells(context.model, () => this.refreshSoon());
    this.session.kernelChanged.connect(() => this.followKernel());
    this.session.connectionStatusChanged.connect(() => this.refreshSoon());
    this.session.iopubMessage.connect((_, message) => this.receive(message));
    onKernelReset(this.session, () => this.reset());
    this.closings.onmessage = ({ data }) => this.passOnClosing(data);
    const leave = () => this.leave();
    window.addEventListener('pagehide', leave);
    this.session.disposed.connect(() => {
      window.removeEventListener('pagehide', leave);
      leave();
      this.closings.close();
    });
    this.followKernel();
  }

  /** Whether the kernel is one that reads the page. */
  get isActive(): boolean {
    const needsComm = !!this.comm || this.isKnownToKernel;
    return this.kind === 'motley' || (this.kind === 'python' && (needsComm || usesMotley(this.cells.texts)));
  }

  /** Call this just before a cell's execute request is sent, so that the kernel has the page first. */
  beforeRun(cell: ICellModel): void {
    if (this.kind !== 'python' || this.prepareForPython(cell.sharedModel.getSource())) {
      this.tellKernel(false);
    }
    if (this.marks.stale[cell.id] || this.marks.notes[cell.id]) {
      delete this.marks.stale[cell.id];
      delete this.marks.notes[cell.id];
      this.marksChanged.emit(cell.id);
    }
    this.refreshSoon();
  }

  /** Call this when a file may have changed. The kernel looks at files only when it is asked for marks. */
  checkFiles(): void {
    this.refreshSoon();
  }

  /** The marks for the page as it stands now, once all queued cells have run. None, if the kernel goes first. */
  currentMarks(): Promise<Marks> {
    const { promise } = (this.awaited ??= new PromiseDelegate());
    this.refresh();
    if (!this.comm) {
      this.setMarks(noMarks());
    }
    return promise;
  }

  /**
   * Starts a command that runs stale cells. While one is under way, as in a double click, another does nothing.
   * But if the page has been edited in between, the second follows the first.
   */
  runOnce(action: () => Promise<void>): Promise<void> {
    const { texts } = this.cells;
    if (this.command?.texts !== texts) {
      const done = (this.command?.done.then(action, action) ?? action()).finally(() => {
        if (this.command?.done === done) {
          this.command = null;
        }
      });
      this.command = { texts, done };
    }
    return this.command.done;
  }

  async announce(run: Expected): Promise<boolean> {
    this.tellKernel(false);
    return this.comm?.say({ expect: run }) ?? true;
  }

  withdraw(id: string): void {
    void this.comm?.say({ withdraw: id });
    this.refreshSoon();
  }

  needsLoad(text: string): boolean {
    return this.kind === 'python' && !this.comm?.isAccepted && loadsMotley(text);
  }

  /**
   * Returns whether to send the page before this Python cell. Run All queues every cell at once, with no
   * time to hear of a refusal, so the comm is opened anew between `%load_ext` and the next cell.
   */
  private prepareForPython(text: string): boolean {
    const followsLoad = this.isLoadQueued;
    this.isLoadQueued = loadsMotley(text);
    if (followsLoad && !this.comm?.isAccepted) {
      this.comm = null;
      this.isRefused = false;
    }
    return followsLoad || !!cellMagic(text) || this.comm !== null || this.isKnownToKernel;
  }

  /** After an error, the kernel aborts our requests up to this message. All of a Run All was sent before it. */
  private resume(): void {
    void this.comm?.say({ resume: true });
  }

  /** The server often drops a connection's last message, so the notebooks that stay tell the kernel too. */
  private leave(): void {
    const kernel = this.session.session?.kernel;
    if (kernel && this.comm && isReachable(this.session)) {
      this.comm.close();
      this.closings.postMessage({ kernel: kernel.id, client: kernel.clientId });
    }
    this.comm = null;
  }

  private passOnClosing({ kernel, client }: { kernel: string; client: string }): void {
    if (kernel === this.session.session?.kernel?.id && isReachable(this.session)) {
      void this.comm?.say({ closed: client });
      this.refreshSoon();
    }
  }

  private tellKernel(wantsMarks: boolean): void {
    const session = this.session.session;
    if (!session?.kernel || session.kernel.status === 'dead' || !this.context.isReady) {
      return;
    }
    if (!this.comm && !this.isRefused && this.isActive) {
      this.comm = new PageComm(session.kernel, session.id, this.above);
    }
    if (this.comm && !this.comm.knows(this.cells.texts)) {
      this.cells.renameDuplicates();
    }
    const sent = this.comm?.tell(this.cells.texts, wantsMarks);
    this.asked = (wantsMarks && sent) || null;
  }

  private refreshSoon(): void {
    this.asked = null;
    window.clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.refresh(), DEBOUNCE_MS);
  }

  private refresh(): void {
    window.clearTimeout(this.timer);
    if (!this.context.isDisposed && isReachable(this.session)) {
      // While cells are running there is no point in asking for marks. The end of the last one comes back here.
      this.tellKernel(!this.running.size);
    }
  }

  private receive(message: KernelMessage.IMessage): void {
    const parent = message.parent_header as Partial<KernelMessage.IHeader>;
    const state = parent.msg_type === 'execute_request' && executionState(message);
    if (state === 'busy') {
      this.running.add(parent.msg_id!);
    } else if (state === 'idle') {
      this.running.delete(parent.msg_id!);
      this.isRefused = false;
      this.refreshSoon();
    } else if (parent.msg_type === 'execute_request' && message.header.msg_type === 'error') {
      this.resume();
      this.serverRuns.failed();
    } else if (this.startsLoad(message)) {
      this.comm = null;
      this.isRefused = false;
      this.serverRuns.loadStarted();
    } else if (this.isFromOtherComm(parent)) {
      this.refreshSoon(); // Another notebook may have come or gone.
    }

    const { comm_id, data } = message.content as { comm_id?: string; data?: Marks | { above: string[] } };
    if (!this.comm || comm_id !== this.comm.id) {
      return;
    }
    if (message.header.msg_type === 'comm_close') {
      this.comm = null;
      this.isRefused = true;
      this.isKnownToKernel = false;
      this.setMarks(noMarks());
    } else {
      this.comm.isAccepted = true;
      this.isKnownToKernel = true;
      if ('above' in data!) {
        this.above = data.above;
      } else if (parent.msg_id === this.asked) {
        this.setMarks(data!);
      }
    }
  }

  private isFromOtherComm({ msg_type, session }: Partial<KernelMessage.IHeader>): boolean {
    const isOurs = session === this.session.session?.kernel?.clientId;
    return !isOurs && (msg_type === 'comm_open' || msg_type === 'comm_close');
  }

  private startsLoad({ header, content }: KernelMessage.IMessage): boolean {
    const isInput = header.msg_type === 'execute_input';
    return isInput && this.serverRuns.awaitsLoad && loadsMotley((content as { code: string }).code);
  }

  private setMarks({ stale, run, notes }: Marks): void {
    // These have no prototype, since `constructor` is a valid id for a cell.
    const byId = <T>(values: Record<string, T>) => Object.assign(Object.create(null), values);
    this.marks = { stale: byId(stale), run, notes: byId(notes) };
    this.marksChanged.emit(null);
    this.awaited?.resolve(this.marks);
    this.awaited = null;
  }

  private followKernel(): void {
    const kernel = this.session.session?.kernel;
    if (kernel === this.followed) {
      return; // Jupyter reports a restart as a change of kernel too.
    }
    this.followed = kernel;
    this.above = [];
    this.isKnownToKernel = false;
    this.kind = kernel ? guessKind(this.session, kernel) : 'other';
    if (!kernel) {
      return;
    }
    kernel.anyMessage.connect((_, { msg, direction }) => {
      if (direction === 'send' && msg.header.msg_type === 'execute_request') {
        this.running.add(msg.header.msg_id);
      } else if (msg.header.msg_type === 'execute_reply' && (msg.content as { status: string }).status === 'error') {
        this.resume(); // Not every failure has an error output: IPython only prints a `UsageError`.
      }
    });
    void askKind(kernel).then(kind => {
      if (kernel === this.session.session?.kernel) {
        this.kind = kind;
        this.refreshSoon();
      }
    });
  }

  private reset(): void {
    this.comm = null;
    this.isRefused = false;
    this.running.clear();
    this.command = null;
    this.serverRuns.reset();
    this.setMarks(noMarks());
    this.refreshSoon();
  }
}

function noMarks(): Marks {
  return { stale: Object.create(null), run: [], notes: Object.create(null) };
}
