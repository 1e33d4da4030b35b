const tag = document.querySelector<HTMLMetaElement>("meta[name=sparql-advisor-endpoint]");

/** `sparql-advisor serve` names the URL on this origin that it relays to the real endpoint. */
export const RELAY = tag ? { url: tag.content, target: tag.dataset.target ?? tag.content } : undefined;
