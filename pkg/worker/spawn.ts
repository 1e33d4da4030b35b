import { isNode, nodeModule } from "../runtime/platform.js";
import { Channel, type Message } from "./channel.js";

export interface Thread {
  channel: Channel;
  /** Whether the thread keeps a Node process alive. */
  hold(isBusy: boolean): void;
  terminate(): void;
}

/** Starts thread.js in a Web Worker or a Node worker. */
export async function spawnThread(onDeath: (reason: string) => void): Promise<Thread> {
  if (isNode) {
    const { Worker: NodeWorker } = await nodeModule("worker_threads");
    // Put together so that bundlers do not take it for an asset. The parent's flags may not suit a worker.
    const worker = new NodeWorker(new URL(import.meta.url.replace(/[^/]*$/, "thread.js")), { execArgv: [] });
    const channel = new Channel((message) => worker.postMessage(message));
    worker.on("message", (message: Message) => channel.receive(message));
    worker.on("error", (error) => onDeath(error.message));
    worker.on("exit", (status) => onDeath(`it ended with status ${status}`));
    return {
      channel,
      hold: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
      terminate: () => void worker.terminate(),
    };
  }
  // Bundlers recognise exactly this form.
  const worker = new Worker(new URL("./thread.js", import.meta.url), { type: "module" });
  const channel = new Channel((message) => worker.postMessage(message));
  worker.addEventListener("message", (event: MessageEvent<Message>) => channel.receive(event.data));
  worker.addEventListener("error", (event) => {
    event.preventDefault();
    onDeath(event.message || "its script could not be loaded");
  });
  return { channel, hold: () => undefined, terminate: () => worker.terminate() };
}
