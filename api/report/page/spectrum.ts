/** The one-sided Fourier amplitude spectrum |∫ y e^(−2πift) dt|, after resampling at even steps and padding with zeros. */
export function spectrumOf(
  times: readonly number[],
  values: readonly number[],
): [frequencies: number[], amplitudes: number[]] {
  const step = (times.at(-1)! - times[0]!) / (times.length - 1);
  const size = 2 ** Math.ceil(Math.log2(2 * times.length));
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0, at = 0, reversed = 0; i < times.length; i++) {
    const time = times[0]! + i * step;
    while (at < times.length - 2 && times[at + 1]! <= time) at++;
    real[reversed] = values[at]! +
      (values[at + 1]! - values[at]!) * ((time - times[at]!) / (times[at + 1]! - times[at]!) || 0);
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const [cos, sin] = [Math.cos(Math.PI * k / half), -Math.sin(Math.PI * k / half)];
      for (let i = k, j = k + half; i < size; i += 2 * half, j += 2 * half) {
        const [x, y] = [real[j]! * cos - imaginary[j]! * sin, real[j]! * sin + imaginary[j]! * cos];
        real[j] = real[i]! - x, imaginary[j] = imaginary[i]! - y;
        real[i]! += x, imaginary[i]! += y;
      }
    }
  }
  const bins = Array.from({ length: size / 2 + 1 }, (_, k) => k);
  return [bins.map((k) => k / (size * step)), bins.map((k) => step * Math.hypot(real[k]!, imaginary[k]!))];
}
