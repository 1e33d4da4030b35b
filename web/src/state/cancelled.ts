/** The user ended a job, which is no failure. */
export class Cancelled extends Error {
  override readonly message = "Cancelled.";
}
