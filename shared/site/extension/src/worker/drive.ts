/**
 * Shows Python the files of the page's file browser, as an emscripten file system.
 *
 * A file is fetched whole when it is opened, and stored whole when it is synced or closed. If the page
 * cannot store it, that call fails, so `%save` never reports a file that was not kept. JupyterLite's own
 * DriveFS is not used, since it converts what it takes for text or JSON, and our files are exact bytes.
 */

import type { Question, Stat } from '../protocol';
import { download, type Ask } from './waiting.js';

export const ROOT = '/drive';
const FOLDER_MODE = 0o040777;
const FILE_MODE = 0o100666;
// Emscripten's numbers for ENOENT, ENOSPC, EROFS, ENOTSUP and EIO.
const ERRNO = { missing: 44, full: 51, 'not kept': 69, 'cannot ask': 138, failed: 29 };
const EPERM = 63;

/** Emscripten's record of a file or folder, with what this module adds. */
interface Node {
  id: number;
  name: string;
  parent: Node;
  mode: number;
  size: number;
  bytes?: Uint8Array; // once the file has been opened
  isUnsaved?: boolean;
}

interface Stream {
  node: Node;
  position: number;
}

export class Drive {
  private nodes: Node[] = [];

  /** `fs` is emscripten's `FS`. */
  constructor(
    private fs: any,
    private ask: Ask
  ) {
    fs.mkdir(ROOT);
    fs.mount({ mount: () => this.node(null, '/', { isFolder: true, size: 0 }) }, {}, ROOT);
    this.nodes = [];
    // All other folders, such as /tmp, are in memory. A file saved there would be lost without a word.
    fs.filesystems.MEMFS.ops_table.dir.node.mknod = () => this.fail(ERRNO['not kept']);
  }

  /** Make a folder Python's working directory. This asks nothing, so it works even if no file does. */
  enter(folder: string): void {
    this.fs.currentPath = folder ? `${ROOT}/${folder}` : ROOT;
  }

  /** Forget all that was looked up, since the user can change any file between two requests. */
  forget(): void {
    this.nodes.splice(0).forEach(node => this.fs.destroyNode(node));
  }

  private node(parent: Node | null, name: string, { isFolder, size }: Stat): Node {
    const node = this.fs.createNode(parent, name, isFolder ? FOLDER_MODE : FILE_MODE, 0);
    this.nodes.push(Object.assign(node, { size, node_ops: this.nodeOps, stream_ops: this.streamOps }));
    return node;
  }

  private answer<T>(question: Question): T {
    const answer = this.ask(question);
    return 'error' in answer ? this.fail(ERRNO[answer.error]) : (answer.value as T);
  }

  private fail(errno: number): never {
    throw new this.fs.ErrnoError(errno);
  }

  private bytes(node: Node): Uint8Array {
    node.bytes ??= download(this.answer({ kind: 'locate', path: pathOf(node) })) ?? this.fail(ERRNO.failed);
    node.size = node.bytes.length;
    return node.bytes;
  }

  private resize(node: Node, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    if (size) {
      bytes.set(this.bytes(node).subarray(0, size));
    }
    Object.assign(node, { bytes, size, isUnsaved: true });
    return bytes;
  }

  private save({ node }: Stream): number {
    if (node.isUnsaved) {
      node.isUnsaved = false;
      const dataUrl = new FileReaderSync().readAsDataURL(new Blob([this.bytes(node) as BlobPart]));
      this.answer({ kind: 'write', path: pathOf(node), base64: dataUrl.split(',')[1] ?? '' });
    }
    return 0;
  }

  private nodeOps = {
    lookup: (parent: Node, name: string) =>
      this.node(parent, name, this.answer({ kind: 'stat', path: pathOf(parent, name) })),
    getattr: ({ id, mode, size }: Node) => {
      const [atime, mtime, ctime] = Array(3).fill(new Date(0));
      const blocks = { blksize: 4096, blocks: Math.ceil(size / 4096) };
      return { dev: 1, ino: id, mode, nlink: 1, uid: 0, gid: 0, rdev: 0, size, atime, mtime, ctime, ...blocks };
    },
    setattr: (node: Node, { size }: { size?: number }) => {
      if (size !== undefined) {
        this.resize(node, size);
      }
    },
    mknod: (parent: Node, name: string, mode: number) => {
      const node = this.fs.isFile(mode) ? this.node(parent, name, { isFolder: false, size: 0 }) : this.fail(EPERM);
      this.resize(node, 0);
      return node;
    },
    rename: (node: Node, parent: Node, name: string) => {
      this.answer({ kind: 'rename', path: pathOf(node), newPath: pathOf(parent, name) });
      const replaced = this.nodes.filter(other => other.parent === parent && other.name === name);
      replaced.forEach(other => this.fs.destroyNode(other));
      Object.assign(node, { parent, name });
    },
    unlink: (parent: Node, name: string) => this.answer({ kind: 'remove', path: pathOf(parent, name) }),
    readdir: (node: Node) => ['.', '..', ...this.answer<string[]>({ kind: 'list', path: pathOf(node) })]
  };

  private streamOps = {
    read: ({ node }: Stream, into: Int8Array, offset: number, length: number, position: number) => {
      const piece = this.bytes(node).subarray(position, position + length);
      into.set(piece, offset);
      return piece.length;
    },
    write: ({ node }: Stream, from: Int8Array, offset: number, length: number, position: number) => {
      const bytes = this.resize(node, Math.max(this.bytes(node).length, position + length));
      bytes.set(from.subarray(offset, offset + length), position);
      return length;
    },
    // `whence` counts from the start, the present position or the end.
    llseek: ({ node, position }: Stream, offset: number, whence: number) => offset + [0, position, node.size][whence],
    fsync: (stream: Stream) => this.save(stream),
    close: (stream: Stream) => this.save(stream)
  };
}

/** The path as the file browser has it, of a node or of a name in it. */
function pathOf(node: Node, ...names: string[]): string {
  return node.parent === node ? names.join('/') : pathOf(node.parent, node.name, ...names);
}
