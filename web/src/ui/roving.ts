/** Moves the focus among the `selector` elements of the event's container for arrow, Home and End keys. */
export function moveFocus(event: KeyboardEvent, selector: string): HTMLElement | undefined {
  const items = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>(selector)];
  const at = items.indexOf(document.activeElement as HTMLElement);
  const next = (at + 1) % items.length;
  const previous = Math.max(at, 0) - 1;
  const index = { ArrowRight: next, ArrowDown: next, ArrowLeft: previous, ArrowUp: previous, Home: 0, End: -1 }[
    event.key
  ];
  if (index === undefined) return undefined;
  event.preventDefault();
  const item = items.at(index);
  item?.focus();
  return item;
}
