// What a widget's output needs from the notebook or console around it, above all whether the widget is alive.

import type { ISessionContext } from '@jupyterlab/apputils';
import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { Signal } from '@lumino/signaling';

import { isReachable, onKernelReset } from '../restarts';

/** A connection that comes back within this time is not worth a word. */
const RECONNECT_MS = 3000;

export type WidgetState = 'alive' | 'gone' | 'unreachable';

export class WidgetHost {
  /** Emitted when `stateOf` may have a new answer. */
  readonly kernelChanged = new Signal<this, void>(this);
  /** Emitted just before the notebook is written to its file. */
  readonly saving = new Signal<this, void>(this);

  private listed: Promise<Set<string> | null> | null = null;

  constructor(
    readonly session: ISessionContext,
    readonly rendermime: IRenderMimeRegistry
  ) {
    const changed = () => {
      this.listed = null;
      this.kernelChanged.emit();
    };
    onKernelReset(session, changed);
    session.connectionStatusChanged.connect((_, status) => status === 'connected' && changed());
  }

  /** Whether the page has just heard of this widget from the kernel, so that there is no need to ask. */
  hasComm(modelId: string): boolean {
    return isReachable(this.session) && this.session.session!.kernel!.hasComm(modelId);
  }

  /** Asks the kernel, which takes as long as it is busy. An answer from before `kernelChanged` means nothing. */
  async stateOf(modelId: string): Promise<WidgetState> {
    await this.session.ready;
    const kernel = this.session.session?.kernel;
    if (kernel && kernel.connectionStatus !== 'connected') {
      await new Promise(resolve => setTimeout(resolve, RECONNECT_MS));
      return 'unreachable';
    }
    if (!isReachable(this.session)) {
      return 'gone';
    }
    this.listed ??= kernel!.requestCommInfo({ target_name: 'jupyter.widget' }).then(
      ({ content }) => new Set(content.status === 'ok' ? Object.keys(content.comms) : []),
      () => null
    );
    const listed = await this.listed;
    this.listed = null;
    return listed?.has(modelId) ? 'alive' : 'gone';
  }
}
