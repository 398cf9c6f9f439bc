import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import manifest from './package.json' with { type: 'json' };

// Installed as packages, gpu.js would bring a second Dawn and try to build `gl`, and pdfkit would bring 15 MB. So each
// is built into one file of ours, which is read only when it is used.
const OWN_FILES = { 'gpu.js': 'gpu-js', pdfkit: 'pdfkit' };
const ownFiles = {
  name: 'own files',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^(gpu\.js|pdfkit)$/ }, ({ path }) => ({
      path: `../${OWN_FILES[path]}/index.cjs`,
      external: true,
    })),
};
const forNode = {
  plugins: [ownFiles],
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
const withBinaries = ['koffi', 'webgpu', '@resvg/resvg-js'];
const forCommand = {
  plugins: [ownFiles],
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  external: withBinaries,
};
const BIN = 'dist/cli/episweep.cjs';

const targets = [
  { ...forCommand, entryPoints: ['src/cli/launch.ts'], outfile: BIN },
  ...Object.entries(OWN_FILES).map(([name, folder]) => ({
    ...forCommand,
    plugins: [],
    stdin: { contents: `module.exports = require('${name}');`, resolveDir: '.' },
    outfile: `dist/${folder}/index.cjs`,
    external: ['gl'],
    // These builds hold their data, where the others would look for it on disk.
    conditions: ['browser'],
  })),
  // The command bundles its packages, which saves about 200 ms of every start. launch.ts calls it as a function.
  {
    ...forCommand,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/cli/main.cjs',
    minifyWhitespace: true,
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: {
      js: "(function (require, __filename) { 'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename);",
    },
    footer: { js: '})' },
  },
  { ...forNode, entryPoints: ['src/node/engine/worker.ts'], outdir: 'dist/worker', external: withBinaries },
  // The library leaves out what is installed with it, so that its tables are instances of the caller's own apache-arrow.
  { ...forNode, entryPoints: ['src/index.ts'], outdir: 'dist/lib', external: Object.keys(manifest.dependencies) },
  // A page holds a copy of those that it needs, so that it works offline. A saved page has no workbench or reader.
  {
    entryPoints: [
      { in: 'src/viewer/page/main.ts', out: 'page' },
      { in: 'src/viewer/page/page.css', out: 'page' },
      { in: 'src/viewer/page/workbench/main.ts', out: 'workbench' },
      { in: 'src/viewer/page/workbench/workbench.css', out: 'workbench' },
      { in: 'src/viewer/worker/reader.ts', out: 'reader' },
      { in: 'src/viewer/draw/fonts.css', out: 'fonts' },
      { in: 'src/viewer/worker/session.ts', out: 'session' },
      { in: 'src/viewer/worker/thread.ts', out: 'thread' },
    ],
    outdir: 'dist/viewer',
    bundle: true,
    minify: true,
    loader: { '.woff2': 'dataurl' },
    target: 'es2022',
    logLevel: 'warning',
  },
];
if (process.argv.includes('--bench')) {
  targets.push({
    ...forNode,
    entryPoints: { main: 'bench/main.ts', 'time-kernel': 'bench/peers/time-kernel.ts' },
    outdir: 'dist/bench',
    packages: 'external',
  });
}

for (const { outfile, outdir = dirname(outfile) } of targets) rmSync(outdir, { recursive: true, force: true });
await Promise.all(targets.map((target) => build(target)));
chmodSync(BIN, 0o755);
for (const name of ['gpu.js', 'acorn']) cpSync(`node_modules/${name}/LICENSE`, `dist/gpu-js/${name}-LICENSE.txt`);
cpSync('node_modules/pdfkit/LICENSE', 'dist/pdfkit/pdfkit-LICENSE.txt');

// V8 compiles a function when it is first called, so its work is saved after a few small jobs. Each adds to the last.
const saveCompiled = `const { script } = require('./${BIN}');
  process.on('exit', () => require('node:fs').writeFileSync('dist/cli/main.cjs.v8', script.createCachedData()));`;
const trials = [
  'bifurcate saturated-treatment --sweep beta=0.011:0.0118 --cycles --searches 1',
  'bifurcate saturated-treatment --sweep beta=0.011:0.012:9 --sweep k=0.49:0.5:9 --searches 1',
  'run two-city-map --sweep beta=0.2:0.3:9 --backend wasm',
];
for (const trial of trials)
  execFileSync(process.execPath, ['-e', saveCompiled, ...trial.split(' '), '-o', 'dist/cli/trial.arrow']);
rmSync('dist/cli/trial.arrow');

// PNG export brings its own fonts, since cluster nodes often have none.
const fonts = { Arimo: ['400Regular', '700Bold'], Tinos: ['400Regular_Italic'] };
for (const [family, faces] of Object.entries(fonts)) {
  const from = `node_modules/@expo-google-fonts/${family.toLowerCase()}`;
  for (const face of faces) cpSync(`${from}/${face}/${family}_${face}.ttf`, `dist/viewer/fonts/${family}_${face}.ttf`);
  cpSync(`${from}/LICENSE_FONT`, `dist/viewer/fonts/${family}-LICENSE.txt`);
}
