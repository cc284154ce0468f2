/** Downloads and starts Python. */

import { loadPyodide, type PyodideInterface } from './pyodide.js';

const TAR_BLOCK = 512;

/** `report` is told how many bytes have come so far. */
export function loadPython(report: (bytes: number) => void): Promise<PyodideInterface> {
  let bytes = 0;
  const counted = (response: Response): ReadableStream => {
    if (!response.ok || !response.body) {
      throw new Error(`${response.url} gave the status ${response.status}`);
    }
    const transform = (chunk: Uint8Array, next: TransformStreamDefaultController) => {
      report((bytes += chunk.length));
      next.enqueue(chunk);
    };
    return response.body.pipeThrough(new TransformStream({ transform }));
  };

  return new Promise((resolve, reject) => {
    // Pyodide reports no progress, needs the server to know the type `application/wasm`, and waits for
    // ever if the download fails. All three are put right here.
    const instantiate = WebAssembly.instantiateStreaming;
    WebAssembly.instantiateStreaming = (source, imports) => {
      const headers = { 'Content-Type': 'application/wasm' };
      const response = Promise.resolve(source).then(fetched => new Response(counted(fetched), { headers }));
      const instance = instantiate(response, imports);
      instance.catch(reject);
      return instance;
    };
    const library = fetch(new URL('library.data', import.meta.url)).then(response =>
      new Response(counted(response).pipeThrough(new DecompressionStream('gzip'))).arrayBuffer()
    );
    library.catch(reject);
    loadPyodide({
      indexURL: new URL('.', import.meta.url).href,
      fsInit: async files => unpack(new Uint8Array(await library), files)
    }).then(resolve, reject);
  });
}

/** Write the files of a tar archive. Each has a block of header, and then its content in whole blocks. */
function unpack(archive: Uint8Array, files: any): void {
  const decoder = new TextDecoder();
  for (let at = 0; archive[at]; ) {
    const field = (start: number, length: number) =>
      decoder.decode(archive.subarray(at + start, at + start + length)).split('\0')[0];
    const path = ['', field(345, 155), field(0, 100)].join('/');
    const size = parseInt(field(124, 12), 8);
    at += TAR_BLOCK;
    files.mkdirTree(path.slice(0, path.lastIndexOf('/')));
    files.writeFile(path, archive.subarray(at, at + size), { canOwn: true });
    at += Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
}
