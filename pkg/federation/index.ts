import { callEndpoint, type EndpointCall } from "../endpoint/index.js";
import { definedOnly } from "../runtime/bindings.js";
import type { Federation, FederationOperations } from "./types.js";

export type * from "./types.js";

/** The methods that an advisor has for federation. */
export function federationOperations(
  call: (operation: string, query: string, options: undefined, parameters: unknown) => unknown,
  callAsync: EndpointCall,
): FederationOperations {
  return {
    federate: (query, options) => call("federate", query, undefined, definedOnly(options)) as Federation,
    probeFederation: (request, control) =>
      callEndpoint(
        callAsync,
        "probeFederation",
        definedOnly({ ...request, options: definedOnly(request.options) }),
        control,
      ),
  };
}
