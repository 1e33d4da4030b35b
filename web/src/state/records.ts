import { createStore, del, get, set, update, values } from "idb-keyval";
import { messageOf } from "../ui/format.js";
import { notify } from "./notices.js";

export const STORAGE_VERSION = 1;

export interface StoredRecord {
  version: typeof STORAGE_VERSION;
  id: string;
  /** Milliseconds since 1970; records are listed in this order. */
  created: number;
}

export function newRecord(): StoredRecord {
  // `randomUUID` is missing from pages served over plain http.
  const id = [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("");
  return { version: STORAGE_VERSION, id, created: Date.now() };
}

/**
 * One IndexedDB record for each item, so that windows never write over each other's lists, with word to the other
 * windows of each change. When the browser refuses, the user is told and the page goes on from memory.
 */
export class Records<Item extends StoredRecord> {
  readonly #store;
  readonly #channel;
  readonly #kind;

  constructor(kind: "tabs" | "statistics" | "counts") {
    this.#kind = kind;
    this.#store = createStore(`sparql-advisor-${kind}`, kind);
    this.#channel = new BroadcastChannel(`sparql-advisor-${kind}`);
  }

  /** Records of another version are left alone, for the page that wrote them. */
  async all(): Promise<Item[]> {
    const items = (await this.#guard(() => values<Item | null>(this.#store))) ?? [];
    return items
      .filter((item): item is Item => item?.version === STORAGE_VERSION)
      .sort((a, b) => a.created - b.created);
  }

  /** Resolves with whether the browser took it. */
  async put(item: Item): Promise<boolean> {
    return (await this.#write(item.id, () => set(item.id, item, this.#store))) === true;
  }

  /** Writes unless `conflicts` objects to what is stored, in one transaction. Resolves with the conflicting record. */
  async putUnless(item: Item, conflicts: (stored: Item) => boolean): Promise<Item | undefined> {
    let conflict: Item | undefined;
    const choose = (stored: Item | undefined): Item => (stored && conflicts(stored) ? (conflict = stored) : item);
    await this.#write(item.id, () => update<Item>(item.id, choose, this.#store));
    return conflict;
  }

  async remove(id: string): Promise<void> {
    await this.#write(id, () => del(id, this.#store));
  }

  /** `item` is absent when the other window removed it. */
  onChangeElsewhere(listener: (id: string, item: Item | undefined) => void): void {
    this.#channel.onmessage = ({ data: id }: MessageEvent<string>) =>
      this.#guard(async () => {
        const item = await get<Item>(id, this.#store);
        if (!item || item.version === STORAGE_VERSION) listener(id, item);
      });
  }

  #write(id: string, change: () => Promise<void>): Promise<true | undefined> {
    return this.#guard(async () => {
      await change();
      this.#channel.postMessage(id);
      return true as const;
    });
  }

  async #guard<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      notify(
        `The browser's storage is full or blocked, so your ${this.#kind} may not survive a reload. ${messageOf(error ?? "")}`,
        "warning",
      );
      return undefined;
    }
  }
}
