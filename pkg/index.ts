export { type Advisor, createAdvisor } from "./advisor.js";
export type * from "./assist.js";
export { EndpointError } from "./endpoint/index.js";
export type * from "./endpoint/types.js";
export type * from "./federation/types.js";
export type * from "./paging.js";
export * from "./report.js";
export type * from "./statistics.js";
export { type DecodedText, decodeText, type Encoding, encodeText } from "./text.js";
