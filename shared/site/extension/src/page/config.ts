/** What the build has told the page about the kernels. */

import { PageConfig } from '@jupyterlab/coreutils';
import type { KernelSpec } from '@jupyterlab/services';

interface Config {
  folder: string; // which holds the worker, Python and the logos
  bytes: number; // that a worker downloads
  specs: KernelSpec.ISpecModel[];
}

export const config: Config = JSON.parse(PageConfig.getOption('motley'));

/** The whole address of a path from the top of the site. */
export function siteUrl(path: string): string {
  return new URL(path, new URL(PageConfig.getBaseUrl(), location.href)).href;
}
