// The proxy that the environment names for a URL, by curl's rules.

type Environment = Record<string, string | undefined>;

const LOOPBACK = /^(localhost|.*\.localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

/** A proxy could not reach this machine's own endpoints, so they never have one. */
export function proxyFor(url: URL, environment: Environment): URL | undefined {
  const variable = (name: string): string => (environment[name] || environment[name.toUpperCase()] || "").trim();
  const proxy = variable(`${url.protocol.slice(0, -1)}_proxy`) || variable("all_proxy");
  if (!proxy || LOOPBACK.test(url.hostname)) return undefined;
  const exceptions = variable("no_proxy")
    .toLowerCase()
    .split(/[\s,]+/);
  if (exceptions.some((exception) => covers(exception, url))) return undefined;
  const address = proxy.includes("://") ? proxy : `http://${proxy}`;
  // The message leaves the address out, since it may hold a password.
  if (!/^https?:/i.test(address) || !URL.canParse(address))
    throw new Error("the proxy variable is not an http or https URL: correct it, or name this host in NO_PROXY");
  return new URL(address);
}

/** An exception is `*`, or a host that stands for its subdomains too, with or without a port. */
function covers(exception: string, { hostname, port, protocol }: URL): boolean {
  if (exception === "*") return true;
  const name = exception.replace(/^\*?\./, "");
  const hosts = [hostname, `${hostname}:${port || (protocol === "https:" ? 443 : 80)}`];
  return name !== "" && hosts.some((host) => host === name || host.endsWith(`.${name}`));
}
