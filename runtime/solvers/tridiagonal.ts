/**
 * The eigenvalues of a symmetric tridiagonal matrix, largest first, by implicit QR steps with Wilkinson's shift (Golub
 * and Van Loan, section 8.3). `beside[i]` joins rows i and i + 1. Each vector has only the entries that `rows` lists.
 */
export function tridiagonalEigen(
  diagonal: readonly number[],
  beside: readonly number[],
  rows: readonly number[],
): { value: number; vector: number[] }[] {
  const [d, e] = [[...diagonal], [...beside]];
  const vectors = d.map((_, i) => rows.map((row) => +(row === i)));
  const isSplit = (i: number) => !(Math.abs(e[i]!) > Number.EPSILON * (Math.abs(d[i]!) + Math.abs(d[i + 1]!)));
  for (let high = d.length - 1, sweeps = 0; high > 0 && sweeps < 60 * d.length; sweeps++) {
    let low = high;
    while (low > 0 && !isSplit(low - 1)) low--;
    if (low === high) {
      high--;
      continue;
    }
    const half = (d[high - 1]! - d[high]!) / 2;
    const shift = d[high]! - e[high - 1]! ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[high - 1]!));
    for (let k = low, x = d[low]! - shift, bulge = e[low]!; k < high; k++) {
      const r = Math.hypot(x, bulge);
      const [c, s] = r === 0 ? [1, 0] : [x / r, bulge / r];
      if (k > low) e[k - 1] = r;
      const [p, q, b] = [d[k]!, d[k + 1]!, e[k]!];
      d[k] = c * c * p + 2 * c * s * b + s * s * q;
      d[k + 1] = s * s * p - 2 * c * s * b + c * c * q;
      x = e[k] = c * s * (q - p) + (c * c - s * s) * b;
      if (k + 1 < high) [bulge, e[k + 1]] = [s * e[k + 1]!, c * e[k + 1]!];
      const [first, second] = [vectors[k]!, vectors[k + 1]!];
      for (let i = 0; i < rows.length; i++) {
        const own = first[i]!;
        first[i] = c * own + s * second[i]!;
        second[i] = c * second[i]! - s * own;
      }
    }
  }
  return d.map((value, i) => ({ value, vector: vectors[i]! })).sort((a, b) => b.value - a.value);
}
