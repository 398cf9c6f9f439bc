import { ensure } from './unreadable.ts';

/**
 * A table of a FlatBuffer, the encoding of Arrow's headers. Slots are numbered as in Arrow's .fbs files.
 * apache-arrow's decoder trusts every length, so one wrong byte can make it loop for minutes; this one checks.
 */
export interface FlatTable {
  /** A signed integer, or `fallback` if the slot is absent. */
  integer(slot: number, bytes: 1 | 2 | 4 | 8, fallback?: number): number;
  int32s(slot: number): number[];
  text(slot: number): string;
  table(slot: number): FlatTable | undefined;
  tables(slot: number): FlatTable[];
  /** A vector of structs whose members, of the given sizes, each take eight bytes. */
  structs(slot: number, members: readonly (4 | 8)[]): number[][];
}

export function int32At(bytes: Uint8Array, at: number): number {
  ensure(at >= 0 && at + 4 <= bytes.length);
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

export function flatRoot(bytes: Uint8Array): FlatTable {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // Many offsets may point at one long vector, so the total is limited as well as each.
  let allowance = 16 * bytes.length;

  function integerAt(at: number, size: number): number {
    ensure(at >= 0 && at + size <= bytes.length);
    if (size === 8) return view.getUint32(at, true) + 2 ** 32 * view.getInt32(at + 4, true);
    return size === 4 ? view.getInt32(at, true) : size === 2 ? view.getInt16(at, true) : view.getInt8(at);
  }
  const follow = (at: number): number => at + integerAt(at, 4);

  function tableAt(start: number): FlatTable {
    const directory = start - integerAt(start, 4);
    const find = (slot: number): number | undefined => {
      const entry = 4 + 2 * slot;
      const offset = entry < integerAt(directory, 2) ? integerAt(directory + entry, 2) : 0;
      return offset === 0 ? undefined : start + offset;
    };
    const vector = (slot: number, itemBytes: number): { first: number; length: number } => {
      const at = find(slot);
      if (at === undefined) return { first: 0, length: 0 };
      const [first, length] = [follow(at) + 4, integerAt(follow(at), 4)];
      allowance -= length * itemBytes;
      ensure(length >= 0 && first + length * itemBytes <= bytes.length && allowance >= 0);
      return { first, length };
    };
    const items = <Item>(slot: number, itemBytes: number, itemAt: (at: number) => Item): Item[] => {
      const { first, length } = vector(slot, itemBytes);
      return Array.from({ length }, (_, i) => itemAt(first + itemBytes * i));
    };
    return {
      integer(slot, size, fallback = 0) {
        const at = find(slot);
        return at === undefined ? fallback : integerAt(at, size);
      },
      int32s: (slot) => items(slot, 4, (at) => integerAt(at, 4)),
      text(slot) {
        const { first, length } = vector(slot, 1);
        return new TextDecoder().decode(bytes.subarray(first, first + length));
      },
      table(slot) {
        const at = find(slot);
        return at === undefined ? undefined : tableAt(follow(at));
      },
      tables: (slot) => items(slot, 4, (at) => tableAt(follow(at))),
      structs: (slot, sizes) =>
        items(slot, 8 * sizes.length, (at) => sizes.map((size, k) => integerAt(at + 8 * k, size))),
    };
  }
  return tableAt(follow(0));
}
