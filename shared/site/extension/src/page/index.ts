/** The site's JupyterLab extension. It offers Motley's kernels, and warns of what this browser cannot do. */

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { PageConfig } from '@jupyterlab/coreutils';
import { IKernelClient, IKernelSpecs } from '@jupyterlite/services';

import { hasServiceWorker, keepsFiles } from './abilities';
import { config, siteUrl } from './config';
import { Connection } from './connection';
import { WorkerKernel } from './kernel';
import { notebooks } from './notebooks';
import { warn } from './notices';
import { saving } from './saving';

// Python takes as long to load as the page does, so the first worker starts now, ahead of any notebook.
let spare = ['tree', 'edit'].includes(PageConfig.getOption('notebookPage')) ? null : new Connection();

function connect(): Connection {
  const connection = spare && !spare.hasFailed ? spare : new Connection();
  spare = null;
  return connection;
}

const kernels: JupyterFrontEndPlugin<void> = {
  id: 'ipymotley-site:kernels',
  description: "Runs each of Motley's kernels in a web worker.",
  autoStart: true,
  requires: [IKernelSpecs, IKernelClient],
  activate: (app, specs: IKernelSpecs, client: IKernelClient) => {
    for (const spec of config.specs) {
      const logos = Object.entries(spec.resources).map(([name, path]) => [name, siteUrl(`${config.folder}/${path}`)]);
      specs.register({
        spec: { ...spec, resources: Object.fromEntries(logos) },
        create: async options => new WorkerKernel(options, spec.display_name, app.serviceManager.contents, connect)
      });
    }
    // JupyterLite's own stop button only drops the cells that wait. Its model of a kernel is the kernel.
    client.interrupt = async id => ((await client.getModel(id)) as WorkerKernel | undefined)?.interrupt();
  }
};

const warnings: JupyterFrontEndPlugin<void> = {
  id: 'ipymotley-site:warnings',
  description: 'Says so at once if this browser cannot keep files or wait for input.',
  autoStart: true,
  activate: () => {
    void keepsFiles.then(
      keeps =>
        keeps ||
        warn(
          'This browser does not let the site keep files, so your work will be lost when you close or reload ' +
            'the page. Allow it to store data, or use File > Download before you leave.'
        )
    );
    void hasServiceWorker.then(
      has =>
        has ||
        warn(
          'Programs cannot ask for input here, or read and save files. That needs an address that starts ' +
            'with https, and a browser that allows service workers.'
        )
    );
  }
};

export default [kernels, warnings, notebooks, saving];
