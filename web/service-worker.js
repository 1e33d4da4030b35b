// Keeps the page's own files for offline use, and touches no other request. The build puts `self.build` before this.
const { id, files } = self.build;
const cachePrefix = `sparql-advisor ${self.registration.scope} `;
const cacheName = cachePrefix + id;
const pageUrl = self.registration.scope;
const fileUrls = new Set(files.map((file) => new URL(file, pageUrl).href));

self.addEventListener("install", (event) => {
  event.waitUntil(caches.open(cacheName).then((cache) => cache.addAll([...fileUrls])));
});

// A new build takes over only once every window of the old one is closed, so none of them loses its files.
self.addEventListener("activate", (event) => {
  event.waitUntil(dropOlderBuilds().then(() => self.clients.claim()));
});

self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET") return;
  if (request.mode === "navigate") {
    const { origin, pathname } = new URL(request.url);
    // The network comes first here, so that a new build or another relayed endpoint shows at once.
    if ([pageUrl, `${pageUrl}index.html`].includes(origin + pathname)) {
      event.respondWith(fetch(request).catch(async () => (await cached(pageUrl)) ?? Response.error()));
    }
  } else if (request.url !== pageUrl && fileUrls.has(request.url)) {
    event.respondWith(cached(request.url).then((response) => response ?? fetch(request)));
  }
});

/** @param {string} url */
function cached(url) {
  return caches.match(url, { cacheName, ignoreVary: true });
}

async function dropOlderBuilds() {
  const older = (await caches.keys()).filter((name) => name.startsWith(cachePrefix) && name !== cacheName);
  await Promise.all(older.map((name) => caches.delete(name)));
}
