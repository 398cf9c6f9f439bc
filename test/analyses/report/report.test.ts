import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import katex from 'katex';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { boxOf } from '../../../src/analyses/report/print/latex-formula.ts';
import { analyze, fit } from '../../../src/index.ts';
import { layOutText } from '../../../src/model/formulas/layout.ts';
import { expectClose } from '../../support/close.ts';
import { episweep } from '../../support/command.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { LONG_FORMULAS } from './models.ts';

const AWKWARD = 'test/data/awkward-names.yaml';
const SIR = {
  parameters: { beta: 0.6, gamma: '1/10', mu: 0.02 },
  states: { S: 0.9, I: 0.1 },
  equations: { S: 'mu - beta*S*I - mu*S', I: 'beta*S*I - (gamma + mu)*I' },
  infected: ['I'],
  about: { beta: { label: 'Transmission rate', unit: '1/day' }, mu: { symbol: '\\delta_{0}' } },
};

async function reportOf(source, ending, options = {}) {
  const out = join(scratchFolder(), `report.${ending}`);
  const result = await analyze(source, { starts: 10, out, ...options });
  return { result, text: readFileSync(out, 'utf8') };
}

test.for([
  ['-beta_h*S*I/N', String.raw`-\frac{\beta_{h} S I}{N}`],
  ['a*-b - (c - d)', 'a (-b) - (c - d)'],
  ['2*3^x*1e-5', String.raw`2 \cdot 3^{x} \cdot 10^{-5}`],
  ['2e3^x', String.raw`(2 \times 10^{3})^{x}`],
  ['(a/b)^2', String.raw`\left(\frac{a}{b}\right)^{2}`],
  ['birth_rate*S[i]', String.raw`\mathrm{birth\_rate}\,S_{i}`],
  ['sum(j, a[j] + b)*c', String.raw`\left(\sum_{j} (a_{j} + b)\right) c`],
  ['sqrt(abs(x))', String.raw`\sqrt{\lvert x\rvert}`],
  [
    'if(t >= 2020-03-01, a, 0)',
    String.raw`\begin{cases} a & \text{if } t \ge 2020\text{-}03\text{-}01 \\ 0 & \text{otherwise} \end{cases}`,
  ],
])('%s is set as %s', ([text, latex]) => expect(boxOf(layOutText(text)).latex).toBe(latex));

test.for(['tex', 'md'])('a .%s report has the model, F, V, R0 and the equilibria', async (ending) => {
  const { text } = await reportOf(SIR, ending);
  const cells = (...row: string[]) => row.join(ending === 'md' ? ' | ' : ' & ');
  for (const part of [
    String.raw`\frac{\mathrm{d} I}{\mathrm{d} t} &= \beta S I - (\gamma + \delta_{0}) I`,
    cells('$\\beta$', 'beta', 'Transmission rate', '$0.6$', '1/day'),
    '$0.1$ (1/10)',
    '\\mathbf{F} = \\begin{bmatrix}\n\\beta\n',
    '\\mathbf{V} = \\begin{bmatrix}\n0.12\n',
    String.raw`\mathcal{R}_{0} &= \frac{\beta}{\gamma + \delta_{0}} = 5`,
    'disease-free: unstable saddle',
    'endemic: stable spiral',
    '$S = 0.2$, $I = 0.13333333$',
  ]) {
    expect(text).toContain(part);
  }
});

test.for(['tex', 'md'])('a .%s report keeps the warnings and what is undecided', async (ending) => {
  const model = { ...SIR, equations: { ...SIR.equations, I: 'beta*S*sqrt(I) - min(gamma*I, 1)' } };
  const { result, text } = await reportOf(model, ending);
  expect(result.warnings).not.toEqual([]);
  for (const doubt of [...result.warnings, result.R0_reason, 'stability unknown', 'cannot prove'])
    expect(text.replace(/\s+/g, ' ')).toContain(doubt);
});

test('the variable of the characteristic polynomial is not a name of the model', async () => {
  const { text } = await reportOf({ parameters: { lambda: 2 }, states: { x: 1 }, equations: { x: '-lambda*x' } }, 'md');
  expect(text).toContain('polynomial: $z + 2$');
});

const MATH = /\$\$(.*?)\$\$|(?<!\\)\$((?:\\.|[^$\\])+)\$/gs;

test('Markdown reads awkward text back as it was typed', async () => {
  const { name, description, source, about } = parse(readFileSync(AWKWARD, 'utf8'));
  const { text } = await reportOf(AWKWARD, 'md');
  const inlines = new MarkdownIt({ html: true }).parse(text.replace(MATH, 'x'), {}).filter(({ children }) => children);
  expect(new Set(inlines.flatMap(({ children }) => children.map(({ type }) => type)))).toEqual(new Set(['text']));
  const read = inlines.map(({ children }) => children.map(({ content }) => content).join(''));
  const labels = Object.values(about).flatMap(({ label, unit }) => [label ?? [], unit ?? []].flat());
  for (const typed of [name, description, `Source: ${source}`, ...labels])
    expect(read).toContain(typed.replace('\u202e', '').replace(/[\n\0]/g, ' '));
});

test.for([AWKWARD, LONG_FORMULAS])('KaTeX sets every formula of a Markdown report, case %#', async (source) => {
  const formulas = [...(await reportOf(source, 'md')).text.matchAll(MATH)];
  expect(formulas.length).toBeGreaterThan(40);
  for (const [, display, inline] of formulas)
    expect(() =>
      katex.renderToString(display ?? inline, { displayMode: !!display, output: 'mathml', strict: false }),
    ).not.toThrow();
});

test('LaTeX in a file is never passed on, and what cannot be printed gets a warning', async () => {
  const { result, text } = await reportOf(AWKWARD, 'tex');
  expect(text).not.toContain('\\input');
  expect(text.match(/\\end\{document\}/g)).toHaveLength(1);
  expect(result.warnings.slice(1)).toEqual([
    expect.stringMatching(/symbol .* of R0 is not used/),
    expect.stringContaining('no font for "回 復 感 日 染 🦠"'),
  ]);
});

test('the result of a fit is analysed at the best values, with the doubts of the fit', async () => {
  const out = join(scratchFolder(), 'fit.arrow');
  const sweep = { beta: { from: 0.5, to: 1.5 }, I: { from: 0.1, to: 20 } };
  const { best, warnings } = await fit('boarding-school', { out, sweep, backend: 'wasm', threads: 1 });
  const { result, text } = await reportOf(out, 'md');
  expect(result.parameters.beta).toBe(Object.values(best)[0]);
  expectClose(result.R0, (result.parameters.beta / 0.45) * (1 + (Object.values(best)[1] - 1) / 763), 1e-12);
  expect(warnings).not.toEqual([]);
  expect(result.warnings).toEqual(warnings);
  expect(text).toMatch(/\| initial \$I\$ \| \$[\d.]+\$ \| \$[\d.]+\$ to /);
  const changed = await analyze(out, { set: { I: 2 }, starts: 3 });
  expect(changed.warnings.at(-1)).toMatch(/I was set to another value/);
});

test('the command writes the report, and refuses other endings', () => {
  const { status, stdout, cwd } = episweep(['analyze', 'sir', '--starts', '5', '-o', 'new/sir.tex']);
  expect([status, existsSync(join(cwd, 'new/sir.tex'))]).toEqual([0, true]);
  expect(stdout).toContain('pdflatex new/sir.tex');
  expect(episweep(['analyze', 'sir', '-o', 'sir.pdf'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('must end in .tex or .md. For a PDF, run pdflatex'),
  });
});
