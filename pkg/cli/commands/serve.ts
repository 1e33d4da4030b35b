import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { createAdvisor } from "../../advisor.js";
import { resolveEndpoint } from "../../endpoint/index.js";
import type { Endpoint } from "../../endpoint/types.js";
import { messageOf } from "../../runtime/platform.js";
import { defineCommand, noFiles, UsageError } from "../command.js";
import { CREDENTIAL_OPTIONS, endpointOf } from "../connection.js";
import { Refusal, relay } from "../relay.js";
import { inform, print } from "../terminal.js";

const PAGE = fileURLToPath(new URL("../../web/", import.meta.url));
const RELAY_PATH = "/sparql";
/** A steady port keeps the origin, and so the tabs that the browser has stored. */
const USUAL_PORT = 8474;
const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".json": "application/json",
  ".webmanifest": "application/manifest+json",
};

export const serve = defineCommand({
  summary: "Serve the editor on this machine, with a relay for an endpoint without CORS",
  usage: ["[--endpoint URL] [--port N]"],
  description:
    "Serves the page on 127.0.0.1 until Ctrl-C. With --endpoint, the page's read queries are passed on to that one " +
    "URL, for this page only.",
  options: {
    endpoint: { value: "URL", help: "The SPARQL endpoint to relay to" },
    port: { value: "N", help: `0 for any. Default: ${USUAL_PORT}, or any if that is taken` },
    ...CREDENTIAL_OPTIONS,
  },
  async run(values, positionals) {
    noFiles(positionals);
    const port = Number(values.port ?? USUAL_PORT);
    if (!/^\d+$/.test(values.port ?? "0") || port > 65535)
      throw new UsageError("--port takes a number from 0 to 65535");
    const target = values.endpoint === undefined ? undefined : resolveEndpoint(endpointOf(values));
    const advisor = await createAdvisor();
    const server = createServer({ maxHeaderSize: 2 ** 20 }, (request, response) => {
      const handle = async (): Promise<void> => {
        const path = pathOf(request);
        await (target && path === RELAY_PATH
          ? relay(advisor, target, request, response)
          : sendFile(path, target, response));
      };
      response.setHeader("X-Content-Type-Options", "nosniff");
      handle().catch((error: unknown) => fail(response, error));
    });
    const listen = (port: number): Promise<unknown> => once(server.listen(port, "127.0.0.1"), "listening");
    await listen(port).catch((error: unknown) => {
      if (values.port === undefined) return listen(0);
      throw new Error(`cannot listen on port ${port} (${messageOf(error)}); give another --port`);
    });
    print(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    inform(
      `Open that address. ${target ? `Read queries are relayed to ${shownUrl(target)}. ` : ""}Ctrl-C stops the server.`,
    );
    await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
    server.close();
    server.closeAllConnections();
    return 0;
  },
});

/** Refuses any other host name, which is what a page that has pointed its own name at loopback would send. */
function pathOf(request: IncomingMessage): string {
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(request.headers.host ?? "")) {
    throw new Refusal(403, "Use the address that the command printed.");
  }
  return request.url?.split("?")[0] ?? "/";
}

/** Without its query string, which may hold a key. */
const shownUrl = ({ url }: Endpoint): string => url.split("?")[0] ?? "";

async function sendFile(path: string, target: Endpoint | undefined, response: ServerResponse): Promise<void> {
  const name = path === "/" ? "index.html" : path.slice(1);
  const files = await readdir(PAGE, { recursive: true }).catch(() => {
    throw new Refusal(404, "The page is not built. Run `npm run build`.");
  });
  // Only a name from the listing is opened, so no path can lead outside the folder.
  const file = files.find((file) => file.replaceAll(sep, "/") === name && extname(file) !== "");
  if (file === undefined) throw new Refusal(404, "There is no such file.");
  let content: Buffer | string = await readFile(join(PAGE, file));
  if (name === "index.html" && target) {
    const shown = shownUrl(target).replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`);
    const tag = `<meta name="sparql-advisor-endpoint" content="${RELAY_PATH}" data-target="${shown}">`;
    content = content.toString().replace("</head>", () => `${tag}</head>`);
  }
  const type = TYPES[extname(file)] ?? "application/octet-stream";
  response
    .writeHead(200, { "Content-Type": type, "Cache-Control": "no-cache", "X-Frame-Options": "DENY" })
    .end(content);
}

function fail(response: ServerResponse, error: unknown): void {
  if (response.headersSent) response.destroy();
  else {
    const headers = { "Content-Type": "text/plain; charset=utf-8", Connection: "close" };
    response.writeHead(error instanceof Refusal ? error.status : 500, headers).end(messageOf(error));
  }
}
