import { useEffect, useState } from "preact/hooks";
import { messageOf } from "./format.js";

/** The latest answer of `ask`, which is asked again when an input changes. The previous answer stays meanwhile. */
export function useAsync<Value>(ask: () => Promise<Value>, inputs: unknown[]): { value?: Value; error?: string } {
  const [state, setState] = useState<{ value?: Value; error?: string }>({});
  useEffect(() => {
    let isCurrent = true;
    ask().then(
      (value) => isCurrent && setState({ value }),
      (error: unknown) => isCurrent && setState({ error: messageOf(error) }),
    );
    return () => {
      isCurrent = false;
    };
  }, inputs);
  return state;
}
