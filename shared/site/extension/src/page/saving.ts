/**
 * Saves a notebook or text file a second after it changes.
 *
 * Jupyter's own autosave cannot be set that short. On a slow computer it starts one save before the last
 * has ended, and then asks the user about the conflict. It would also repeat any such dialog every second.
 */

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { DocumentRegistry } from '@jupyterlab/docregistry';
import { NotebookModel } from '@jupyterlab/notebook';

import { warn } from './notices';

const DELAY_MILLISECONDS = 1000;

export const saving: JupyterFrontEndPlugin<void> = {
  id: 'ipymotley-site:saving',
  description: 'Saves each document soon after it changes.',
  autoStart: true,
  activate: app => {
    const watched = new WeakSet<DocumentRegistry.Context>(); // two views of a file share one context
    const createNew = (_: unknown, context: DocumentRegistry.Context) => {
      if (!watched.has(context)) {
        watched.add(context);
        void context.ready.then(() => keepSaved(context));
      }
    };
    ['Notebook', 'Editor'].forEach(kind => app.docRegistry.addWidgetExtension(kind, { createNew }));
  }
};

function keepSaved(context: DocumentRegistry.Context): void {
  const { model } = context;
  const save = context.save.bind(context);
  let lastSave = Promise.resolve();
  let isDue = false;
  let changedWhileSaving = false;
  let warning: HTMLElement | null = null; // after a failure, until a save by hand succeeds

  const saveOnce = async () => {
    try {
      await save();
    } catch (error) {
      warning ??= warn(`${context.path} was not saved. It will not save itself again until File > Save succeeds.`);
      throw error;
    }
    warning?.remove();
    warning = null;
    model.dirty ||= changedWhileSaving; // Jupyter has just marked it clean
  };
  // Every save waits for the one before, also when the user asks for it.
  context.save = () => {
    const thisSave = lastSave.then(saveOnce);
    lastSave = thisSave.catch(() => {});
    return thisSave;
  };
  // Jupyter takes its copy of the document straight after this signal.
  context.saveState.connect((_, state) => state === 'started' && queueMicrotask(() => (changedWhileSaving = false)));

  model.contentChanged.connect(async () => {
    changedWhileSaving = true;
    if (!isDue) {
      isDue = true;
      await new Promise(resolve => setTimeout(resolve, DELAY_MILLISECONDS));
      await lastSave;
      isDue = false;
      if (!context.isDisposed && model.dirty && !warning) {
        context.save().catch(() => {}); // the user has been told
      }
    }
  });
  if (model instanceof NotebookModel) {
    ignoreKernelFacts(model);
  }
}

/**
 * A kernel describes itself in the notebook as it starts. If that were saved, a lesson that a student had
 * only looked at would be stored, and would hide the teacher's later corrections.
 */
function ignoreKernelFacts(model: NotebookModel): void {
  model.metadataChanged.connect((_, { key, oldValue, newValue }) => {
    const isFact = key === 'language_info' || (key === 'kernelspec' && oldValue?.name === newValue?.name);
    if (isFact && !model.dirty) {
      queueMicrotask(() => (model.dirty = false));
    }
  });
}
