// Makes Motley's widgets outlast their kernel: a widget that is gone shows its last picture, and says so.

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { ICodeCellModel } from '@jupyterlab/cells';
import { IConsoleTracker } from '@jupyterlab/console';
import { INotebookModel, INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { PromiseDelegate, ReadonlyPartialJSONObject } from '@lumino/coreutils';

import { WidgetHost } from './host';
import { LAST_PICTURE, LastPicture, WIDGET, WidgetOutput } from './renderer';

/** The lowest rank wins, and ipywidgets has -10. */
const RANK = -20;

export const widgetsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'ipymotley:widgets',
  description: "Shows the last picture of a Motley widget whose kernel is gone.",
  autoStart: true,
  requires: [IRenderMimeRegistry, INotebookTracker],
  optional: [IConsoleTracker],
  activate(_, rendermime: IRenderMimeRegistry, notebooks: INotebookTracker, consoles: IConsoleTracker | null) {
    // All that a renderer learns of its notebook or console is the URL resolver, which each has its own of.
    // Outputs can be drawn before the tracker announces their notebook, so the host comes as a promise.
    const hosts = new WeakMap<object, PromiseDelegate<WidgetHost>>();
    const followed = new WeakSet<object>();

    function hostOf(resolver: object | null): PromiseDelegate<WidgetHost> {
      const key = resolver ?? rendermime;
      return hosts.get(key) ?? hosts.set(key, new PromiseDelegate()).get(key)!;
    }

    function followNotebook({ context, content }: NotebookPanel): void {
      if (!followed.has(context)) {
        followed.add(context);
        const host = new WidgetHost(context.sessionContext, content.rendermime);
        hostOf(content.rendermime.resolver).resolve(host);
        context.saveState.connect((_, state) => state === 'started' && host.saving.emit());
        void context.ready.then(() => upgradeOutputs(context.model));
      }
    }

    rendermime.addFactory(
      {
        safe: true, // the renderer passes an output's trust on to those that it calls
        mimeTypes: [LAST_PICTURE],
        createRenderer: ({ resolver }) => new WidgetOutput(hostOf(resolver).promise)
      },
      RANK
    );
    notebooks.forEach(followNotebook);
    notebooks.widgetAdded.connect((_, panel) => followNotebook(panel));
    consoles?.widgetAdded.connect((_, { console: { sessionContext, rendermime } }) => {
      hostOf(rendermime.resolver).resolve(new WidgetHost(sessionContext, rendermime));
    });
  }
};

/** The text of the two widgets of Motley 0.1, whose outputs were saved with no `LastPicture`. */
const OLD_WIDGET = /^(A run of .* to step through it|This program waits for events\. .* is live)\.$/;

function upgradeOutputs(model: INotebookModel): void {
  const wasDirty = model.dirty;
  for (const cell of model.cells) {
    const { outputs } = cell as Partial<ICodeCellModel>;
    for (let index = 0; outputs && index < outputs.length; index++) {
      const output = outputs.get(index);
      // `output.data` would copy all of it, and another kernel's plots can be large.
      const { [WIDGET]: widget, ...picture } = (output.toJSON().data ?? {}) as ReadonlyPartialJSONObject;
      if (widget && !picture[LAST_PICTURE] && OLD_WIDGET.test(String(picture['text/plain']))) {
        const saved: LastPicture = { picture, advice: 'Run this cell to start it again.' };
        output.setData({ data: { ...output.data, [LAST_PICTURE]: saved } });
      }
    }
  }
  model.dirty = wasDirty;
}
