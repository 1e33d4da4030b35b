export interface Dump {
  name: string;
  bytes: Blob;
}

/** Without a dump, the sample is loaded. */
export type StoreRequest = { dump: Dump | undefined } | { query: string };

/** After a `fatal` error the worker cannot be used again. */
export type StoreReply = { body: string; type: string } | { error: string; fatal: boolean };
