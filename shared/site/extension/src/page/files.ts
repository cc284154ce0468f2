/** Answers a worker's questions about files, from the same store as the file browser shows. */

import type { Contents } from '@jupyterlab/services';

import type { Answer, Question, Stat } from '../protocol';
import { keepsFiles } from './abilities';

export type FileQuestion = Exclude<Question, { kind: 'line' }>;

export async function answerAboutFile(contents: Contents.IManager, question: FileQuestion): Promise<Answer> {
  if (question.kind === 'write' && !(await keepsFiles)) {
    return { error: 'not kept' };
  }
  try {
    return { value: await carryOut(contents, question) };
  } catch (error: any) {
    if (error?.response?.status === 404) {
      return { error: 'missing' };
    }
    console.warn(error);
    return { error: error?.name === 'QuotaExceededError' ? 'full' : 'failed' };
  }
}

async function carryOut(contents: Contents.IManager, question: FileQuestion): Promise<unknown> {
  // JupyterLite decodes every path as if it were part of an address, except a new name.
  const path = question.path.replaceAll('%', '%25');
  switch (question.kind) {
    case 'stat': {
      const { type, size } = await contents.get(path, { content: false });
      return { isFolder: type === 'directory', size: size ?? 0 } satisfies Stat;
    }
    case 'list':
      return (await contents.get(path, { content: true })).content.map((file: Contents.IModel) => file.name);
    case 'locate':
      return locate(contents, path);
    case 'write':
      await contents.save(path, { type: 'file', format: 'base64', content: question.base64 });
      return null;
    case 'rename':
      await contents.rename(path, question.newPath);
      return null;
    case 'remove':
      await contents.delete(path);
      return null;
  }
}

/** An address that gives a file's exact bytes. For a stored file it holds a copy, until it is revoked. */
async function locate(contents: Contents.IManager, path: string): Promise<string> {
  const url = await contents.getDownloadUrl(path);
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
  return url;
}
