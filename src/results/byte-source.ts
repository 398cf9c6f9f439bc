/** Bytes that can be read in any order, so that a file of any size opens without being loaded. */
export interface ByteSource {
  /** For error messages. */
  name: string;
  size: number;
  /** May give fewer bytes than asked for only at the end. Callers do not change what they get. */
  read(start: number, length: number): Promise<Uint8Array>;
}

export function bytesSource(bytes: Uint8Array, name = 'result'): ByteSource {
  return { name, size: bytes.length, read: async (start, length) => bytes.subarray(start, start + length) };
}

export function blobSource(blob: Blob & { name?: string }): ByteSource {
  const read: ByteSource['read'] = async (at, length) =>
    new Uint8Array(await blob.slice(at, at + length).arrayBuffer());
  return { name: blob.name ?? 'result', size: blob.size, read };
}
