import { interleave } from '../compile/interleave.ts';
import type { Argument, Instruction, Listing, Primitive } from '../compile/listing.ts';
import { instructionsOf, isSlot } from '../compile/listing.ts';
import { FLOAT } from '../math/float.ts';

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
  select: (a, b, c) => `(V)((${a} & (M)${b}) | (~${a} & (M)${c}))`,
  twoToThe: (a) => `(V)((U)(${a} + K(SHIFTER + BIAS)) << BITS)`,
  exponent: (a) => `(V)(((U)${a} >> BITS) | (U)K(SHIFTER)) - K(SHIFTER + BIAS)`,
  mantissa: (a) => `(V)(((U)${a} & (((Bits)1 << BITS) - 1)) | (U)K(1))`,
  opaque: (a) => a,
  addProduct: (a, b, c) => `${c} + ${a} * ${b}`,
  subProduct: (a, b, c) => `${c} - ${a} * ${b}`,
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
    if (isSlot(value)) return `v${value.index}_${value.isShared ? 0 : copy}`;
    return typeof value === 'boolean' ? `(${value ? '~' : ''}(M){0})` : `K(${literal(value)})`;
  };
  const cell = (table: string, column: string, copy: number): string =>
    `*(Stored *)(${table} + ${column} * stride + row + ${copy * lanes})`;
  const whole = (value: Argument): string => (isSlot(value) ? `(Size)${text(value)}[0]` : `${value}`);

  function print(instructions: readonly Instruction[]): string[] {
    return interleave(instructions, depth).flatMap(({ instruction: one, copy }) => {
      switch (one.kind) {
        case 'compute': {
          const [a, b, c] = one.args.map((arg) => text(arg, copy));
          const target = text(one.target, copy);
          if (one.op === 'mul' && one.args[0] === 2) return `${target} = twice(${b});`;
          if (one.op === 'element' && one.target.isShared)
            return `${target} = K(table[(int)${a}[0] + ${one.args[1]}]);`;
          return `${target} = ${OPERATIONS[one.op](a, b, c)};`;
        }
        case 'store':
          return copies.map((k) => `${cell('outputs', whole(one.column), k)} = ${text(one.value, k)};`);
        case 'whenAny': {
          const any = copies.map((k) => text(one.condition, k)).join(' | ');
          return [`if (__builtin_expect(any(${any}), 0)) {`, ...print(one.body), '}'];
        }
        case 'exitWhenAll':
          return `if (!any(~(${copies.map((k) => text(one.condition, k)).join(' & ')}))) break;`;
        default: {
          const [i, n] = [`i${one.counter.index}`, `n${one.counter.index}`];
          const head = `for (int ${i} = 0, ${n} = ${whole(one.count)}; ${i} < ${n}; ${i}++) {`;
          return [head, `${text(one.counter)} = K(${i});`, ...print(one.body), '}'];
        }
      }
    });
  }

  return [
    prelude(listing, lanes),
    ...(listing.table.length > 0 ? tableOf(listing, lanes) : []),
    'EXPORT void run(int rows, const Real *settings, const Real *inputs, Real *outputs) {',
    'const Size stride = rows;',
    'BEGIN_FLUSHING_SUBNORMALS',
    `for (Size row = 0; row < stride; row += ${lanes * depth}) {`,
    ...listing.slots.map((slot) => {
      const names = (slot.isShared ? [0] : copies).map((copy) => text(slot, copy));
      return `${slot.isCondition ? 'M' : 'V'} ${names.join(', ')};`;
    }),
    ...listing.settings.map((slot, i) => `${text(slot)} = K(settings[${i}]);`),
    ...listing.inputs.flatMap((slot, i) => copies.map((k) => `${text(slot, k)} = ${cell('inputs', `${i}`, k)};`)),
    ...print(instructionsOf(listing)),
    '}',
    'END_FLUSHING_SUBNORMALS',
    '}',
    '',
  ].join('\n');
}

