/** Requests that block the worker, so that Python can wait for something in the middle of a cell. */

import type { Answer, Numbered, Question } from '../protocol';

export type Ask = (question: Question) => Answer;

/** Gives the function that puts a question to the page. `service-worker.ts` explains how it gets there. */
export function asker(url: string | null): Ask {
  let number = 0;
  return question => {
    if (!url) {
      return { error: 'cannot ask' };
    }
    const body = JSON.stringify({ number: ++number, question } satisfies Numbered);
    let reply;
    do {
      reply = request(url, 'json', body);
    } while (reply?.status === 204);
    return (reply?.status === 200 && reply.response) || { error: 'failed' };
  };
}

/** The bytes at an address, or null if there are none. */
export function download(url: string): Uint8Array | null {
  const reply = request(url, 'arraybuffer');
  return reply?.status === 200 ? new Uint8Array(reply.response) : null;
}

function request(url: string, type: XMLHttpRequestResponseType, body?: string): XMLHttpRequest | null {
  const reply = new XMLHttpRequest();
  try {
    reply.open(body ? 'POST' : 'GET', url, false);
    reply.responseType = type;
    reply.send(body);
    return reply;
  } catch {
    return null;
  }
}
