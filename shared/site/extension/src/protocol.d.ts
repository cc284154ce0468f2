/** What the page and a kernel's worker say to each other. */

/** From the page, by `postMessage`. */
export type ToWorker =
  | { kind: 'start'; language: string; folder: string; questionUrl: string | null }
  | { kind: 'request'; json: string; buffers: (ArrayBuffer | ArrayBufferView)[]; stopUrls: string[] };

/** From the worker, by `postMessage`. */
export type FromWorker =
  | { kind: 'progress'; bytes: number }
  | { kind: 'message'; json: string; buffers: ArrayBuffer[] }
  | { kind: 'ready' } // for the next request
  | { kind: 'crashed'; reason: string };

/** From the worker, which waits for the answer. These go through the service worker. */
export type Question =
  | { kind: 'line' }
  | { kind: 'stat' | 'list' | 'locate' | 'remove'; path: string }
  | { kind: 'write'; path: string; base64: string }
  | { kind: 'rename'; path: string; newPath: string };

/** A question is asked again until it is answered, so it has a number. */
export interface Numbered {
  number: number;
  question: Question;
}

export type Answer = { value: unknown } | { error: 'missing' | 'full' | 'not kept' | 'cannot ask' | 'failed' };

export interface Stat {
  isFolder: boolean;
  size: number;
}
