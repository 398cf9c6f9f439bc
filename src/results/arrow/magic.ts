export const MAGIC_BYTES = 8;

/** Which of Arrow's two IPC formats these first bytes open, if either. */
export function arrowFormat(bytes: Uint8Array): 'file' | 'stream' | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, MAGIC_BYTES));
  if (start === 'ARROW1\0\0') return 'file';
  return start.startsWith('\xff\xff\xff\xff') ? 'stream' : undefined;
}
