const parsed = new Promise<void>((resolve) => {
  if (document.readyState === 'loading') addEventListener('DOMContentLoaded', () => resolve());
  else resolve();
});

/** A block of the page, inflated. One that comes after the script is waited for, since it may be half read. */
export async function readBlock(id: string, isBeforeScript = false): Promise<Uint8Array<ArrayBuffer>> {
  if (!isBeforeScript) await parsed;
  const text = document.getElementById(id)?.textContent;
  if (!text) throw new Error('part of this page is missing. It may have been cut short when it was copied.');
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(inflated).arrayBuffer());
}
