import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { variable } from '../../kernels/expression/graph.ts';
import { InputError } from '../../src/model/errors.ts';
import { readExpression } from '../../src/model/expression/resolve.ts';
import { studyFrom } from '../../src/model/study.ts';
import { bundledNames, bundledPath } from '../../src/node/files/bundled.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { scratchFolder } from '../support/scratch.ts';
import { meaningOf } from './support.ts';

const runs = (count) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: count * Number(process.env.FUZZ_SCALE ?? 1),
});

const PIECES = [
  ...'()[]{},;:=+-*/^<>!&|#\'"“”%@?\\.·−²⁻µβ𝛽 \t\n\u00a0\0',
  ...'x S I i j t pi e 0 1 26 1e 1e999 .5 if max sum not and in final __proto__ constructor'.split(' '),
  ...[
    ': ',
    '\n  ',
    '- ',
    '&a ',
    '*a',
    '<<: ',
    '---\n',
    '[i]',
    '[i, j]',
    '(0)',
    '(t)',
    '!!',
    '\ud800',
    'cases: ',
    't.csv',
  ],
];
const scraps = (most) => fc.array(fc.constantFrom(...PIECES), { maxLength: most }).map((parts) => parts.join(''));
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), scraps(3)), { minLength: 1, maxLength: 3 });
const damaged = (texts) =>
  fc.tuple(fc.constantFrom(...texts), edits).map(([original, changes]) =>
    changes.reduce((text, [at, cut, scrap]) => {
      const start = ((at * 7919) >>> 0) % (text.length + 1);
      return text.slice(0, start) + scrap + text.slice(start + cut);
    }, original),
  );

function expectRefusal(error) {
  if (!(error instanceof InputError)) throw error;
  expect(error.file).toBeTruthy();
  expect(error.reason.length).toBeLessThan(500);
  expect(error.reason).not.toMatch(/undefined|\[object|[\ufdd0-\ufdd4]/);
}

/** Whatever loads must also come back the same from its resolved document. */
async function expectLoadOrRefusal(path) {
  const study = await loadStudy(path).catch(expectRefusal);
  if (study) expect(meaningOf(studyFrom(JSON.parse(JSON.stringify(study.document))))).toEqual(meaningOf(study));
}

function fuzzFile(name, contents, count, files = {}, entry = name) {
  const folder = scratchFolder(files);
  const property = fc.asyncProperty(contents, (content) => {
    writeFileSync(join(folder, name), content);
    return expectLoadOrRefusal(join(folder, entry));
  });
  return fc.assert(property, runs(count));
}

test('any expression is read or refused', () => {
  const scope = { lookUp: (name) => (['x', 'S'].includes(name) ? variable(name) : undefined), names: () => ['x', 'S'] };
  const texts = fc.oneof(scraps(12), fc.string({ unit: 'binary' }), damaged(['if(x > 1, -S^2, max(x, 1e-3)/(1 + S))']));
  const property = fc.property(texts, (text) => {
    try {
      expect(readExpression(text, scope, { file: 'f' }).op).toBeTruthy();
    } catch (error) {
      expectRefusal(error);
    }
  });
  fc.assert(property, runs(4000));
});

const INDEXED = `dimensions: {age: 2, town: [a, b]}
parameters: {m[town, town]: [[0, 1], [2, 0]], k[age]: {1: 3, 2: 4}, m[a, b]: 5}
states: {"x[age, town]": 1}
equations:
  x[i, j]: k[i]*sum(l, m[j, l]*x[i, l]) + if(i > 1, x[i - 1, j], 0)
infected: [x]
time: {end: 1}
sweep: {k[1]: [1, 2]}
cases: [{k_2: 1, label: one}, {k_2: 2, label: two}]
measures: {"peak[town]": max(x[1, town])}
`;

test('any sweep file is loaded or refused', async () => {
  const bundled = bundledNames().map((name) => readFileSync(bundledPath(name), 'utf8'));
  await fuzzFile('m.yaml', fc.oneof(damaged(bundled), damaged([INDEXED]), scraps(30), fc.uint8Array()), 600);
});

test('any object is loaded or refused', async () => {
  const base = { dimensions: { n: 2 }, parameters: { 'k[i]': 1 }, states: { x: 1 }, equations: { x: 'k[1]' } };
  const key = fc.constantFrom(
    ...'dimensions parameters states equations infected time sweep sample cases measures'.split(' '),
  );
  const value = fc.anything({
    key: fc.constantFrom('x', 'k', 'k[i]', 'k_1', 'n', 'end', 'from', 'count'),
    maxDepth: 3,
  });
  await fc.assert(
    fc.asyncProperty(key, value, (name, part) => expectLoadOrRefusal({ ...base, [name]: part })),
    runs(500),
  );
});

test('any XPPAUT file is loaded or refused', async () => {
  const ode = `par a=1,b=2
!c=a*b
f(u,v)=if(u>v)then(u)else(mod(v,a))
w=sum(0,1)of(shift(x0,i')^2)
x[0..1]'=f(x[j],w)-\\
 [j+1]*heav(t)
dy/dt=not(y<c)&x0
init y=1
aux z=y*w
@ total=2,dt=.1
done
`;
  await fuzzFile('m.ode', damaged([ode]), 400);
});

test('any SBML file is loaded or refused', async () => {
  const xml = readFileSync('test/data/outbreak.xml', 'utf8');
  // Damage to the text seldom gets past the XML parser, so whole names, values and elements are swapped too.
  const swapped = (part: RegExp) => {
    const parts = xml.match(part) as string[];
    return fc
      .array(fc.tuple(fc.nat(parts.length - 1), fc.constantFrom('', ...parts)), { minLength: 1, maxLength: 3 })
      .map((swaps) => {
        let at = 0;
        const changes = new Map(swaps);
        return xml.replace(part, (own) => changes.get(at++) ?? own);
      });
  };
  const parts = [
    /(?<==")[^"]*(?="[ />])/g,
    /<\w+[^<>]*\/>|<(ci|cn|csymbol)\b[^/]*?>[^<]*<\/\1>/g,
    /(?<=>)[\w.]+(?=<)/g,
  ];
  await fuzzFile('m.xml', fc.oneof(damaged([xml]), ...parts.map(swapped)), 600);
});

test('an Arrow table with a wrong byte is loaded or refused', async () => {
  const sound = readFileSync('test/data/cases.feather');
  const contents = fc
    .tuple(fc.integer({ min: 0, max: sound.length - 1 }), fc.constantFrom(0x7f, 0x80, 1))
    .map(([at, flip]) => sound.map((byte, i) => (i === at ? byte ^ flip : byte)));
  await fuzzFile('t.arrow', fc.noBias(contents), 200, { 'm.yaml': 'model: sir\ncases: t.arrow' }, 'm.yaml');
});

test('any table is loaded or refused', async () => {
  const tables = [
    'title\n\nlabel,beta,I\n"a, b",0.5,1\nc,0.25,2\n',
    'beta;S\n0,5;1.234,5\n1;2',
    ',a,b\na,1,2\nb,3,4\n',
  ];
  const contents = fc.oneof(damaged(tables), scraps(20), fc.uint8Array());
  await fuzzFile('t.csv', contents, 200, { 'm.yaml': 'model: sir\ncases: t.csv' }, 'm.yaml');
  for (const key of ['m[i]', 'm[i, j]']) {
    const model = `dimensions: {n: [a, b]}\nparameters: {${key}: t.csv}\nmeasures: {one: 1}`;
    await fuzzFile('t.csv', contents, 100, { 'm.yaml': model }, 'm.yaml');
  }
});
