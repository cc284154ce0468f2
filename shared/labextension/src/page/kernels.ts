// Decides which kernels are told about the page: Motley's own, and Python when the page uses `%%modal` or the like.

import type { ISessionContext } from '@jupyterlab/apputils';
import type { Kernel } from '@jupyterlab/services';

import facts from '../facts.json';
import type { Texts } from './cells';

export type KernelKind = 'motley' | 'python' | 'other';

const LANGUAGES = Object.keys(facts.titles);

/** A first answer from the kernelspec, since cells can be queued before the kernel has described itself. */
export function guessKind(context: ISessionContext, kernel: Kernel.IKernelConnection): KernelKind {
  if (LANGUAGES.includes(kernel.name)) {
    return 'motley';
  }
  return context.specsManager.specs?.kernelspecs[kernel.name]?.language === 'python' ? 'python' : 'other';
}

/** The kernel's own answer, which also finds a language that somebody has added to Motley. */
export async function askKind(kernel: Kernel.IKernelConnection): Promise<KernelKind> {
  const info = await kernel.info;
  if (info.implementation === 'ipymotley') {
    return 'motley';
  }
  return info.language_info.name === 'python' ? 'python' : 'other';
}

/** Whether a Python page has a cell in one of Motley's languages. An added language's name is not known here. */
export function usesMotley(texts: Texts): boolean {
  const magics = [...texts.values()].flatMap(text => cellMagic(text) ?? []);
  return magics.some(name => LANGUAGES.includes(name)) || (magics.length > 0 && [...texts.values()].some(loadsMotley));
}

/** The name after a cell's opening `%%`, if it has one. */
export function cellMagic(text: string): string | undefined {
  return /^\s*%%(\S+)/.exec(text)?.[1];
}

export function loadsMotley(text: string): boolean {
  return /^\s*%(re)?load_ext\s+ipymotley\b/m.test(text);
}
