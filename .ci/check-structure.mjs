// Checks the rules of docs/architecture.md that the linter has none for.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** From the lowest up. Each imports only from itself and those before it. */
const LAYERS = [
  'kernels',
  ...['numerics', 'model', 'backends', 'results', 'load', 'dynamics', 'epidemic', 'run', 'analyses'].map(
    (name) => `src/${name}`,
  ),
  ...['viewer', 'node', 'api', 'index.ts', 'cli'].map((name) => `src/${name}`),
];
/** The page runs everything else, so nothing else may import from Node. */
const NEEDS_NODE = /^src\/(node|api|cli|backends\/(host|native|gpu\/node-webgpu|wasm\/relaxed-simd))/;
/** These spell flags: the command's own, or Slurm's, V8's and the C compiler's. */
const SPELLS_FLAGS = /^src\/(cli|model\/option-names|node\/cluster|backends\/(native|wasm\/relaxed-simd))/;
const METHODS = readdirSync('kernels/integrators/methods').flatMap((file) =>
  file === 'index.ts' ? [] : file.replace('.ts', ''),
);

const files = ['kernels', 'src']
  .flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file.replaceAll('\\', '/')}`),
  )
  .filter((file) => file.endsWith('.ts'));
const layerOf = (path) => LAYERS.findIndex((layer) => `${path}/`.startsWith(`${layer}/`));
const types = new Map();

for (const file of files) {
  const fault = (reason) => {
    console.error(`${file}: ${reason}`);
    process.exitCode = 1;
  };
  const code = readFileSync(file, 'utf8').replace(/\/\*\*.*?\*\/|^\s*\/\/[^\n]*/gms, '');
  if (layerOf(file) < 0) fault('is in no layer');
  for (const [, source] of code.matchAll(/(?:from |import\(?\s?)'([^']+)'/g)) {
    const target = posix.join(posix.dirname(file), source);
    if (source.startsWith('.') && layerOf(target) > layerOf(file)) fault(`imports ${target}, from a higher layer`);
    if (source.startsWith('node:') && !NEEDS_NODE.test(file)) fault(`imports ${source}, which the page lacks`);
    if (source === 'ml-matrix' && !file.startsWith('src/numerics/')) fault('imports ml-matrix, and not src/numerics');
  }
  const [, spelled] = /['"` ](--[a-z][\w-]*)/.exec(code) ?? [];
  if (spelled && !SPELLS_FLAGS.test(file)) fault(`spells ${spelled}. Use flag() of src/model/option-names.ts`);
  const method = METHODS.find((name) => code.includes(`'${name}'`));
  if (method && !file.startsWith('kernels/integrators/')) fault(`names the method ${method}. Ask its description`);
  for (const [, name] of code.matchAll(/^export (?:interface|type|class) (\w+)/gm)) {
    if (types.has(name)) fault(`exports a type ${name}, as ${types.get(name)} does`);
    types.set(name, file);
  }
}
