import type { Failure, FailureKind } from "./types.js";

/** A failed endpoint operation. To cross a worker boundary, send `failure` and construct it again. */
export class EndpointError extends Error {
  override readonly name = "EndpointError";
  readonly kind: FailureKind;
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.message);
    this.kind = failure.kind;
    this.failure = failure;
  }
}
