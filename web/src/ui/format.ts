const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 2 });
const SIGNIFICANT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function formatNumber(count: number): string {
  return WHOLE.format(count);
}

export function formatCount(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(count)} ${count === 1 ? singular : plural}`;
}

/** Two significant digits, since an estimate has no more. */
export function formatEstimate(rows: number): string {
  if (rows >= 1e15) return rows.toExponential(0);
  return rows > 0 && rows < 1 ? "<1" : COMPACT.format(Math.round(rows));
}

export function formatTime(ms: number): string {
  if (ms < 10) return `${ms.toFixed(1)} ms`;
  return ms < 999.5 ? `${WHOLE.format(ms)} ms` : `${SIGNIFICANT.format(ms / 1000)} s`;
}

export function formatRatio(ratio: number): string {
  return `${ratio < 10 ? ratio.toFixed(1) : WHOLE.format(ratio)}×`;
}

/** Never rounds to 0% or 100%, which would say "never" or "always". */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.01) return "<1%";
  return `${share < 1 ? Math.min(99, Math.round(share * 100)) : 100}%`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
