// Notices when a kernel may have lost what it held, for the plugins that keep track of its state.

import type { ISessionContext } from '@jupyterlab/apputils';
import type { KernelMessage } from '@jupyterlab/services';

/**
 * Calls back when the kernel is restarted, replaced or shut down, and when the connection to it is lost.
 * It may call more than once for one event. The calls end when the session context is disposed.
 */
export function onKernelReset(context: ISessionContext, callback: () => void): void {
  // A restart from another tab is not announced. It shows only as a new sender of the status messages.
  let sender: string | null = null;
  const reset = () => {
    sender = null;
    callback();
  };
  context.kernelChanged.connect(reset);
  context.statusChanged.connect((_, status) => isDown(status) && reset());
  context.connectionStatusChanged.connect((_, status) => status !== 'connected' && reset());
  context.iopubMessage.connect((_, message) => {
    const state = executionState(message);
    if (state && !isDown(state)) {
      if (sender && sender !== message.header.session) {
        reset();
      }
      sender = message.header.session;
    }
  });
}

/** Whether a message that is sent now would go straight to a running kernel. */
export function isReachable(context: ISessionContext): boolean {
  const kernel = context.session?.kernel;
  return kernel?.connectionStatus === 'connected' && !isDown(kernel.status);
}

/** What a status message says, such as "busy" or "idle". Null for any other message. */
export function executionState(message: KernelMessage.IMessage): string | null {
  const isStatus = message.header.msg_type === 'status';
  return isStatus ? (message as KernelMessage.IStatusMsg).content.execution_state : null;
}

function isDown(status: string): boolean {
  return ['restarting', 'autorestarting', 'terminating', 'dead'].includes(status);
}
