// The worker's side: an advisor behind a channel.
import { type Advisor, createAdvisor } from "../advisor.js";
import { isNode, nodeModule } from "../runtime/platform.js";
import { Channel, type Message } from "./channel.js";

let advisor: Advisor;

const methods = {
  /** Gives the names of the advisor's methods. */
  async start(): Promise<string[]> {
    advisor = await createAdvisor();
    return Object.keys(advisor);
  },
  invoke: (name: keyof Advisor, ...args: unknown[]): unknown => Reflect.apply(advisor[name], advisor, args),
  ping: (): void => undefined,
};

if (isNode) {
  void nodeModule("worker_threads").then(({ parentPort }) => {
    const channel = new Channel((message) => parentPort?.postMessage(message), methods);
    parentPort?.on("message", (message: Message) => channel.receive(message));
  });
} else {
  const channel = new Channel((message) => postMessage(message), methods);
  addEventListener("message", (event: MessageEvent<Message>) => channel.receive(event.data));
}
