/** A kernel's web worker. It starts Python, and passes messages between the page and `browser_kernel.py`. */

import type { FromWorker, ToWorker } from '../protocol';
import { Drive } from './drive.js';
import { loadPython } from './python.js';
import { Signals } from './signals.js';
import { asker } from './waiting.js';

type Start = Extract<ToWorker, { kind: 'start' }>;
type Request = Extract<ToWorker, { kind: 'request' }>;

// The page starts a worker before it knows which language it needs, so that both load side by side.
const loading = loadPython(bytes => post({ kind: 'progress', bytes })).then(python => ({
  python,
  kernelModule: python.pyimport('browser_kernel')
}));
let handle: (request: Request) => void;

self.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
  try {
    if (data.kind === 'start') {
      handle = await start(data);
    } else {
      handle(data);
    }
    post({ kind: 'ready' });
  } catch (error) {
    console.error(error);
    post({ kind: 'crashed', reason: String(error).trim().split('\n').at(-1)! });
  }
};

function post(message: FromWorker, transfer: Transferable[] = []): void {
  self.postMessage(message, { transfer });
}

async function start({ language, folder, questionUrl }: Start): Promise<typeof handle> {
  const { python, kernelModule } = await loading;
  const ask = asker(questionUrl);
  const signals = new Signals();
  const kernel = kernelModule.BrowserKernel(language, {
    send: (json: string, ...views: { toJs(): Uint8Array<ArrayBuffer> }[]) => {
      const buffers = views.map(view => view.toJs().buffer);
      post({ kind: 'message', json, buffers }, buffers);
    },
    read_line: () => {
      const answer = ask({ kind: 'line' });
      return 'value' in answer ? (answer.value ?? undefined) : undefined;
    },
    can_wait: () => questionUrl !== null,
    set_alarm: (seconds?: number) => signals.setAlarm(seconds)
  });
  const drive = new Drive(python.FS, ask);
  drive.enter(folder);
  python.setInterruptBuffer(signals as unknown as Int32Array);

  return ({ json, buffers, stopUrls }) => {
    signals.watch(stopUrls);
    kernel.receive(json, ...buffers.map(asBytes));
    drive.forget();
  };
}

function asBytes(buffer: ArrayBuffer | ArrayBufferView): Uint8Array {
  return ArrayBuffer.isView(buffer)
    ? new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength)
    : new Uint8Array(buffer);
}
