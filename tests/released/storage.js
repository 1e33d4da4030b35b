// An origin's storage as JSON, and back. Both functions run in the browser. Playwright's own snapshot leaves out Blobs.

export async function readStorage() {
  const done = (request) =>
    new Promise((resolve, reject) =>
      Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }),
    );
  const encode = async (value) =>
    value instanceof Blob ? { blob: await value.text(), type: value.type, fileName: value.name } : value;
  const databases = [];
  for (const { name, version } of await indexedDB.databases()) {
    const database = await done(indexedDB.open(name));
    const stores = {};
    for (const store of database.objectStoreNames) {
      const reader = database.transaction(store).objectStore(store);
      const [keys, values] = await Promise.all([done(reader.getAllKeys()), done(reader.getAll())]);
      stores[store] = {};
      for (const [index, key] of keys.entries()) {
        const fields = Object.entries(values[index]).map(async ([field, value]) => [field, await encode(value)]);
        stores[store][key] = Object.fromEntries(await Promise.all(fields));
      }
    }
    database.close();
    databases.push({ name, version, stores });
  }
  return { localStorage: { ...localStorage }, sessionStorage: { ...sessionStorage }, databases };
}

export async function writeStorage(saved) {
  const decode = (value) => {
    if (value?.blob === undefined) return value;
    return value.fileName
      ? new File([value.blob], value.fileName, { type: value.type })
      : new Blob([value.blob], { type: value.type });
  };
  Object.assign(localStorage, saved.localStorage);
  Object.assign(sessionStorage, saved.sessionStorage);
  for (const { name, version, stores } of saved.databases) {
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => {
      for (const [store, records] of Object.entries(stores)) {
        const writer = request.result.createObjectStore(store);
        for (const [key, record] of Object.entries(records)) {
          writer.put(Object.fromEntries(Object.entries(record).map(([field, value]) => [field, decode(value)])), key);
        }
      }
    };
    await new Promise((resolve, reject) => Object.assign(request, { onsuccess: resolve, onerror: reject }));
    request.result.close();
  }
}
