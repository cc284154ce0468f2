// Shows the output of a Motley widget: the widget itself while its kernel has it, and otherwise its last picture.
//
// The kernel adds a `LastPicture` to such an output (see display/widgets.py). Jupyter prefers that mime type to
// ipywidgets' own, so this renderer gets the output first, and hands it on only if the widget is alive.

import { IRenderMime, MimeModel } from '@jupyterlab/rendermime';
import type { KernelMessage } from '@jupyterlab/services';
import { JSONExt, ReadonlyPartialJSONObject as Bundle } from '@lumino/coreutils';
import { Panel, Widget } from '@lumino/widgets';

import type { WidgetHost, WidgetState } from './host';
import { copyPicture } from './picture';

export const LAST_PICTURE = 'application/vnd.motley.widget+json';
export const WIDGET = 'application/vnd.jupyter.widget-view+json';

export type LastPicture = {
  /** Jupyter does not save an output's display id, so it is kept here. */
  display_id?: string;
  /** A mime bundle. It is missing in an output that is there only for front ends without this extension. */
  picture?: Bundle;
  /** How to start the widget again. */
  advice?: string;
};

const EXPLANATIONS = {
  gone: 'The kernel that ran this is gone.',
  unreachable: 'There is no connection to the kernel.'
};

export class WidgetOutput extends Panel implements IRenderMime.IRenderer {
  private model!: IRenderMime.IMimeModel;
  private saved: LastPicture = {};
  private modelId: string | undefined;
  private host: WidgetHost | null = null;
  private live: IRenderMime.IRenderer | null = null;
  private picture: IRenderMime.IRenderer | null = null;
  private readonly line = new Widget();
  /** Counts the questions to the kernel, so that a late answer to an earlier one is ignored. */
  private checks = 0;

  constructor(private readonly findHost: Promise<WidgetHost>) {
    super();
    this.addClass('motley-widget');
    this.line.addClass('motley-widget-line');
    this.line.node.setAttribute('role', 'status');
    this.addWidget(this.line);
  }

  async renderModel(model: IRenderMime.IMimeModel): Promise<void> {
    const { data } = model;
    const [savedBefore, idBefore] = [this.saved, this.modelId];
    this.model = model;
    this.saved = (data[LAST_PICTURE] ?? {}) as LastPicture;
    this.modelId = (data[WIDGET] as { model_id?: string } | undefined)?.model_id;
    this.toggleClass('motley-widget-empty', !this.saved.picture);
    const host = await this.findHost;
    if (this.isDisposed) {
      return;
    }
    const isFirst = !this.host;
    this.host = host;
    // Connecting twice does nothing, and a widget's signals are disconnected when it is disposed.
    host.kernelChanged.connect(this.check, this);
    host.saving.connect(this.savePicture, this);
    host.session.iopubMessage.connect(this.receive, this);
    if (isFirst || !JSONExt.deepEqual(savedBefore, this.saved)) {
      this.drawPicture(host);
    }
    if (this.modelId && this.modelId !== idBefore && host.hasComm(this.modelId)) {
      this.dropLive();
      this.setState('alive');
    } else if (isFirst || (model.trusted && !this.live)) {
      void this.check();
    }
  }

  private async check(): Promise<void> {
    const check = ++this.checks;
    if (this.modelId) {
      const state = await this.host!.stateOf(this.modelId);
      if (check === this.checks && !this.isDisposed) {
        this.setState(state);
      }
    }
  }

  private setState(state: WidgetState): void {
    const { rendermime } = this.host!;
    const canRun = this.model.trusted && rendermime.mimeTypes.includes(WIDGET);
    if (state !== 'alive') {
      this.savePicture();
      this.dropLive();
    } else if (canRun && !this.live) {
      this.live = rendermime.createRenderer(WIDGET);
      this.live.addClass('motley-widget-live');
      this.insertWidget(0, this.live);
      void this.live.renderModel(new MimeModel({ data: this.model.data, trusted: true }));
    }
    const explanation = state === 'alive' ? '' : EXPLANATIONS[state];
    const advice = state === 'unreachable' || this.live ? '' : this.saved.advice;
    this.line.node.textContent = [explanation, advice].join(' ').trim();
  }

  private dropLive(): void {
    this.live?.dispose();
    this.live = null;
  }

  private drawPicture({ rendermime }: WidgetHost): void {
    const { trusted } = this.model;
    const data = { ...this.saved.picture };
    delete data[LAST_PICTURE];
    const type = rendermime.preferredMimeType(data, trusted ? 'any' : 'ensure');
    this.picture?.dispose();
    this.picture = type ? rendermime.createRenderer(type) : null;
    if (this.picture) {
      this.picture.addClass('motley-widget-picture');
      this.insertWidget(0, this.picture);
      void this.picture.renderModel(new MimeModel({ data, trusted }));
    }
  }

  /** Writes what the live widget shows into the output, where it outlasts the kernel and the page. */
  private savePicture(): void {
    const html = this.live && copyPicture(this.live.node);
    if (html && html !== this.saved.picture?.['text/html']) {
      const saved = { ...this.saved, picture: { 'text/html': html } };
      this.model.setData({ data: { ...this.model.data, [LAST_PICTURE]: saved } });
    }
  }

  private receive(_: unknown, { header, content }: KernelMessage.IMessage): void {
    if (header.msg_type === 'update_display_data') {
      // After a reload Jupyter no longer knows which output an update is for, and drops it.
      const { data, metadata, transient } = content as KernelMessage.IUpdateDisplayDataMsg['content'];
      if (transient?.display_id === this.saved.display_id && !JSONExt.deepEqual(data, this.model.data)) {
        this.model.setData({ data, metadata });
      }
    } else if (header.msg_type === 'comm_close' && (content as { comm_id: string }).comm_id === this.modelId) {
      this.dropLive();
      this.line.node.textContent = this.saved.advice ?? '';
    }
  }
}
