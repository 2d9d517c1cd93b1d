/// <reference lib="dom" />

export interface Scene {
  /** Pixels across and down, and depth towards the viewer. */
  readonly screen: Float32Array;
  readonly triangles: Uint32Array;
  readonly edges: Uint8Array;
  /** 256 colours as red, green and blue. */
  readonly palette: Uint8ClampedArray;
  /** The place in the palette of a triangle's corner. */
  level(triangle: number, vertex: number): number;
  /** Faces that turn away from the viewer are darker. */
  readonly shaded: boolean;
  readonly outlined: boolean;
}

/** 256 colours that run evenly through the given ones, or with `stepped` take each in turn. */
export function paletteOf(colours: readonly string[], stepped = false): Uint8ClampedArray {
  const part = (index: number, channel: number) =>
    parseInt(colours[index % colours.length]!.slice(1 + 2 * channel, 3 + 2 * channel), 16);
  return new Uint8ClampedArray(768).map((_, i) => {
    const at = Math.floor(i / 3) * (stepped ? 1 : (colours.length - 1) / 255);
    return part(Math.floor(at), i % 3) * (1 - at % 1) + part(Math.ceil(at), i % 3) * (at % 1);
  });
}

/** Fills triangles through a depth buffer. It needs no graphics card, and so works wherever the report is opened. */
export function rasterise(
  { width, height, data }: ImageData,
  { screen, triangles, edges, palette, level, shaded, outlined }: Scene,
): void {
  const depths = new Float32Array(width * height).fill(-Infinity);
  for (let t = 0; t < edges.length; t++) {
    const a = triangles[3 * t]!, b = triangles[3 * t + 1]!, c = triangles[3 * t + 2]!;
    const x = screen[3 * a]!, y = screen[3 * a + 1]!, z = screen[3 * a + 2]!;
    const ux = screen[3 * b]! - x, uy = screen[3 * b + 1]! - y, uz = screen[3 * b + 2]! - z;
    const vx = screen[3 * c]! - x, vy = screen[3 * c + 1]! - y, vz = screen[3 * c + 2]! - z;
    const area = ux * vy - uy * vx, size = Math.abs(area);
    const light = shaded ? 0.62 + 0.38 * size / Math.hypot(area, uy * vz - uz * vy, uz * vx - ux * vz) : 1;
    const la = level(t, a), lb = level(t, b), lc = level(t, c);
    // A weight below these is within half a pixel of the edge across from its corner.
    const outline = outlined ? edges[t]! : 0;
    const ea = outline & 1 ? 0.5 * Math.hypot(vx - ux, vy - uy) / size : -1;
    const eb = outline & 2 ? 0.5 * Math.hypot(vx, vy) / size : -1,
      ec = outline & 4 ? 0.5 * Math.hypot(ux, uy) / size : -1;
    const left = Math.max(0, Math.ceil(x + Math.min(0, ux, vx))), right = Math.min(width - 1, x + Math.max(0, ux, vx));
    for (
      let py = Math.max(0, Math.ceil(y + Math.min(0, uy, vy)));
      py <= Math.min(height - 1, y + Math.max(0, uy, vy));
      py++
    ) {
      for (let px = left; px <= right; px++) {
        const wb = ((px - x) * vy - (py - y) * vx) / area,
          wc = (ux * (py - y) - uy * (px - x)) / area,
          wa = 1 - wb - wc;
        const pixel = py * width + px, depth = z + wb * uz + wc * vz;
        if (!(wa >= -1e-6 && wb >= -1e-6 && wc >= -1e-6) || depth < depths[pixel]!) continue;
        depths[pixel] = depth;
        const colour = 3 * Math.max(0, Math.min(255, Math.round(wa * la + wb * lb + wc * lc)));
        const shade = wa < ea || wb < eb || wc < ec ? 0.84 * light : light;
        for (let i = 0; i < 3; i++) data[4 * pixel + i] = palette[colour + i]! * shade;
        data[4 * pixel + 3] = 255;
      }
    }
  }
}
