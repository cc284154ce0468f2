/** How a notebook opens on the site. One whose kernel the site lacks, such as Python's, opens for reading. */

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { INotebookCellExecutor, runCell, type INotebookModel, type NotebookPanel } from '@jupyterlab/notebook';
import { Widget } from '@lumino/widgets';

import { config } from './config';

export const notebooks: JupyterFrontEndPlugin<INotebookCellExecutor> = {
  id: 'ipymotley-site:notebooks',
  description: 'Opens a notebook whose kernel this site lacks, for reading.',
  autoStart: true,
  provides: INotebookCellExecutor,
  activate: app => {
    app.docRegistry.addWidgetExtension('Notebook', { createNew: panel => void prepare(panel as NotebookPanel) });
    return {
      // Jupyter would ask for a kernel, and on getting none would clear the cell's stored output.
      runCell: async options =>
        options.cell.model.type === 'code' && options.sessionContext?.hasNoKernel && lacksKernel(options.notebook)
          ? true
          : runCell(options)
    };
  }
};

function lacksKernel({ defaultKernelName }: INotebookModel): boolean {
  return !!defaultKernelName && !config.specs.some(spec => spec.name === defaultKernelName);
}

async function prepare(panel: NotebookPanel): Promise<void> {
  const { context } = panel;
  await context.ready;
  if (lacksKernel(context.model)) {
    openForReading(panel);
  }
}

function openForReading({ context, sessionContext, contentHeader }: NotebookPanel): void {
  sessionContext.kernelPreference = { ...sessionContext.kernelPreference, shouldStart: false };
  if ([...context.model.cells].some(cell => cell.type === 'code')) {
    const spec = context.model.getMetadata('kernelspec');
    const banner = new Widget();
    banner.addClass('motley-reading');
    banner.node.textContent =
      `You can read this notebook here, but not run it: it needs ${spec.display_name || spec.name}, ` +
      'which this site does not have. To run it, download it and install Motley on your computer.';
    contentHeader.addWidget(banner);
    sessionContext.kernelChanged.connect(() => banner.setHidden(!sessionContext.hasNoKernel));
  }
}
