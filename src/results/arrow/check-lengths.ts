import { MAX_TABLE_CELLS, MAX_TREE_DEPTH } from '../../model/limits.ts';
import { int32At, MESSAGE } from './blocks.ts';
import { ensure, type FlatTable, flatRoot } from './flat-table.ts';
import { startsLikeArrow } from './footer.ts';

const SCHEMA = 1;

/** Visits every length that apache-arrow would trust in an IPC file or stream, and throws if one cannot be right. */
export function checkLengths(bytes: Uint8Array): void {
  if (!startsLikeArrow(bytes)) {
    for (let at = 0; at < bytes.length; ) at = checkMessage(bytes, at).end;
    return;
  }
  const end = bytes.length - 10;
  const footer = flatRoot(bytes.subarray(end - int32At(bytes, end), end));
  checkSchema(footer.table(1));
  checkMetadata(footer, 4);
  for (const type of [MESSAGE.dictionary, MESSAGE.batch]) {
    for (const [start] of footer.structs(type, [8, 4, 8])) ensure(checkMessage(bytes, start).type === type);
  }
}

function checkMessage(bytes: Uint8Array, at: number): { type?: number; end: number } {
  const start = at + (int32At(bytes, at) === -1 ? 8 : 4);
  const length = int32At(bytes, start - 4);
  if (length === 0) return { end: bytes.length };
  const message = flatRoot(bytes.subarray(start, start + length));
  const [type, header, body] = [message.integer(1, 1), message.table(2), message.integer(3, 8)];
  ensure(length > 0 && body >= 0 && start + length + body <= bytes.length);
  checkMetadata(message, 4);
  if (type === SCHEMA) checkSchema(header);
  else checkBatch(type === MESSAGE.dictionary ? header?.table(1) : header, body);
  return { type, end: start + length + body };
}

function checkBatch(batch: FlatTable | undefined, bodyBytes: number): void {
  ensure(batch !== undefined);
  const buffers = batch.structs(2, [8, 8]);
  for (const [offset, length] of buffers) ensure(offset >= 0 && length >= 0 && offset + length <= bodyBytes);
  for (const [count] of batch.structs(4, [8])) ensure(count >= 0 && count <= buffers.length);
  const counts = [batch.integer(0, 8), ...batch.structs(1, [8, 8]).flat()];
  ensure(counts.every((count) => count >= 0 && count <= MAX_TABLE_CELLS));
}

function checkSchema(schema: FlatTable | undefined): void {
  ensure(schema !== undefined);
  checkMetadata(schema, 2);
  const checkField = (field: FlatTable, depth: number): void => {
    ensure(depth < MAX_TREE_DEPTH);
    field.text(0);
    checkMetadata(field, 6);
    for (const child of field.tables(5)) checkField(child, depth + 1);
  };
  for (const field of schema.tables(1)) checkField(field, 0);
}

function checkMetadata(table: FlatTable, slot: number): void {
  for (const entry of table.tables(slot)) for (const side of [0, 1]) entry.text(side);
}
