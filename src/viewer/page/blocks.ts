import { fromBase64 } from '../../load/project.ts';

const parsed = new Promise<void>((resolve) => {
  if (document.readyState === 'loading') addEventListener('DOMContentLoaded', () => resolve());
  else resolve();
});

/** A block of the page, inflated. One that comes after the script is waited for, since it may be half read. */
export async function readBlock(id: string, isBeforeScript = false): Promise<Uint8Array<ArrayBuffer>> {
  if (!isBeforeScript) await parsed;
  const text = document.getElementById(id)?.textContent;
  if (!text) throw new Error('part of this page is missing. It may have been cut short when it was copied.');
  const inflated = new Blob([fromBase64(text)]).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(inflated).arrayBuffer());
}

/** Undefined if the page has no such block. These all come before the script. */
export function jsonBlock(id: string): unknown {
  const text = document.getElementById(id)?.textContent;
  return text ? JSON.parse(text) : undefined;
}
