import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const forNode = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  // Bundled CommonJS packages call require() for Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};
const withBinaries = ['koffi', 'webgpu', 'gpu.js', '@resvg/resvg-js'];

const targets = [
  // The command bundles its packages, which saves about 200 ms of every start.
  {
    ...forNode,
    entryPoints: { episweep: 'src/cli/main.ts', worker: 'src/backends/threads/worker.ts' },
    outdir: 'dist/cli',
    external: withBinaries,
  },
  // The library does not, so that its tables are instances of the caller's own apache-arrow.
  { ...forNode, entryPoints: ['src/index.ts'], outdir: 'dist/lib', packages: 'external' },
];
if (process.argv.includes('--bench')) {
  targets.push({ ...forNode, entryPoints: ['bench/main.ts'], outdir: 'dist/bench', packages: 'external' });
}

for (const { outdir } of targets) rmSync(outdir, { recursive: true, force: true });
await Promise.all(targets.map((target) => build(target)));
chmodSync('dist/cli/episweep.js', 0o755);
