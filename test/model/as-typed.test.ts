import { describe, expect, test } from 'vitest';
import { studyFrom } from '../../src/model/study.ts';
import { load, meaningOf, ratesOf, valuesOf } from './support.ts';

const CLEAN = `name: SIR
parameters:
  beta: 0.26 # a day
  gamma: 1/7
  μ: 2*10^-3
states: {S: 0.99, I: 0.01}
define:
  N: S + I
equations:
  S: -beta*S*I/N + μ*I^2
  I: beta*S*I/N - gamma*I
infected: [I]
time: {end: 10, step: 0.1}
sweep:
  beta: [0.1, 0.2]
  I:
    from: 0.5
    to: 1
    count: 3
measures:
  peak: max(if(t >= 1, I, 0))
`;
const edit = (from, to) => {
  const text = CLEAN.replaceAll(from, to);
  if (text === CLEAN) throw new Error(`${from} is not in the file`);
  return text;
};

describe('means the same as the clean file', () => {
  test.for([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16 and CRLF', Buffer.from(`\ufeff${edit('\n', '\r\n')}`, 'utf16le')],
    [
      'Windows-1252 signs',
      Buffer.from(edit('μ*I', '\xb5\xd7I').replace('μ:', '\xb5:').replace(' - ', ' \x96 '), 'latin1'),
      'µ',
    ],
    ['tabs throughout', edit('  ', '\t')],
    ['one line with a tab', edit('  gamma:', '\tgamma:')],
    ['a tab for four spaces', edit('    ', '\t')],
    ['a tab after the colon', edit('beta: ', 'beta:\t')],
    ['non-breaking spaces', edit(' ', '\u00a0')],
    ['zero-width spaces', edit('beta', 'beta\u200b')],
    ['minus signs', edit('-', '−')],
    ['en dashes', edit('-', '–')],
    ['times signs', edit('*', '×')],
    ['dots', edit('*', '·')],
    ['dot operators', edit('*', '⋅')],
    ['superscripts', edit('^-3', '⁻³').replace('^2', '²')],
    ['≥', edit('>=', '≥')],
    ['full-width digits', edit('0.26', '０．２６')],
    ['the micro sign for mu', edit('μ*I', 'µ*I')],
    ['italic letters from a PDF', edit('*S*I/N', '*𝑆*𝐼/𝑁')],
    ["S'", edit('  S: -', "  S': -")],
    ['S’', edit('  S: -', '  S’: -')],
    ['dS/dt', edit('  S: -', '  dS/dt: -')],
    ['dS(t)/dt = with S(t)', edit('  S: -beta*S*I', '  dS(t)/dt = -beta*S(t)*I(t)')],
    ['S(0)', edit('{S: 0.99, I:', '{S(0): 0.99, I(0):')],
    ['initial_I as an axis', edit('  I:\n', '  initial_I:\n')],
    ['no space after colons', edit(': ', ':')],
    ['a space before colons', edit(': ', ' : ')],
    ['equals signs', edit(/(?<=beta|gamma|end|step): (?!\[)/g, ' = ')],
    ['a minus that looks like a list', edit('-beta', '- beta')],
    ['square brackets for grouping', edit('N: S + I', 'N: [S + I]*1')],
    ['a closing semicolon', edit('1/7', '1/7;')],
    ['curly quotes', edit('1/7', '“1/7”').replace('[I]', '[‘I’]')],
    [
      'a call with commas inside {}',
      edit('measures:\n  peak: max(if(t >= 1, I, 0))', 'measures: {peak: max(if(t >= 1, I, 0))}'),
    ],
    ['a formula over two lines', edit(' - gamma*I', '\n    - gamma*I')],
    ['dashes before entries', edit('  S: -', '  - S: -').replace('  I: beta', '  - I: beta')],
    ['infected without brackets', edit('[I]', 'I')],
    ['a code fence', `\`\`\`yaml\n${CLEAN}\`\`\`\n`],
    ['a document marker', `---\n${CLEAN}`],
    ['a colon in the title', edit('name: SIR', 'name: SIR: a first model')],
    ['anchors', edit('0.26', '&b 0.26').replace('{end: 10, step: 0.1}', '{<<: &t {end: 10}, step: 0.1}')],
  ] as const)('%s', async ([, text, mu]) => {
    const [study, clean] = [await load(text), await load(mu ? edit('μ', mu) : CLEAN)];
    expect(meaningOf(study)).toEqual(meaningOf(clean));
    expect(meaningOf(studyFrom(JSON.parse(JSON.stringify(study.document))))).toEqual(meaningOf(clean));
  });
});

describe('a doubtful file gets the line, the cause and the fix', () => {
  test.for([
    [edit('0.26', '0,26'), /:3: "0,26" .*decimal comma\. Write 0\.26/],
    [edit('0.26', '1,000'), /:3: .*1\.000 .*or 1000/],
    [edit('0.26', '1 000'), /:3: .*without spaces/],
    [edit('0.26', '0·26'), /:3: "0·26" could be 0\.26 or 0\*26/],
    [edit('0.26', '26%'), /:3: .*0\.05/],
    [edit('0.26 #', '0.26#'), /:3: .*space before the #/],
    [edit('0.99', '0,99'), /:6: "0,99" .*decimal comma/],
    [edit('step: 0.1', 'step: 0,1'), /:13: "0,1" .*decimal comma/],
    [edit('[0.1, 0.2]', '[0,1, 0,2]'), /:15: "0,1" .*decimal comma/],
    [edit('[0.1, 0.2]', '[0.1, 0,2]'), /:15: "0,2" .*decimal comma/],
    [edit('[0.1, 0.2]', '[0,26]'), /:15: "0,26" .*space after the comma/],
    [edit('[0.1, 0.2]', '[1,05]'), /:15: "1,05"/],
    [edit('[0.1, 0.2]', '[0,1,0,2]'), /:15: "0,1"/],
    [edit('[0.1, 0.2]', '[0,1; 0,2]'), /:15: "0,1"/],
    [edit('[0.1, 0.2]', '0.1, 0.2'), /:15: .*goes in \[ \]/],
    [edit('[0.1, 0.2]', '0:1:5'), /:15: .*\{from: 0/],
    [edit('S + I', 'max(S, 0,5)'), /:8: "0,5" .*decimal comma/],
    [edit('S + I', 'exp(0,5)'), /:8: "0,5" .*decimal comma/],
    [edit('S + I', '2S'), /:8: .*write 2\*S/],
    [edit('S + I', 'beta S I'), /:8: .*write beta\*S/],
    [edit('S + I', 'betaSI'), /:8: .*write beta\*S\*I/],
    [edit('S + I', 'beta(S + I)'), /:8: .*write beta\*\(/],
    [edit('S + I', 'S + i'), /:8: .*"I"\? Case matters/],
    [edit('S + I', '2E1\n  E1: I'), /:8: "2E1" could be .*2\*E1/],
    [edit('S + I', '\\beta*S'), /:8: .*LaTeX/],
    [edit('S + I', 'S > 0 && I > 0'), /:8: .*Write "and"/],
    [edit('S + I', '!S and I'), /:8: .*Write "not"/],
    [edit('S + I', 'S + N'), /:8: circular definition: N -> N/],
    [edit('  I: beta', "  S': 0\n  I: beta"), /:11: "S'" is repeated; it is first on line 10/],
    [edit('  S: -', "  S'': -"), /:10: .*second-order/],
    [edit('  gamma:', '  µ: 1\n  gamma:'), /:6: "μ" is repeated/],
    [edit('  gamma:', '   gamma:'), /:[34]: .*indent/],
    [edit('parameters', 'params'), /:2: .*Did you mean "parameters"/],
    [edit('step:', 'dt:'), /:13: .*Did you mean "step"/],
    [edit('0.26', '[0.1, 0.2]'), /:3: .*under "sweep"/],
    [edit('0.01}', '0.01'), /:6: a "\{" is never closed/],
    [edit('from: 0.5', 'from: -1\n    scale: log'), /:16: a log axis/],
    ['a:\n  b:\n    c: 1\n\td: 2\n', /:4: .*how wide a tab is/],
  ] as const)('%#', async ([text, message]) => {
    await expect(load(text)).rejects.toThrow(message);
  });
});

test.for(['[1,2,5]', '[0,1]', '[0,10]', '[0,5,10]', '[0.5,1, 2]', '[1,5]'])('%s is a list of values', async (list) => {
  expect((await load(edit('[0.1, 0.2]', list))).axes[0].values).toEqual(JSON.parse(list));
});

test('in JSON a comma always separates', async () => {
  const study = await load('{"parameters":{"k":1},"states":{"x":1},\n\t"equations":{"x":"k"},"sweep":{"k":[0,26]}}');
  expect(study.axes[0].values).toEqual([0, 26]);
});

test('prose is left as it was written', async () => {
  const study = await load(`${CLEAN}description: |\n  doi:10.1/x\n  a = [b\nsource: see\n  https://example.org/a`);
  expect(study.document).toMatchObject({ description: 'doi:10.1/x\na = [b\n', source: 'see https://example.org/a' });
});

test('flags are read in the same way', async () => {
  await expect(load(CLEAN, { set: { beta: '0,26' } })).rejects.toThrow(/--set beta: "0,26" .*Write 0\.26/);
  const study = await load(CLEAN, { set: { µ: '−1', 'S(0)': 2, initial_I: 3 } });
  expect(valuesOf(study)).toMatchObject({ μ: -1, S: 2, I: 3 });
  expect(study.axes.map(({ name }) => name)).toEqual(['beta']);
});

test('an override finds its entry under any spelling, and a misspelt one is refused', async () => {
  const files = { 'base.yaml': CLEAN };
  const study = await load("model: base.yaml\nparameters: {µ: 4}\nequations: {S': µ}", {}, files);
  expect(ratesOf(study).S).toBe(4);
  await expect(load('model: base.yaml\nparameters: {Beta: 1}', {}, files)).rejects.toThrow(/:2: .*"beta"\? Case/);
  expect(valuesOf(await load('model: base.yaml\nparameters: {Beta: 1, beta: Beta}', {}, files)).beta).toBe(1);
});

test('names that only look alike stay apart when both are declared', async () => {
  expect(ratesOf(await load('parameters: {φ: 1, ϕ: 2}\nstates: {x: 0}\nequations: {x: φ - ϕ}')).x).toBe(-1);
});
