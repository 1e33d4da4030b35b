import { callEndpoint, type EndpointCall } from "../endpoint/index.js";
import type { Federation, FederationOperations } from "./types.js";

export type * from "./types.js";

/** The methods that an advisor has for federation. */
export function federationOperations(
  call: (operation: string, query: string, options: undefined, parameters: unknown) => unknown,
  callAsync: EndpointCall,
): FederationOperations {
  return {
    federate: (query, options) => call("federate", query, undefined, withoutUndefined(options ?? {})) as Federation,
    probeFederation(request, control) {
      // The request names no single endpoint for `callEndpoint` to prepare, so it goes to the module as it is.
      const send: EndpointCall = (operation, _, host) => callAsync(operation, withoutUndefined(request), host);
      return callEndpoint(send, "probeFederation", request.query, control);
    },
  };
}

/** The module takes an absent option as its default, but not one that is `undefined`. */
function withoutUndefined(data: object): unknown {
  return JSON.parse(JSON.stringify(data));
}
