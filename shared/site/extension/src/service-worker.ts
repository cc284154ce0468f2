/**
 * The service worker, which sees every request that the site's pages and workers make. It has two jobs.
 *
 * It lets a kernel wait for the page. Python cannot give way to JavaScript's event loop in the middle of a
 * cell, but a worker may block on a request. So the worker posts its question to an address that does not
 * exist, and this script passes the question to the page and returns the page's answer as the response.
 *
 * It also keeps a browser from using an old copy of the site's settings and notebooks.
 */

const scope = self as unknown as ServiceWorkerGlobalScope;
const QUESTIONS = new URL('motley-question/', scope.registration.scope).href;
// A browser stops a service worker that takes long over one request, and a prompt can wait for hours.
const SECONDS_BEFORE_ASKING_AGAIN = 10;

scope.addEventListener('install', () => void scope.skipWaiting());
scope.addEventListener('activate', event => event.waitUntil(scope.clients.claim()));
// A hard reload gives a page no service worker. The page then sends a message to get it back.
scope.addEventListener('message', event => event.waitUntil(scope.clients.claim()));

scope.addEventListener('fetch', event => {
  const { request } = event;
  if (request.url.startsWith(QUESTIONS)) {
    event.respondWith(relay(request));
  } else if (request.mode !== 'navigate' && changesWithTheSite(request.url)) {
    event.respondWith(fetch(request, { cache: 'no-cache' }));
  }
});

/** The other files have a hash of their content in their addresses. */
function changesWithTheSite(url: string): boolean {
  const site = scope.registration.scope;
  return url.startsWith(site) && /^(jupyter-lite\.json|files\/|api\/contents\/)/.test(url.slice(site.length));
}

async function relay(request: Request): Promise<Response> {
  const asked = await request.json();
  const channel = new BroadcastChannel(request.url);
  const response = await new Promise<Response>(resolve => {
    channel.onmessage = ({ data }) => {
      if (data.number === asked.number && data.answer) {
        resolve(new Response(JSON.stringify(data.answer)));
      }
    };
    channel.postMessage(asked);
    setTimeout(() => resolve(new Response(null, { status: 204 })), SECONDS_BEFORE_ASKING_AGAIN * 1000);
  });
  channel.close();
  return response;
}
