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
export const BLOCK: Code = [0x02, TYPE_NONE];
export const IF: Code = [0x04, TYPE_NONE];
export const END: Code = 0x0b;
export const branchIf = (depth: number): Code => [0x0d, unsigned(depth)];
export const branch = (depth: number): Code => [0x0c, unsigned(depth)];
/** Leaves as many blocks as the number on the stack, which is at most `most`, and one more. */
export const branchBy = (most: number): Code => [
  0x0e,
  unsigned(most),
  Array.from({ length: most + 1 }, (_, k) => unsigned(k)),
];
export const call = (index: number): Code => [0x10, unsigned(index)];
export const get = (local: number): Code => [0x20, unsigned(local)];
export const set = (local: number): Code => [0x21, unsigned(local)];

export const I32 = {
  constant: (value: number): Code => [0x41, signed(value)],
  load: (offset: number): Code => [0x28, 2, unsigned(offset)],
  below: 0x48,
  add: 0x6a,
  mul: 0x6c,
};

export const V128 = {
  load: (offset: number): Code => [simd(0x00), 4, unsigned(offset)],
  store: (offset: number): Code => [simd(0x0b), 4, unsigned(offset)],
  constant: (bytes: Uint8Array): Code => [simd(0x0c), ...bytes],
  /** One number from memory, in every lane. */
  loadSplat: (precision: Precision, offset: number): Code => [
    simd(precision === 'f32' ? 0x09 : 0x0a),
    2,
    unsigned(offset),
  ],
  not: simd(0x4d),
  and: simd(0x4e),
  or: simd(0x50),
  bitselect: simd(0x52),
  anyTrue: simd(0x53),
  allTrue: simd(0xa3),
};

/** From a vector, the number in one `lane` as an i32. */
export const laneAsInteger = (precision: Precision, lane: number): Code =>
  precision === 'f32' ? [simd(0x1f), lane, 0xa8] : [simd(0x21), lane, 0xaa];

/** From an address and a vector, that vector with one `lane` read from `offset` bytes past the address. */
export const loadLane = (precision: Precision, lane: number, offset: number): Code =>
  precision === 'f32' ? [simd(0x56), 2, unsigned(offset), lane] : [simd(0x57), 3, unsigned(offset), lane];

/** `fromInteger` fills a vector from an i32. */
export const LANES = {
  add: { f32: simd(0xe4), f64: simd(0xf0) },
  sub: { f32: simd(0xe5), f64: simd(0xf1) },
  mul: { f32: simd(0xe6), f64: simd(0xf2) },
  div: { f32: simd(0xe7), f64: simd(0xf3) },
  neg: { f32: simd(0xe1), f64: simd(0xed) },
  abs: { f32: simd(0xe0), f64: simd(0xec) },
  sqrt: { f32: simd(0xe3), f64: simd(0xef) },
  floor: { f32: simd(0x68), f64: simd(0x75) },
  smaller: { f32: simd(0xea), f64: simd(0xf6) },
  larger: { f32: simd(0xeb), f64: simd(0xf7) },
  eq: { f32: simd(0x41), f64: simd(0x47) },
  ne: { f32: simd(0x42), f64: simd(0x48) },
  lt: { f32: simd(0x43), f64: simd(0x49) },
  le: { f32: simd(0x45), f64: simd(0x4b) },
  addProduct: { f32: simd(0x105), f64: simd(0x107) },
  subProduct: { f32: simd(0x106), f64: simd(0x108) },
  shiftLeft: { f32: simd(0xab), f64: simd(0xcb) },
  shiftRight: { f32: simd(0xad), f64: simd(0xcd) },
  fromInteger: { f32: [0xb2, simd(0x13)], f64: [0xb7, simd(0x14)] },
} satisfies Record<string, Record<Precision, Code>>;

function bytesOf(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else for (const part of code) bytesOf(part, bytes);
  return bytes;
}

function sized(content: Code): Code {
  const bytes = bytesOf(content);
  return [unsigned(bytes.length), bytes];
}

export interface WasmFunction {
  /** These three are counts. Locals are numbered in this order; parameters are i32. */
  parameters: number;
  integerLocals: number;
  vectorLocals: number;
  code: Code;
}

/** A module that exports its `memory`, with `data` at address 0, and its first function as `run`. */
export function encodeModule(functions: readonly WasmFunction[], data: Uint8Array): Uint8Array<ArrayBuffer> {
  const section = (id: number, ...entries: Code[]): Code => [id, sized([entries.length, entries])];
  const name = (text: string): Code => sized([...new TextEncoder().encode(text)]);
  const bodyOf = ({ integerLocals, vectorLocals, code }: WasmFunction): Code =>
    sized([2, unsigned(integerLocals), TYPE_I32, unsigned(vectorLocals), TYPE_V128, code, END]);
  const segment = bytesOf([1, 0x00, I32.constant(0), END, unsigned(data.length)]);
  const head = bytesOf([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, ...functions.map(({ parameters }) => [0x60, sized(Array(parameters).fill(TYPE_I32)), 0])),
    section(3, ...functions.keys()),
    section(5, [0x00, unsigned(1 + (data.length >> 16))]),
    section(7, [name('run'), 0x00, 0], [name('memory'), 0x02, 0]),
    section(10, ...functions.map(bodyOf)),
    [11, unsigned(segment.length + data.length), segment],
  ]);
  const bytes = new Uint8Array(head.length + data.length);
  bytes.set(head);
  bytes.set(data, head.length);
  return bytes;
}
