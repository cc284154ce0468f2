/**
 * A kernel as JupyterLite sees it. It does what a Jupyter server does for a kernel process: it queues the
 * requests, drops the cells that wait behind a failed one, and starts a new worker after a crash.
 */

import { KernelMessage, type Contents } from '@jupyterlab/services';
import type { IKernel } from '@jupyterlite/services';
import { UUID } from '@lumino/coreutils';
import { Signal } from '@lumino/signaling';

import type { FromWorker } from '../protocol';
import { config } from './config';
import type { Connection } from './connection';
import { Progress, warn } from './notices';

type Message = KernelMessage.IMessage;

const CRASHED = 'It has been restarted. Your notebook is safe, but its cells have to be run again.';
const NOT_LOADED = 'Check your connection and run a cell to try again, or reload the page.';

export class WorkerKernel implements IKernel {
  readonly id: string;
  readonly name: string;
  readonly location: string;
  readonly ready = Promise.resolve(); // requests wait in our queue, because JupyterLite's can lose them
  readonly disposed = new Signal<this, void>(this);
  isDisposed = false;

  private sendToPage: IKernel.SendMessage;
  private connection: Connection | null = null;
  private progress: Progress | null = null; // while the worker loads
  private warning: HTMLElement | null = null;
  private session = ''; // names one worker's life
  private queue: Message[] = [];
  private current: Message | null = null;
  private failedAt = ''; // when a cell last failed, spelt as in a header

  constructor(
    options: IKernel.IOptions,
    private title: string,
    private contents: Contents.IManager,
    private connect: () => Connection
  ) {
    ({ id: this.id, name: this.name, location: this.location, sendMessage: this.sendToPage } = options);
    this.start();
  }

  async handleMessage(message: Message): Promise<void> {
    if (KernelMessage.isInputReplyMsg(message)) {
      this.connection?.giveLine((message.content as { value: string }).value);
      return;
    }
    this.queue.push(message);
    if (!this.connection && isCell(message)) {
      this.start();
    }
    this.next();
  }

  interrupt(): void {
    this.dropWaitingCells();
    if (this.current) {
      this.connection?.interrupt();
    }
  }

  dispose(): void {
    if (!this.isDisposed) {
      this.isDisposed = true;
      this.stop();
      this.disposed.emit();
    }
  }

  private start(): void {
    this.warning?.remove();
    this.session = UUID.uuid4();
    this.connection = this.connect();
    this.progress = new Progress(this.title);
    this.progress.show(this.connection.bytes / config.bytes);
    this.connection.listener = message => this.hear(message);
    void this.connection.start(this.name, this.location, this.contents);
  }

  private stop(): void {
    this.connection?.close();
    this.progress?.close();
    this.connection = this.progress = this.current = null;
  }

  private next(): void {
    while (this.connection && !this.progress && !this.current && this.queue.length) {
      const request = this.queue.shift()!;
      if (isCell(request) && request.header.date < this.failedAt) {
        this.reply(request, { status: 'aborted' });
      } else {
        const { buffers = [], ...rest } = (this.current = request);
        this.connection.request(JSON.stringify(rest), buffers);
      }
    }
  }

  private hear(message: FromWorker): void {
    switch (message.kind) {
      case 'progress':
        return this.progress?.show(message.bytes / config.bytes);
      case 'message':
        return this.passOn({ ...JSON.parse(message.json), buffers: message.buffers });
      case 'ready':
        this.progress?.close();
        this.progress = this.current = null;
        return this.next();
      case 'crashed':
        return this.progress ? this.giveUp(message.reason) : this.restart(message.reason);
    }
  }

  private passOn(parts: any): void {
    if (parts.msgType === 'input_request') {
      this.connection?.expectLine();
    }
    const stopsOnError = (this.current as KernelMessage.IExecuteRequestMsg | null)?.content.stop_on_error ?? true;
    if (parts.msgType === 'execute_reply' && parts.content.status === 'error' && stopsOnError) {
      // Some of Run All's requests may still be on their way here, so they are told apart by their time.
      this.failedAt = new Date().toISOString();
    }
    this.send(parts);
  }

  /** The worker did not load. Other requests stay in the queue, and the next cell tries again. */
  private giveUp(reason: string): void {
    this.stop();
    const problem = `${this.title} could not be loaded (${reason}).`;
    this.warning = warn(`${problem} ${NOT_LOADED}`);
    const first = this.queue.findIndex(isCell);
    if (first >= 0) {
      this.fail(this.queue.splice(first, 1)[0], problem, NOT_LOADED);
    }
    this.dropWaitingCells();
  }

  private restart(reason: string): void {
    const request = this.current;
    this.stop();
    if (request && isCell(request)) {
      this.fail(request, `The kernel crashed (${reason}).`, CRASHED);
    }
    this.dropWaitingCells();
    this.queue = []; // the rest was meant for widgets and comms that have gone
    this.start();
    if (request) {
      this.publish(request, 'status', { execution_state: 'restarting' }); // Jupyter shows a dialog
    }
  }

  private dropWaitingCells(): void {
    this.queue.filter(isCell).forEach(request => this.reply(request, { status: 'aborted' }));
    this.queue = this.queue.filter(request => !isCell(request));
  }

  private fail(request: Message, problem: string, advice: string): void {
    const error = { ename: 'Kernel error', evalue: problem, traceback: [problem, advice] };
    this.publish(request, 'error', error);
    this.reply(request, { status: 'error', ...error });
  }

  /** End a cell that the worker will not end. */
  private reply(request: Message, content: object): void {
    const reply = { channel: 'shell', msgType: 'execute_reply', content: { execution_count: null, ...content } };
    this.send({ ...reply, parentHeader: request.header });
    this.publish(request, 'status', { execution_state: 'idle' });
  }

  private publish(request: Message, msgType: string, content: object): void {
    this.send({ channel: 'iopub', msgType, content, parentHeader: request.header });
  }

  /**
   * JupyterLite delivers a message to the client that its header names. Jupyter takes that same field for
   * the sender's name, and a change in it for a restart. So the field is swapped as the message is sent.
   */
  private send(parts: any): void {
    const request = parts.channel === 'iopub' ? this.current?.header : null; // its client is surely still there
    const message = KernelMessage.createMessage({ ...parts, session: (request ?? parts.parentHeader).session });
    const header = { ...message.header, session: this.session };
    Object.assign(message.header, { toJSON: () => header });
    this.sendToPage(message);
  }
}

function isCell(message: Message): boolean {
  return message.header.msg_type === 'execute_request';
}
