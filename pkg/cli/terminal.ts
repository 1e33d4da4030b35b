// All output goes through here, so that no control character from a query, a file name or a server reaches a terminal.
import type { WriteStream } from "node:tty";
import stringWidth from "string-width";
import { withLineFeeds } from "../lines.js";

const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 };
export type Colour = keyof typeof COLOURS;

/** Text with a colour. Only `paint` makes one, so escape sequences in plain strings are never trusted. */
interface Painted {
  colour: Colour;
  text: string;
}
export type Part = string | Painted;

export function paint(colour: Colour, text: string): Painted {
  return { colour, text };
}

/** Control characters but tab and line feed, and those that reorder text. */
const UNSAFE = /[^\P{Cc}\t\n]|[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

/** Shows each unsafe character as its escape. */
export function visible(text: string): string {
  return text
    .replaceAll("\r\n", "\n")
    .replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function render(stream: WriteStream, parts: Part[]): string {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const hasColour = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : stream.isTTY && TERM !== "dumb");
  return parts
    .map((part) => {
      if (typeof part === "string") return visible(part);
      return hasColour ? `\x1b[${COLOURS[part.colour]}m${visible(part.text)}\x1b[0m` : visible(part.text);
    })
    .join("");
}

/** One line on standard output. */
export function print(...parts: Part[]): void {
  showProgress("");
  process.stdout.write(`${render(process.stdout, parts)}\n`);
}

/** One line on standard error. */
export function inform(...parts: Part[]): void {
  showProgress("");
  process.stderr.write(`${render(process.stderr, parts)}\n`);
}

export function warn(message: string): void {
  inform(paint("yellow", "warning: "), message);
}

export function complain(message: string): void {
  inform(paint("red", "error: "), message);
}

/** A query, a diff or statistics: exact for a file or a pipe, and made safe for a terminal. */
export function printDocument(text: string): void {
  showProgress("");
  process.stdout.write(process.stdout.isTTY ? visible(withLineFeeds(text)).replace(/\n?$/, "\n") : text);
}

export function printJson(value: unknown): void {
  // The escapes that `print` writes are JSON's too.
  print(JSON.stringify(value, undefined, 2));
}

let isProgressShown = false;

/** A status line on a terminal, which the next output replaces. */
export function showProgress(message: string): void {
  if (!process.stderr.isTTY || (!message && !isProgressShown)) return;
  isProgressShown = message !== "";
  const line = visible(message).replace(/\s/g, " ");
  process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
}

/** Breaks prose into lines that fit the terminal when indented by `indent` columns. */
export function wrap(text: string, indent: number): string[] {
  const width = Math.max(30, Math.min(process.stdout.columns || 100, 100) - indent);
  return text.split("\n").flatMap((paragraph) => {
    const lines: string[] = [];
    for (const word of paragraph.split(" ")) {
      const last = lines.at(-1);
      if (last !== undefined && stringWidth(`${last} ${word}`) <= width) lines[lines.length - 1] = `${last} ${word}`;
      else lines.push(word);
    }
    return lines;
  });
}
