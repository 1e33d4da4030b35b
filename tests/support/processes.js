// Child processes that never outlive the test that started them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:net";

/** @type {Set<import("node:child_process").ChildProcess>} */
const children = new Set();
process.on("exit", () => children.forEach((child) => child.kill("SIGKILL")));
process.once("SIGINT", () => process.exit(130));
process.once("SIGTERM", () => process.exit(143));

/**
 * @typedef {object} Child
 * @property {Promise<number | null>} exited The exit status, or null when it was killed or could not start.
 * @property {() => boolean} isRunning
 * @property {() => number} cpuMs The processor time that it has used, where /proc tells it; else 0.
 * @property {() => string} output The end of what it printed.
 * @property {() => Promise<void>} kill
 */

/**
 * @param {string} command
 * @param {string[]} args
 * @param {import("node:child_process").SpawnOptions} [options]
 * @returns {Child}
 */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  children.add(child);
  let output = "";
  const record = (/** @type {unknown} */ chunk) => (output = (output + String(chunk)).slice(-8000));
  child.stdout?.on("data", record);
  child.stderr?.on("data", record);
  child.on("error", record);
  /** @type {Promise<number | null>} */
  const exited = new Promise((resolve) => {
    child.on("close", (status) => {
      children.delete(child);
      resolve(status !== null && status >= 0 ? status : null);
    });
  });
  return {
    exited,
    isRunning: () => children.has(child),
    cpuMs() {
      const path = `/proc/${child.pid}/stat`;
      const [user = 0, system = 0] = existsSync(path)
        ? readFileSync(path, "utf8").replace(/.*\) /, "").split(" ").slice(11)
        : [];
      return 10 * (Number(user) + Number(system));
    },
    output: () => output,
    async kill() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

/**
 * Runs a command to its end and returns the end of its output.
 * @param {string} command
 * @param {string[]} args
 * @param {import("node:child_process").SpawnOptions} [options]
 */
export async function run(command, args, options) {
  const child = launch(command, args, options);
  if ((await child.exited) !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${child.output()}`);
  return child.output();
}

/** A loopback port that was free a moment ago. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await new Promise((resolve) => server.close(resolve));
  return port;
}
