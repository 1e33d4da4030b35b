// Query files as people save them. Statistics and dumps are decoded inside the modules.

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

export interface DecodedText {
  /** Without the byte-order mark. Line ends are as in the file. */
  text: string;
  encoding: Encoding;
  byteOrderMark: boolean;
}

/** Bytes 0x80 to 0x9F. Node 20's own decoder reads them as Latin-1, and no platform has the encoder. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Reads UTF-8 and UTF-16, with or without a byte-order mark. What is neither is taken for Windows-1252. */
export function decodeText(bytes: Uint8Array): DecodedText {
  const [first, second, third, fourth] = bytes;
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new Error("it is UTF-32, or not text. Save it as UTF-8.");
  }
  if ((first === 0x1f && second === 0x8b) || (first === 0x50 && second === 0x4b && third === 3)) {
    throw new Error("it is compressed, not text. Unpack it first.");
  }
  let encoding: Encoding = "utf-8";
  // A query starts with an ASCII character, so a zero beside it gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || second === 0) encoding = "utf-16le";
  else if ((first === 0xfe && second === 0xff) || first === 0) encoding = "utf-16be";
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch (cause) {
    if (encoding !== "utf-8" || (first === 0xef && second === 0xbb)) {
      throw new Error(`it starts as ${encoding.toUpperCase()} but holds bytes that are not. Save it as UTF-8.`, {
        cause,
      });
    }
    encoding = "windows-1252";
    text = Array.from(bytes, (byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join("");
  }
  const byteOrderMark = text.startsWith("\ufeff");
  return { text: byteOrderMark ? text.slice(1) : text, encoding, byteOrderMark };
}

/** The reverse of `decodeText`. */
export function encodeText({ text, encoding, byteOrderMark }: DecodedText): Uint8Array {
  const whole = byteOrderMark ? `\ufeff${text}` : text;
  if (encoding === "utf-8") return new TextEncoder().encode(whole);
  if (encoding === "windows-1252") return Uint8Array.from(whole, toWindows1252);
  const view = new DataView(new ArrayBuffer(whole.length * 2));
  for (let i = 0; i < whole.length; i++) view.setUint16(i * 2, whole.charCodeAt(i), encoding === "utf-16le");
  return new Uint8Array(view.buffer);
}

function toWindows1252(character: string): number {
  const code = character.charCodeAt(0);
  if (code < 0x80 || (code >= 0xa0 && code <= 0xff)) return code;
  const index = WINDOWS_1252.indexOf(character);
  if (index < 0) throw new Error(`Windows-1252 has no “${character}”. Save the file as UTF-8 first.`);
  return 0x80 + index;
}
