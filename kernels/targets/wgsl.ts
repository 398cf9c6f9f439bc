import type { Argument, Instruction, Listing, Primitive, Slot, Stage } from '../compile/listing.ts';
import { isSlot } from '../compile/listing.ts';
import { slotsToRound } from './wgsl-rounding.ts';

/**
 * The scalar arguments of the gpu.js kernel, in order, after its one array, `inputs`. The program's settings follow.
 * One dispatch runs iterations `first` to `last` - 1 of one stage's loop, and the last stage too if `finishes` is 1.
 */
export const DISPATCH_ARGUMENTS = ['stage', 'first', 'last', 'finishes', 'ticket', 'outputs', 'zero'] as const;

/**
 * `inputs` starts with this many numbers for each input: where its values start, how many rows hold each, how many
 * of those rows are already spent, and how many values there are before they repeat. The listing's table comes next.
 */
export const INPUT_HEADER = 4;

const OPERATIONS: Record<Primitive, (a: string, b: string, c: string) => string> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `-${a}`,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  floor: (a) => `floor(${a})`,
  // A shader compiler may assume that no value is infinite or NaN, so those tests read the bits.
  lt: (a, b) => (b === 'infinity' ? `(${size(a)} < 0x7f800000u || ${a} < 0f)` : `${a} < ${b}`),
  le: (a, b) => `${a} <= ${b}`,
  eq: (a, b) => (a === b ? `${size(a)} <= 0x7f800000u` : `${a} == ${b}`),
  ne: (a, b) => (a === b ? `${size(a)} > 0x7f800000u` : `!(${a} == ${b})`),
  and: (a, b) => `${a} & ${b}`,
  or: (a, b) => `${a} | ${b}`,
  not: (a) => `!${a}`,
  select: (a, b, c) => `select(${c}, ${b}, ${a})`,
  smaller: (a, b) => `select(${b}, ${a}, ${a} < ${b})`,
  larger: (a, b) => `select(${b}, ${a}, ${b} < ${a})`,
  twoToThe: (a) => `bitcast<f32>(u32(i32(${a}) + 127) << 23u)`,
  exponent: (a) => `f32(bitcast<u32>(${a}) >> 23u) - 127f`,
  mantissa: (a) => `bitcast<f32>((bitcast<u32>(${a}) & 0x7fffffu) | 0x3f800000u)`,
  // The compiler cannot know that `zero` is zero, so it cannot cancel a compensated sum.
  opaque: (a) => `bitcast<f32>(bitcast<u32>(${a}) ^ zero)`,
  addProduct: (a, b, c) => `${c} + ${a} * ${b}`,
  subProduct: (a, b, c) => `${c} - ${a} * ${b}`,
  productSub: (a, b, c) => `${a} * ${b} - ${c}`,
  element: (a, b) => `user_inputs[table + i32(${a} + ${b})]`,
  copy: (a) => a,
};

const ROUNDED: Partial<typeof OPERATIONS> = {
  div: (a, b) => `rounded_div(${a}, ${b})`,
  sqrt: (a) => `rounded_sqrt(${a})`,
};

const size = (value: string): string => `(bitcast<u32>(${value}) & 0x7fffffffu)`;

/**
 * The body of a gpu.js compute shader, one row a thread. Its `result` buffer holds a flag, which a row that has
 * not left its loop sets to `ticket`; then the output columns; then the registers, kept between dispatches.
 */
export function printWgsl(listing: Listing): string {
  const { registers, stages } = listing;
  const isRegister = new Set(registers);
  const rounded = slotsToRound(listing);
  const text = (value: Argument): string => {
    if (isSlot(value)) return `v${value.index}`;
    return typeof value === 'boolean' ? `${value}` : literal(Math.fround(value));
  };
  const cell = (column: string): string => `result[1 + (${column}) * rows + data_index]`;
  // Registers pass through an array, since a loop over the buffer compiles far faster than an access for each.
  const eachSaved = (move: (kept: string, stored: string) => string): string =>
    `for (var i = 0; i < ${registers.length}; i++) { ${move('kept[i]', cell('outputs + i'))}; }`;

  function print(instructions: readonly Instruction[], exit = 'break;'): string[] {
    return instructions.flatMap((one) => {
      switch (one.kind) {
        case 'compute': {
          const [a, b, c] = one.args.map(text);
          const operation = (rounded.has(one.target) && ROUNDED[one.op]) || OPERATIONS[one.op];
          return `${isRegister.has(one.target) ? '' : 'let '}${text(one.target)} = ${operation(a, b, c)};`;
        }
        case 'play':
          throw new Error('A shader takes no rolled listing');
        case 'store':
          return `${cell(`i32(${text(one.column)})`)} = ${text(one.value)};`;
        case 'whenAny':
          return [`if (${text(one.condition)}) {`, ...print(one.body, exit), '}'];
        case 'exitWhenAll':
          return `if (${text(one.condition)}) { ${exit} }`;
        default:
          return printLoop(one.counter, '0', `i32(${text(one.count)})`, print(one.body));
      }
    });
  }

  function printLoop(counter: Slot, from: string, to: string, body: string[]): string[] {
    const [i, end] = [`turn${counter.index}`, `end${counter.index}`];
    // With a bound that is worked out first, the compiler can see that the loop ends, and adds no guard of its own.
    const head = `{ let ${end} = ${to}; for (var ${i} = ${from}; ${i} < ${end}; ${i}++) {`;
    return [head, `${text(counter)} = f32(${i});`, ...body, '} }'];
  }

  function printStage({ start, hoisted, loop }: Stage, index: number): string[] {
    if (!loop) return ['if (finishes == 1) {', ...print(start), 'return;', '}'];
    const body = printLoop(loop.counter, 'first', 'last', print(loop.body, 'busy = false; break;'));
    return [`if (stage == ${index}) {`, 'if (first == 0) {', ...print(start), '}', ...print(hoisted), ...body, '}'];
  }

  return [
    ...DISPATCH_ARGUMENTS.map((name) => `let ${name} = ${name === 'zero' ? 'u32' : 'i32'}(params.user_${name});`),
    'let rows = i32(params.outputX);',
    `let table = ${INPUT_HEADER * listing.inputs.length};`,
    'let infinity = bitcast<f32>(0x7f800000u | zero);',
    'let nan = bitcast<f32>(0x7fc00000u | zero);',
    'var busy = true;',
    ...listing.settings.map((slot, i) => `let ${text(slot)} = params.user_setting${i};`),
    ...listing.inputs.map((slot, i) => `let ${text(slot)} = ${inputValue(i)};`),
    `var kept: array<f32, ${registers.length + 1}>;`,
    `if (stage > 0 || first > 0) { ${eachSaved((kept, stored) => `${kept} = ${stored}`)} }`,
    ...registers.map((slot, i) => `var ${text(slot)} = kept[${i}];`),
    ...stages.flatMap(printStage),
    ...registers.map((slot, i) => `kept[${i}] = ${text(slot)};`),
    eachSaved((kept, stored) => `${stored} = ${kept}`),
    'if (busy) { result[0] = f32(ticket); }',
  ].join('\n');
}

function inputValue(input: number): string {
  const [start, hold, spent, period] = [0, 1, 2, 3].map((part) => `i32(user_inputs[${INPUT_HEADER * input + part}])`);
  return `user_inputs[${start} + ((data_index + ${spent}) / ${hold}) % ${period}]`;
}

function literal(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'infinity' : '(-infinity)';
  return `(${value.toExponential(8)}f)`;
}
