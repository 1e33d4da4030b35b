import type { JSX } from "preact";
import { job } from "../state/jobs.js";
import { dismiss, notices } from "../state/notices.js";
import { Icon, IconButton } from "../ui/Icon.js";
import { Prose } from "../ui/parts.js";

export function Notices(): JSX.Element {
  return (
    <aside class="notices" aria-label="Messages">
      <div aria-live="polite">
        {notices.value.map((notice) => (
          <div key={notice} class="notice" role={notice.tone === "error" ? "alert" : undefined}>
            <Icon name={notice.tone} />
            <p class="grow">
              <Prose text={notice.text} />
            </p>
            {notice.action && (
              <button
                onClick={() => {
                  dismiss(notice);
                  notice.action?.run();
                }}
              >
                {notice.action.label}
              </button>
            )}
            <IconButton icon="close" label="Dismiss" onClick={() => dismiss(notice)} />
          </div>
        ))}
      </div>
      <RunningJob />
    </aside>
  );
}

function RunningJob(): JSX.Element | null {
  if (!job.value) return null;
  const { message, fraction, cancel } = job.value;
  return (
    <div class="notice job">
      <div class="grow">
        <p class="truncated">
          <Prose text={message} />
        </p>
        <div
          class="meter"
          role="progressbar"
          aria-label="Progress"
          aria-valuenow={fraction === undefined ? undefined : Math.round(100 * fraction)}
        >
          <i style={fraction === undefined ? undefined : { width: `${100 * fraction}%` }} />
        </div>
      </div>
      <button onClick={cancel}>Cancel</button>
    </div>
  );
}
