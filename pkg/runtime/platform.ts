// The few places where Node and browsers differ.

export const isNode =
  typeof process === "object" && typeof process.versions?.node === "string" && !("location" in globalThis);

interface NodeModules {
  crypto: typeof import("node:crypto");
  "fs/promises": typeof import("node:fs/promises");
  worker_threads: typeof import("node:worker_threads");
}

/** Imports one of Node's own modules in a way that bundlers leave alone. */
export function nodeModule<Name extends keyof NodeModules>(name: Name): Promise<NodeModules[Name]> {
  const specifier = `node:${name}`;
  return import(/* webpackIgnore: true */ /* @vite-ignore */ specifier);
}

const compiled = new Map<string, Promise<WebAssembly.Module>>();

/** Fetches and compiles a module once. A failure is not remembered, so that a later call can succeed. */
export function compileModule(url: URL): Promise<WebAssembly.Module> {
  let module = compiled.get(url.href);
  if (!module) {
    module = compile(url).catch((cause: unknown) => {
      compiled.delete(url.href);
      const place = url.protocol === "data:" ? "" : ` ${url.href}`;
      throw new Error(`Could not load the WebAssembly module${place}: ${messageOf(cause)}`, { cause });
    });
    compiled.set(url.href, module);
  }
  return module;
}

async function compile(url: URL): Promise<WebAssembly.Module> {
  if (url.protocol === "file:" && typeof process === "object") {
    return WebAssembly.compile(await (await nodeModule("fs/promises")).readFile(url));
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
  // Streaming demands the right media type, which some servers do not send.
  const canStream = response.headers.get("Content-Type") === "application/wasm";
  return canStream ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
