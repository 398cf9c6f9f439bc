import type { Precision } from '../../program.ts';

/** The parts of the WebAssembly binary format that kernels use. */
export type Code = number | Code[];

function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signed(value >> 7)];
}

const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];
const [TYPE_I32, TYPE_V128, TYPE_NONE] = [0x7f, 0x7b, 0x40];

export const LOOP: Code = [0x03, TYPE_NONE];
export const IF: Code = [0x04, TYPE_NONE];
export const END: Code = 0x0b;
export const branchIf = (depth: number): Code => [0x0d, unsigned(depth)];
export const get = (local: number): Code => [0x20, unsigned(local)];
export const set = (local: number): Code => [0x21, unsigned(local)];

export const I32 = {
  constant: (value: number): Code => [0x41, signed(value)],
  below: 0x48,
  add: 0x6a,
  mul: 0x6c,
};

export const V128 = {
  load: (offset: number): Code => [simd(0x00), 4, unsigned(offset)],
  store: (offset: number): Code => [simd(0x0b), 4, unsigned(offset)],
  not: simd(0x4d),
  and: simd(0x4e),
  or: simd(0x50),
  bitselect: simd(0x52),
  anyTrue: simd(0x53),
  allTrue: simd(0xa3),
};

type LaneOperation =
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'neg'
  | 'abs'
  | 'sqrt'
  | 'floor'
  | 'eq'
  | 'ne'
  | 'lt'
  | 'le'
  | 'addProduct'
  | 'subProduct'
  | 'shiftLeft'
  | 'shiftRight'
  | 'fromInteger'
  | 'toInteger';

/** `fromInteger` fills a vector from an i32, and `toInteger` reads its first lane as one. */
export const LANES: Record<Precision, Record<LaneOperation, Code>> = {
  f32: {
    add: simd(0xe4),
    sub: simd(0xe5),
    mul: simd(0xe6),
    div: simd(0xe7),
    neg: simd(0xe1),
    abs: simd(0xe0),
    sqrt: simd(0xe3),
    floor: simd(0x68),
    eq: simd(0x41),
    ne: simd(0x42),
    lt: simd(0x43),
    le: simd(0x45),
    addProduct: simd(0x105),
    subProduct: simd(0x106),
    shiftLeft: simd(0xab),
    shiftRight: simd(0xad),
    fromInteger: [0xb2, simd(0x13)],
    toInteger: [simd(0x1f), 0, 0xa8],
  },
  f64: {
    add: simd(0xf0),
    sub: simd(0xf1),
    mul: simd(0xf2),
    div: simd(0xf3),
    neg: simd(0xed),
    abs: simd(0xec),
    sqrt: simd(0xef),
    floor: simd(0x75),
    eq: simd(0x47),
    ne: simd(0x48),
    lt: simd(0x49),
    le: simd(0x4b),
    addProduct: simd(0x107),
    subProduct: simd(0x108),
    shiftLeft: simd(0xcb),
    shiftRight: simd(0xcd),
    fromInteger: [0xb7, simd(0x14)],
    toInteger: [simd(0x21), 0, 0xaa],
  },
};

function bytesOf(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else for (const part of code) bytesOf(part, bytes);
  return bytes;
}

function sized(content: Code): Code {
  const bytes = bytesOf(content);
  return [unsigned(bytes.length), bytes];
}

export interface ModuleParts {
  /** These three are counts. Locals are numbered in this order; parameters are i32. */
  parameters: number;
  integerLocals: number;
  vectorLocals: number;
  code: Code;
  /** Placed at address 0. */
  data: Uint8Array;
}

/** A module that exports its `memory` and one function, `run`. */
export function encodeModule({
  parameters,
  vectorLocals,
  integerLocals,
  code,
  data,
}: ModuleParts): Uint8Array<ArrayBuffer> {
  const section = (id: number, ...entries: Code[]): Code => [id, sized([entries.length, entries])];
  const name = (text: string): Code => sized([...new TextEncoder().encode(text)]);
  const locals = [2, unsigned(integerLocals), TYPE_I32, unsigned(vectorLocals), TYPE_V128];
  return Uint8Array.from(
    bytesOf([
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, [0x60, sized(Array(parameters).fill(TYPE_I32)), 0]),
      section(3, 0),
      section(5, [0x00, unsigned(1 + (data.length >> 16))]),
      section(7, [name('run'), 0x00, 0], [name('memory'), 0x02, 0]),
      section(10, sized([locals, code, END])),
      section(11, [0x00, I32.constant(0), END, sized([...data])]),
    ]),
  );
}
