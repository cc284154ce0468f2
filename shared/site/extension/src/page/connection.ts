/** The page's end of one web worker: it starts the worker, answers its questions, and can stop it. */

import type { Contents } from '@jupyterlab/services';
import { PromiseDelegate, UUID } from '@lumino/coreutils';

import type { Answer, FromWorker, Numbered, Question, ToWorker } from '../protocol';
import { hasServiceWorker } from './abilities';
import { config, siteUrl } from './config';
import { answerAboutFile } from './files';

const STOPS_IN_ONE_REQUEST = 4;

export class Connection {
  /** Gets all that the worker posts. */
  listener: (message: FromWorker) => void = () => {};
  /** Whether the worker could not even be loaded, or has crashed. */
  hasFailed = false;
  /** How many bytes the worker has downloaded. */
  bytes = 0;

  private worker: Promise<Worker>;
  private questions = new BroadcastChannel(siteUrl(`motley-question/${UUID.uuid4()}`));
  private stopUrls: string[] = [];
  private line = new PromiseDelegate<string | null>();
  private isPrompting = false;

  constructor() {
    // A worker that starts before the service worker may never be seen by it.
    this.worker = hasServiceWorker.then(() => {
      const worker = new Worker(siteUrl(`${config.folder}/main.js`), { type: 'module' });
      worker.onmessage = ({ data }) => this.hear(data);
      worker.onerror = ({ message }) => this.hear({ kind: 'crashed', reason: message ?? 'a script did not load' });
      return worker;
    });
  }

  /** Make the worker the kernel of a language, with a folder of the file browser as its own. */
  async start(language: string, folder: string, contents: Contents.IManager): Promise<void> {
    let last: { number: number; answer: Promise<Answer> } | undefined;
    this.questions.onmessage = async ({ data: { number, question } }: MessageEvent<Numbered>) => {
      if (last?.number !== number) {
        last = { number, answer: this.answer(question, contents) };
      }
      this.questions.postMessage({ number, answer: await last.answer });
    };
    const questionUrl = (await hasServiceWorker) ? this.questions.name : null;
    this.post({ kind: 'start', language, folder, questionUrl });
  }

  /** Pass on a Jupyter message. The worker says `ready` when it has dealt with it. */
  request(json: string, buffers: (ArrayBuffer | ArrayBufferView)[]): void {
    while (this.stopUrls.length < STOPS_IN_ONE_REQUEST) {
      this.stopUrls.push(URL.createObjectURL(new Blob(['running'])));
    }
    this.isPrompting = false;
    this.line = new PromiseDelegate();
    this.post({ kind: 'request', json, buffers, stopUrls: [...this.stopUrls] });
  }

  /** Note that the worker is about to wait for a typed line. */
  expectLine(): void {
    this.isPrompting = true;
  }

  /** Give the waiting worker its line, or null to interrupt it. */
  giveLine(line: string | null): void {
    if (this.isPrompting) {
      this.isPrompting = false;
      this.line.resolve(line);
    }
  }

  /** Interrupt the present request. `worker/signals.ts` explains how. */
  interrupt(): void {
    if (this.isPrompting) {
      this.giveLine(null);
    } else {
      URL.revokeObjectURL(this.stopUrls.shift() ?? '');
    }
  }

  close(): void {
    this.listener = () => {};
    this.questions.close();
    this.stopUrls.forEach(url => URL.revokeObjectURL(url));
    void this.worker.then(worker => worker.terminate());
  }

  private hear(message: FromWorker): void {
    this.hasFailed ||= message.kind === 'crashed';
    if (message.kind === 'progress') {
      this.bytes = message.bytes;
    }
    this.listener(message);
  }

  private post(message: ToWorker): void {
    void this.worker.then(worker => worker.postMessage(message));
  }

  private async answer(question: Question, contents: Contents.IManager): Promise<Answer> {
    if (question.kind !== 'line') {
      return answerAboutFile(contents, question);
    }
    const value = await this.line.promise;
    this.line = new PromiseDelegate();
    return { value };
  }
}
