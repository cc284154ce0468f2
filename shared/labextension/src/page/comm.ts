// The messages between a notebook and its kernel, on a comm with the target `ipymotley.page`.
//
// To the kernel go `notebook` (the Jupyter session's id, when opening), `order` (the ids of the code cells, if
// that changed), `texts` (those that are new or changed) and `marks: true`, which asks for one `Marks` in reply.

import { Kernel, KernelMessage } from '@jupyterlab/services';
import { JSONExt, JSONObject, UUID } from '@lumino/coreutils';

import type { Texts } from './cells';

const TARGET = 'ipymotley.page';

/** Why a cell is stale. "above" means that a cell above it has changed, moved, gone or not run. */
export type Reason = 'changed' | 'not run' | 'above';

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
    private readonly notebook: string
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
      return this.send('comm_open', { target_name: TARGET, data: { notebook: this.notebook, ...data } });
    }
    return Object.keys(data).length ? this.send('comm_msg', { data }) : null;
  }

  private send(msgType: 'comm_open' | 'comm_msg', content: JSONObject): string {
    const { username, clientId, subshellId } = this.kernel;
    const message = KernelMessage.createMessage({
      msgType,
      channel: 'shell',
      username,
      session: clientId,
      subshellId,
      content: { comm_id: this.id, ...content }
    } as KernelMessage.IOptions<KernelMessage.ICommMsgMsg<'shell'>>);
    this.kernel.sendShellMessage(message);
    return message.header.msg_id;
  }
}

function changes(before: Texts | null, now: Texts): JSONObject {
  const order = [...now.keys()];
  const edited = [...now].filter(([id, text]) => before?.get(id) !== text);
  const isSameOrder = before && JSONExt.deepEqual(order, [...before.keys()]);
  return { ...(!isSameOrder && { order }), ...(edited.length > 0 && { texts: Object.fromEntries(edited) }) };
}
