// One plain query over several endpoints.
import type { Control } from "../endpoint/types.js";
import type { Federation, FederationOptions, FederationReport, FederationRequest } from "../generated.js";

export type {
  AskAnswer,
  Federation,
  FederationOptions,
  FederationReport,
  FederationRequest,
  SourceAddress,
  SourceAsk,
} from "../generated.js";

export interface FederationOperations {
  /** Plans from the loaded statistics alone, and sends nothing. */
  federate(query: string, options?: FederationOptions): Federation;
  /** Plans with the help of the sources, to which it sends read queries. */
  probeFederation(request: FederationRequest, control?: Control): Promise<FederationReport>;
}
