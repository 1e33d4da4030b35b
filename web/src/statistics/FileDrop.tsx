import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Empty } from "../ui/parts.js";
import { openFiles } from "./files.js";

/** Takes files that are dropped anywhere on the page, or picked through `chooseFiles`. */
export function FileDrop(): JSX.Element {
  const isOver = useSignal(false);
  useEffect(() => {
    const listeners = new AbortController();
    const onFiles = (type: "dragover" | "dragleave" | "drop", handle: (event: DragEvent) => void): void => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        // Caught on the way down, or the editor would paste a dump into the query.
        event.preventDefault();
        event.stopPropagation();
        handle(event);
      };
      addEventListener(type, listener, { capture: true, signal: listeners.signal });
    };
    onFiles("dragover", () => (isOver.value = true));
    onFiles("dragleave", (event) => (isOver.value = event.relatedTarget !== null));
    onFiles("drop", (event) => {
      isOver.value = false;
      void openFiles([...(event.dataTransfer?.files ?? [])]);
    });
    return () => listeners.abort();
  }, []);
  return (
    <>
      <input
        type="file"
        multiple
        hidden
        aria-label="Statistics, schema, dump or query files"
        onChange={({ currentTarget: input }) => {
          void openFiles([...(input.files ?? [])]);
          input.value = "";
        }}
      />
      {isOver.value && (
        <div class="drop-hint">
          <Empty title="Drop statistics, a schema, a dump or a query">
            <p>Files are read in this browser and sent nowhere.</p>
          </Empty>
        </div>
      )}
    </>
  );
}
