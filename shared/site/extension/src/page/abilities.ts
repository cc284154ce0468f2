/** Finds out what this browser allows. Both are tried once, as the page loads. */

import { siteUrl } from './config';

const SECONDS_FOR_SERVICE_WORKER = 20;

/** Whether files outlast the page. Without IndexedDB, JupyterLite silently holds them in memory. */
export const keepsFiles = new Promise<boolean>(resolve => {
  const opening = indexedDB.open('Motley storage check');
  opening.onerror = () => resolve(false);
  opening.onsuccess = () => {
    opening.result.close();
    resolve(true);
  };
}).catch(() => false);

/** Whether our service worker sees this page's requests. Prompts and a kernel's files depend on it. */
export const hasServiceWorker = new Promise<boolean>((resolve, reject) => {
  const workers = navigator.serviceWorker; // undefined, unless the address is https or loopback
  const script = siteUrl('motley-service-worker.js');
  const check = () => workers.controller?.scriptURL === script && resolve(true);
  check();
  workers.addEventListener('controllerchange', check);
  workers
    .register(script)
    .then(registration => registration.active?.postMessage('claim this page'))
    .catch(reject);
  setTimeout(reject, SECONDS_FOR_SERVICE_WORKER * 1000);
}).catch(() => false);
