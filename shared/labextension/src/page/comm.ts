// The messages between a notebook and its kernel, on a comm with the target `ipymotley.page`.
//
// To the kernel go `notebook` (the Jupyter session's id, when opening), `order` (the ids of the code cells, if
// that changed), `texts` (those that are new or changed) and `marks: true`, which asks for one `Marks` in reply.
// The kernel's page_comm.py describes these, and also `above`, `expect`, `withdraw`, `resume` and `closed`.

import { Kernel, KernelMessage } from '@jupyterlab/services';
import { JSONExt, JSONObject, UUID } from '@lumino/coreutils';

import type { Texts } from './cells';

const TARGET = 'ipymotley.page';

/**
 * Why a cell is stale. "file" means that a file that it read has changed, and "above" that a cell above it has
 * changed, moved, gone or not run.
 */
export type Reason = 'changed' | 'not run' | 'file' | 'above';

/** A sentence to show under a cell. It may point to another cell, or name cells for a button to run. */
export interface Note {
  text: string;
  cell: string | null;
  run: string[];
}

export interface Marks {
  stale: Record<string, Reason>;
  /** The cells to run, in order, to bring every output up to date. */
  run: string[];
  notes: Record<string, Note>;
}

/** A request that the server is about to send for a cell. */
export type Expected = { id: string; cell: string; stop_on_error: boolean };

/**
 * One comm, and what it has told the kernel so far.
 *
 * It writes its own messages instead of using `kernel.createComm`. Jupyter would send that comm's messages to a
 * subshell, where a request to run a cell could overtake them, and allows a kernel's second notebook no comms.
 */
export class PageComm {
  readonly id = UUID.uuid4();
  /** True once the kernel has replied. Until then, a Python kernel may still refuse the comm. */
  isAccepted = false;
  private told: Texts | null = null;

  constructor(
    private readonly kernel: Kernel.IKernelConnection,
    private readonly notebook: string,
    private readonly above: string[]
  ) {}

  knows(texts: Texts): boolean {
    return texts === this.told;
  }

  /**
   * Sends what has changed, and a request for marks if wanted. The first call opens the comm.
   * Returns the message's id, which a reply will have as its parent, or null if there was nothing to send.
   */
  tell(texts: Texts, wantsMarks: boolean): string | null {
    const told = this.told;
    const data: JSONObject = { ...(texts !== told && changes(told, texts)), ...(wantsMarks && { marks: true }) };
    this.told = texts;
    if (!told) {
      const opening = { notebook: this.notebook, above: this.above, ...data };
      return this.send('comm_open', { target_name: TARGET, data: opening }).msg.header.msg_id;
    }
    return Object.keys(data).length ? this.send('comm_msg', { data }).msg.header.msg_id : null;
  }

  /** Gives true when the kernel has handled the message, and false if it restarts or disconnects before that. */
  say(data: { expect: Expected } | { withdraw: string } | { resume: true } | { closed: string }): Promise<boolean> {
    const future = this.send('comm_msg', { data });
    return new Promise(resolve => {
      // While a Python cell awaits something, ipykernel sends no status for a comm, so the answer counts too.
      future.onIOPub = message => void (message.header.msg_type === 'comm_msg' && resolve(true));
      future.done.then(
        () => resolve(true),
        () => resolve(false)
      );
    });
  }

  close(): void {
    this.send('comm_close', { data: {} });
  }

  private send(msgType: 'comm_open' | 'comm_msg' | 'comm_close', content: JSONObject): Kernel.IShellFuture {
    const { username, clientId, subshellId } = this.kernel;
    const message = KernelMessage.createMessage({
      msgType,
      channel: 'shell',
      username,
      session: clientId,
      subshellId,
      content: { comm_id: this.id, ...content }
    } as KernelMessage.IOptions<KernelMessage.ICommMsgMsg<'shell'>>);
    return this.kernel.sendShellMessage(message);
  }
}

function changes(before: Texts | null, now: Texts): JSONObject {
  const order = [...now.keys()];
  const edited = [...now].filter(([id, text]) => before?.get(id) !== text);
  const isSameOrder = before && JSONExt.deepEqual(order, [...before.keys()]);
  return { ...(!isSameOrder && { order }), ...(edited.length > 0 && { texts: Object.fromEntries(edited) }) };
}