const tableOf = ({ table }: Listing, lanes: number): string[] => [
  `static const Real table[] = {${table.map(literal).join(', ')}};`,
  `INLINE V gather(V x) { for (int i = 0; i < ${lanes}; i++) x[i] = table[(int)x[i]]; return x; }`,
];

function literal(value: number): string {
  if (Number.isNaN(value)) return '__builtin_nan("")';
  return Number.isFinite(value) ? value.toExponential() : `${value < 0 ? '-' : ''}__builtin_inf()`;
}

/** It includes no header: immintrin.h alone takes longer to compile than a kernel. */
function prelude({ precision }: Listing, lanes: number): string {
  const { bytes, mantissaBits, bias } = FLOAT[precision];
  const [real, integer, suffix, packed] =
    precision === 'f64' ? ['double', 'long long', '', 'pd'] : ['float', 'int', 'f', 'ps'];
  const size = bytes * lanes;
  const byLane = (name: string, builtIn: string): string =>
    `INLINE V ${name}(V x) { for (int i = 0; i < ${lanes}; i++) x[i] = __builtin_${builtIn}${suffix}(x[i]); return x; }`;
  return `typedef ${real} Real;
typedef unsigned ${integer} Bits;
typedef __PTRDIFF_TYPE__ Size;
typedef Real V __attribute__((vector_size(${size})));
typedef Real Stored __attribute__((vector_size(${size}), aligned(${bytes}), may_alias));
typedef ${integer} M __attribute__((vector_size(${size})));
typedef Bits U __attribute__((vector_size(${size})));
#define K(x) ((Real)(x) - (V){0})
#define BITS ${mantissaBits}
#define BIAS ${bias}
#define SHIFTER ${literal(2 ** mantissaBits)}
#define SIGN ((Bits)1 << ${8 * bytes - 1})
#define INLINE static inline __attribute__((always_inline))
#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif
#if ${size} == 64 && defined(__AVX512F__)
INLINE V root(V x) { V y; __asm__("vsqrt${packed} %1, %0" : "=v"(y) : "v"(x)); return y; }
INLINE V whole(V x) { V y; __asm__("vrndscale${packed} $9, %1, %0" : "=v"(y) : "v"(x)); return y; }
INLINE int any(M m) { unsigned short k; __asm__("vptestmd %1, %1, %0" : "=k"(k) : "v"(m)); return k != 0; }
#elif ${size} <= 32 && defined(__AVX__)
INLINE V root(V x) { V y; __asm__("vsqrt${packed} %1, %0" : "=x"(y) : "x"(x)); return y; }
INLINE V whole(V x) { V y; __asm__("vround${packed} $9, %1, %0" : "=x"(y) : "x"(x)); return y; }
INLINE int any(M m) { int k; __asm__("vmovmsk${packed} %1, %0" : "=r"(k) : "x"(m)); return k != 0; }
#else
${byLane('root', 'sqrt')}
${byLane('whole', 'floor')}
INLINE int any(M m) { Bits all = 0; for (int i = 0; i < ${lanes}; i++) all |= m[i]; return all != 0; }
#endif
/* AMD processors have adders that idle while the multipliers are full. The result has the same bits either way. */
#if defined(__SSE4A__) && defined(__FMA__) && (${size} <= 32 || ${size} == 64 && defined(__AVX512F__))
INLINE V twice(V x) { V y; __asm__("vadd${packed} %1, %1, %0" : "=v"(y) : "v"(x)); return y; }
#else
INLINE V twice(V x) { return 2 * x; }
#endif
#ifdef __SSE2__
#define BEGIN_FLUSHING_SUBNORMALS unsigned mode = __builtin_ia32_stmxcsr(); __builtin_ia32_ldmxcsr(mode | 0x8040);
#define END_FLUSHING_SUBNORMALS __builtin_ia32_ldmxcsr(mode);
#else
#define BEGIN_FLUSHING_SUBNORMALS
#define END_FLUSHING_SUBNORMALS
#endif`;
}
