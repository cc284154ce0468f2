// Tells Motley's kernels what is on the page, marks stale cells, and adds the command that runs them.
// schema/page.json puts that command in the Run menu and the toolbar.

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette, ISessionContextDialogs, IToolbarWidgetRegistry } from '@jupyterlab/apputils';
import { INotebookCellExecutor, INotebookTracker, NotebookActions, NotebookPanel } from '@jupyterlab/notebook';

import { Page } from './page';
import { interceptExecutor } from './server';
import { PageView } from './view';

const RUN_STALE = 'ipymotley:run-stale-cells';

export const pagePlugin: JupyterFrontEndPlugin<void> = {
  id: 'ipymotley:page',
  description: "Tells Motley's kernels which cells are on the page, and marks the stale ones.",
  autoStart: true,
  requires: [INotebookTracker],
  optional: [ICommandPalette, IToolbarWidgetRegistry, ISessionContextDialogs, INotebookCellExecutor],
  activate(
    app,
    notebooks: INotebookTracker,
    palette: ICommandPalette | null,
    toolbars: IToolbarWidgetRegistry | null,
    dialogs: ISessionContextDialogs | null,
    executor: INotebookCellExecutor | null
  ) {
    const pages = new WeakMap<object, Page>();
    const views = new WeakMap<NotebookPanel, PageView>();

    function viewOf(panel: NotebookPanel): PageView {
      if (!pages.has(panel.context)) {
        pages.set(panel.context, new Page(panel.context));
      }
      if (!views.has(panel)) {
        views.set(panel, new PageView(panel, pages.get(panel.context)!, dialogs ?? undefined));
      }
      return views.get(panel)!;
    }

    notebooks.forEach(viewOf);
    notebooks.widgetAdded.connect((_, panel) => viewOf(panel));

    // Jupyter emits this signal just before it sends the cell's request, with nothing awaited in between.
    NotebookActions.executionScheduled.connect((_, { notebook, cell }) => {
      const panel = notebooks.find(panel => panel.content === notebook);
      if (panel) {
        viewOf(panel).page.beforeRun(cell.model);
      }
    });

    // A file can change in this application, or in another tab or program while this one has no focus.
    function checkFiles(changed?: string): void {
      notebooks.filter(panel => panel.context.path !== changed).forEach(panel => viewOf(panel).page.checkFiles());
    }
    app.serviceManager.contents.fileChanged.connect((_, { newValue }) => checkFiles(newValue?.path));
    window.addEventListener('focus', () => checkFiles());

    // JupyterLite has an executor of its own too, but that sends its requests from the page.
    if (executor && !app.listPlugins().some(id => id.startsWith('@jupyterlite/'))) {
      interceptExecutor(executor, session => {
        const panel = notebooks.find(panel => panel.sessionContext === session);
        const page = panel && viewOf(panel).page;
        return page?.isActive ? page.serverRuns : undefined;
      });
    }

    const current = () => notebooks.currentWidget && viewOf(notebooks.currentWidget);
    app.commands.addCommand(RUN_STALE, {
      label: 'Run Stale Cells',
      describedBy: { args: { type: 'object', properties: {} } },
      isVisible: () => current()?.page.isActive ?? false,
      isEnabled: () => notebooks.currentWidget === app.shell.currentWidget && (current()?.page.isActive ?? false),
      execute: () => current()?.runStale()
    });
    palette?.addItem({ command: RUN_STALE, category: 'Notebook Operations' });
    toolbars?.addFactory<NotebookPanel>('Notebook', 'motley-run-stale', panel => viewOf(panel).button);
  }
};
