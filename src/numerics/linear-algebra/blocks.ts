/** Warshall's (1962) transitive closure: `reach[i*n + j]` is 1 if i = j or non-zero entries lead from i to j. */
export function findReach(matrix: ArrayLike<number>, n: number, reach: Uint8Array): void {
  for (let k = 0; k < n * n; k++) reach[k] = matrix[k] === 0 ? 0 : 1;
  for (let i = 0; i < n; i++) reach[i * n + i] = 1;
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < n; i++) {
      if (i !== k && reach[i * n + k]) for (let j = 0; j < n; j++) reach[i * n + j] |= reach[k * n + j];
    }
  }
}

/** Writes the indices of the irreducible block that starts at `first`, and counts them: 0 if none starts there. */
export function blockAt(reach: Uint8Array, n: number, first: number, members: Int32Array): number {
  let count = 0;
  for (let j = 0; j < n; j++) {
    if (!(reach[first * n + j] && reach[j * n + first])) continue;
    if (j < first) return 0;
    members[count++] = j;
  }
  return count;
}
