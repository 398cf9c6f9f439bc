import { interleave } from '../compile/interleave.ts';
import type {
  Argument,
  Instruction,
  Listing,
  LoopInstruction,
  Pattern,
  Primitive,
  Rolled,
  Slot,
} from '../compile/listing.ts';
import { instructionsOf, isSlot } from '../compile/listing.ts';
import { lookAhead } from '../compile/look-ahead.ts';
import { prelude } from './c-prelude.ts';

export interface VectorShape {
  /** Rows in one vector. */
  lanes: number;
  /** Vectors computed side by side. */
  depth: number;
}

const OPERATIONS: Record<Primitive, (a: string, b: string, c: string) => string> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `-${a}`,
  abs: (a) => `(V)((U)${a} & ~SIGN)`,
  sqrt: (a) => `root(${a})`,
  floor: (a) => `whole(${a})`,
  lt: (a, b) => `(M)(${a} < ${b})`,
  le: (a, b) => `(M)(${a} <= ${b})`,
  eq: (a, b) => `(M)(${a} == ${b})`,
  ne: (a, b) => `(M)(${a} != ${b})`,
  and: (a, b) => `${a} & ${b}`,
  or: (a, b) => `${a} | ${b}`,
  not: (a) => `~${a}`,
  select: (a, b, c) => `choose(${a}, ${b}, ${c})`,
  smaller: (a, b) => `smaller(${a}, ${b})`,
  larger: (a, b) => `larger(${a}, ${b})`,
  twoToThe: (a) => `(V)((U)(${a} + K(SHIFTER + BIAS)) << BITS)`,
  exponent: (a) => `(V)(((U)${a} >> BITS) | (U)K(SHIFTER)) - K(SHIFTER + BIAS)`,
  mantissa: (a) => `(V)(((U)${a} & (((Bits)1 << BITS) - 1)) | (U)K(1))`,
  opaque: (a) => a,
  addProduct: (a, b, c) => `fused(${a}, ${b}, ${c})`,
  subProduct: (a, b, c) => `fused(-${a}, ${b}, ${c})`,
  productSub: (a, b, c) => `fused(${a}, ${b}, -${c})`,
  element: (a, b) => `gather(${a} + ${b})`,
  copy: (a) => a,
};

/**
 * C with the vector extensions of GCC and Clang. It exports `run(stride, settings, inputs, outputs)`, where tables
 * lie column by column, `stride` rows apart, and `stride` is a multiple of lanes times depth.
 */
