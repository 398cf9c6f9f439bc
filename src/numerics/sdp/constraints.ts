import type { Dense } from '../linear-algebra/dense.ts';
import type { Sdp } from './problem.ts';

/** The part of one constraint that lies in one block, with both triangles written out. */
interface Piece {
  constraint: number;
  /** row × size + column, in rising order. */
  positions: Int32Array;
  values: Float64Array;
}

/** The constraints <A_i, X> = b_i, each scaled to unit norm and sorted by block. */
export interface Constraints {
  sizes: number[];
  pieces: Piece[][];
  b: Float64Array;
}

export function packConstraints({ blockSizes: sizes, constraints }: Sdp): Constraints {
  const pieces = sizes.map((): Piece[] => []);
  const b = Float64Array.from(constraints, ({ entries, value }, constraint) => {
    const blocks = sizes.map(() => new Map<number, number>());
    for (const { block, row, column, value: amount } of entries) {
      const [cells, n] = [blocks[block], sizes[block]];
      const sum = (cells.get(row * n + column) ?? 0) + amount;
      cells.set(row * n + column, sum).set(column * n + row, sum);
    }
    let squares = 0;
    for (const cells of blocks) for (const cell of cells.values()) squares += cell * cell;
    const norm = Math.sqrt(squares) || 1;
    blocks.forEach((cells, block) => {
      if (cells.size === 0) return;
      const positions = Int32Array.from(cells.keys()).sort();
      const values = Float64Array.from(positions, (position) => (cells.get(position) as number) / norm);
      pieces[block].push({ constraint, positions, values });
    });
    return value / norm;
  });
  return { sizes, pieces, b };
}

function inner({ positions, values }: Piece, matrix: Dense): number {
  let sum = 0;
  for (let k = 0; k < positions.length; k++) sum += values[k] * matrix[positions[k]];
  return sum;
}

/** <A_i, X> for each i. */
export function applyConstraints({ pieces, b }: Constraints, X: Dense[]): Float64Array {
  const result = new Float64Array(b.length);
  pieces.forEach((inBlock, block) => {
    for (const piece of inBlock) result[piece.constraint] += inner(piece, X[block]);
  });
  return result;
}

/** The sum of y_i A_i. */
export function applyAdjoint({ sizes, pieces }: Constraints, y: Float64Array): Dense[] {
  return sizes.map((n, block) => {
    const sum = new Float64Array(n * n);
    for (const { constraint, positions, values } of pieces[block]) {
      for (let k = 0; k < positions.length; k++) sum[positions[k]] += y[constraint] * values[k];
    }
    return sum;
  });
}

/** The lower triangle of the Schur complement, M_ij = <A_j, X A_i W>. */
export function schurComplement({ sizes, pieces, b }: Constraints, X: Dense[], W: Dense[]): Dense {
  const m = b.length;
  const schur = new Float64Array(m * m);
  sizes.forEach((n, block) => {
    const inBlock = pieces[block];
    const [full, line] = [new Float64Array(n * n), new Float64Array(n)];
    for (let i = 0; i < inBlock.length; i++) {
      tripleProduct(X[block], inBlock[i], W[block], full, line);
      const row = inBlock[i].constraint * m;
      for (let j = 0; j <= i; j++) schur[row + inBlock[j].constraint] += inner(inBlock[j], full);
    }
  });
  return schur;
}

/** full = X A W, as one outer product for each row that A uses. `line` is scratch space. */
function tripleProduct(X: Dense, { positions, values }: Piece, W: Dense, full: Dense, line: Float64Array): void {
  const n = line.length;
  full.fill(0);
  for (let k = 0; k < positions.length; ) {
    const start = positions[k] - (positions[k] % n);
    line.fill(0);
    for (; k < positions.length && positions[k] < start + n; k++) {
      const from = (positions[k] - start) * n;
      const value = values[k];
      for (let j = 0; j < n; j++) line[j] += value * W[from + j];
    }
    for (let i = 0; i < n; i++) {
      const factor = X[start + i];
      const to = i * n;
      for (let j = 0; j < n; j++) full[to + j] += factor * line[j];
    }
  }
}
