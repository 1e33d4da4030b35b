const REVOKE_AFTER_MS = 60_000;

export function download(name: string, type: string, parts: Iterable<BlobPart>): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([...parts], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), REVOKE_AFTER_MS);
}

export function downloadJson(name: string, value: unknown): void {
  download(name, "application/json", [JSON.stringify(value, null, 2), "\n"]);
}
