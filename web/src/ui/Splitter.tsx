import type { Signal } from "@preact/signals";
import type { JSX } from "preact";

const LEAST = 20;
const MOST = 80;
const KEY_STEP = 4;

/** Drags the share, in per cent of its parent, of what stands before it. */
export function Splitter({
  label,
  share,
  orientation,
}: {
  label: string;
  share: Signal<number>;
  orientation: "horizontal" | "vertical";
}): JSX.Element {
  const set = (value: number): void => {
    share.value = Math.round(Math.min(MOST, Math.max(LEAST, value)) * 10) / 10;
  };
  return (
    <div
      class={`splitter ${orientation}`}
      role="separator"
      tabIndex={0}
      aria-label={label}
      aria-orientation={orientation}
      aria-valuemin={LEAST}
      aria-valuemax={MOST}
      aria-valuenow={share.value}
      onKeyDown={(event) => {
        const direction = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[event.key];
        if (!direction) return;
        event.preventDefault();
        set(share.value + direction * KEY_STEP);
      }}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={({ currentTarget: handle, pointerId, clientX, clientY }) => {
        const area = handle.parentElement?.getBoundingClientRect();
        if (!area || !handle.hasPointerCapture(pointerId)) return;
        set(
          100 * (orientation === "vertical" ? (clientX - area.left) / area.width : (clientY - area.top) / area.height),
        );
      }}
    />
  );
}