export function printC(listing: Listing, { lanes, depth }: VectorShape): string {
  const copies = Array.from({ length: depth }, (_, copy) => copy);
  const text = (value: Argument, copy = 0): string => {
    if (isSlot(value) && value.home) {
      const { kind, at } = value.home;
      if (kind === 'number') return `K(numbers[${at}])`;
      return `((Cell *)(cells + ${kind === 'cell' ? at : `operands[${at}]`}))->${value.isCondition ? 'm' : 'v'}[${copy}]`;
    }
    if (isSlot(value)) return `v${value.index}_${value.isShared ? 0 : copy}`;
    return typeof value === 'boolean' ? `(${value ? '~' : ''}(M){0})` : `K(${literal(value)})`;
  };
  const cell = (table: string, column: string, copy: number): string =>
    `*(Stored *)(${table} + ${column} * stride + row + ${copy * lanes})`;
  const whole = (value: Argument): string => (isSlot(value) ? `(Size)${text(value)}[0]` : `${value}`);

  const copiesOf = (slot: Slot): string[] => (slot.isShared ? [0] : copies).map((copy) => text(slot, copy));
  const fill = (slot: Slot, value: string): string[] => copiesOf(slot).map((name) => `${name} = ${value};`);
  const declare = (slot: Slot): string => `${typeOf(slot)} ${copiesOf(slot).join(', ')};`;

  function print(instructions: readonly Instruction[]): string[] {
    return interleave(instructions, depth).flatMap(({ instruction: one, copy }) => {
      switch (one.kind) {
        case 'compute': {
          const [a, b, c] = one.args.map((arg) => text(arg, copy));
          const target = text(one.target, copy);
          if (one.op === 'mul' && one.args[0] === 2) return `${target} = twice(${b});`;
          if (one.op === 'addProduct' && one.args[0] === 2) return `${target} = plusTwice(${b}, ${c});`;
          if (one.op === 'element' && one.target.isShared)
            return `${target} = K(table[(int)${a}[0] + ${one.args[1]}]);`;
          return `${target} = ${OPERATIONS[one.op](a, b, c)};`;
        }
        case 'play':
          return `play(cells, OPERANDS + ${one.operands}, settings + ${listing.settings.length + one.numbers}, outputs, stride, row);`;
        case 'store':
          return copies.map((k) => `${cell('outputs', whole(one.column), k)} = ${text(one.value, k)};`);
        case 'whenAny': {
          const any = copies.map((k) => text(one.condition, k)).join(' | ');
          return [`if (__builtin_expect(any(${any}), 0)) {`, ...print(one.body), '}'];
        }
        case 'exitWhenAll':
          return `if (!any(~(${copies.map((k) => text(one.condition, k)).join(' & ')}))) break;`;
        default:
          return printLoop(one);
      }
    });
  }

  function printLoop(loop: LoopInstruction): string[] {
    const { counter, count, body } = loop;
    const [i, n] = [`i${counter.index}`, `n${counter.index}`];
    const head = [`for (int ${i} = 0, ${n} = ${whole(count)}; ${i} < ${n}; ${i}++) {`, ...fill(counter, `K(${i})`)];
    const split = lookAhead(loop);
    if (!split) return [...head, ...print(body), '}'];
    const { ahead, results, rest } = split;
    return [
      ...results.map((slot) => `${typeOf(slot)} ahead${slot.index};`),
      ...head,
      // These names hide the outer ones, and hold a turn in each lane.
      `if (__builtin_expect(${i} % ${lanes} == 0, 0)) {`,
      ...[counter, ...ahead.map(({ target }) => target)].map(declare),
      ...fill(counter, `K(${i}) + (V){${Array.from({ length: lanes }, (_, lane) => lane)}}`),
      ...print(ahead),
      ...results.map((slot) => `ahead${slot.index} = ${text(slot)};`),
      '}',
      ...results.flatMap((slot) => fill(slot, `ahead${slot.index}[${i} & ${lanes - 1}] - (${typeOf(slot)}){0}`)),
      ...print(rest),
      '}',
    ];
  }

  const printPattern = ({ body, operands, numbers }: Pattern, k: number): string[] => [
    `case ${k}: for (; turns > 0; turns--, operands += ${operands}, numbers += ${numbers}) {`,
    ...body.flatMap((one) => (one.kind === 'compute' && !one.target.home ? declare(one.target) : [])),
    ...print(body),
    '} break;',
  ];
  const printRolled = ({ patterns, operands }: Rolled): string[] => [
    `typedef union { V v[${depth}]; M m[${depth}]; } Cell;`,
    `static const int OPERANDS[] = {${operands.join()}};`,
    'static __attribute__((noinline)) void play(char *cells, const int *operands, const Real *numbers, Real *outputs, Size stride, Size row) {',
    `for (int pattern, turns; (pattern = *operands++) < ${patterns.length};) switch (turns = *operands++, pattern) {`,
    ...patterns.flatMap(printPattern),
    '} }',
  ];

  const { rolled } = listing;
  return [
    prelude(listing, lanes),
    ...(listing.table.length > 0 ? tableOf(listing, lanes) : []),
    ...(rolled ? printRolled(rolled) : []),
    'EXPORT void run(int rows, const Real *settings, const Real *inputs, Real *outputs) {',
    'const Size stride = rows;',
    // Threads share the library, and their stacks are small.
    ...(rolled
      ? [
          `void *memory = __builtin_malloc(${rolled.cells + 1} * sizeof(Cell));`,
          'char *cells = (char *)((Size)memory + sizeof(Cell) & -sizeof(Cell));',
        ]
      : []),
    'BEGIN_FLUSHING_SUBNORMALS',
    `for (Size row = 0; row < stride; row += ${lanes * depth}) {`,
    ...listing.slots.map(declare),
    ...listing.settings.flatMap((slot, i) => fill(slot, `K(settings[${i}])`)),
    ...listing.inputs.flatMap((slot, i) => copies.map((k) => `${text(slot, k)} = ${cell('inputs', `${i}`, k)};`)),
    ...print(instructionsOf(listing)),
    '}',
    'END_FLUSHING_SUBNORMALS',
    ...(rolled ? ['__builtin_free(memory);'] : []),
    '}',
    '',
  ].join('\n');
}

const typeOf = ({ isCondition }: Slot): string => (isCondition ? 'M' : 'V');

const tableOf = ({ table }: Listing, lanes: number): string[] => [
  `static const Real table[] = {${table.map(literal).join(', ')}};`,
  `INLINE V gather(V x) { for (int i = 0; i < ${lanes}; i++) x[i] = table[(int)x[i]]; return x; }`,
];

function literal(value: number): string {
  if (Number.isNaN(value)) return '__builtin_nan("")';
  return Number.isFinite(value) ? value.toExponential() : `${value < 0 ? '-' : ''}__builtin_inf()`;
}
