// Endpoint addresses as people write them. Left without a scheme, one would be resolved against the page.

const WEB_SCHEME = /^(https?)(?::\/*|\/\/)/i;
/** Digits after the colon are a port. */
const OTHER_SCHEME = /^[a-z][a-z\d+.-]*:(?!\d+(?:[/?#]|$))/i;
const PATH = /^\.{0,2}\//;
/** Hosts that seldom have a certificate: IP addresses, names without a dot and names of a local network. */
const PLAIN_HOST = /^(?:[\d.]+|\[.*\]|[^.]+|.*\.(?:localhost|local|internal|lan|home\.arpa))$/i;

/** Adds the scheme that was left out. A path such as `/sparql` stays relative, for a page hosted beside its endpoint. */
export function withScheme(typed: string): string {
  const address = typed.trim().replace(/^<(.*)>$/s, "$1");
  if (WEB_SCHEME.test(address)) return address.replace(WEB_SCHEME, (_, scheme: string) => `${scheme.toLowerCase()}://`);
  if (address === "" || PATH.test(address) || OTHER_SCHEME.test(address)) return address;
  const [, host = "", port] = /^(.*?)(?::(\d+))?(?:[/?#]|$)/s.exec(address) ?? [];
  const isPlain = port === "80" || (PLAIN_HOST.test(host) && port !== "443");
  return `${isPlain ? "http" : "https"}://${address}`;
}

/** For stored tabs and links, where a first part that does not look like a host, as in `ds/query`, has always been a path. */
export function savedWithScheme(address: string): string {
  return /^(?:localhost(?:[/?#]|$)|[^/?#]*[.:])/i.test(address) ? withScheme(address) : address;
}
