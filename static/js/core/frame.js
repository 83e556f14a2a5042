// Unpacks the compact form of a figure, which web/figures/frame.py describes.

const [BYTES, DIFFERENCES] = [5, 3];
const WRAP = 256 ** BYTES;

/**
 * @param {{points: number, packed: string}} curves
 * @returns {(number | null)[][]} null is a gap
 */
export function unpacked({ points, packed }) {
  const bytes = atob(packed);
  const count = bytes.length / BYTES;
  const float = new DataView(new ArrayBuffer(8));
  const whole = new Float64Array(points);
  return Array.from({ length: count / points }, (_, curve) => {
    for (let at = 0; at < points; at++) {
      let zigzag = 0;
      for (let byte = BYTES - 1; byte >= 0; byte--) zigzag = 256 * zigzag + bytes.charCodeAt(byte * count + curve * points + at);
      whole[at] = zigzag & 1 ? WRAP - (zigzag + 1) / 2 : zigzag / 2;
    }
    for (let round = 0; round < DIFFERENCES; round++) {
      for (let at = 1; at < points; at++) {
        whole[at] += whole[at - 1];
        if (whole[at] >= WRAP) whole[at] -= WRAP;
      }
    }
    const values = [];
    for (const bits of whole) {
      float.setUint32(0, bits / 256);
      float.setUint8(4, bits & 255);
      const value = float.getFloat64(0);
      values.push(Number.isFinite(value) ? value : null);
    }
    return values;
  });
}

/**
 * @param {{figure: import("./types.js").Figure, curves: {points: number, packed: string}}} frame
 * @returns {import("./types.js").Figure}
 */
export function figureOf({ figure, curves }) {
  const every = unpacked(curves);
  for (const trace of figure.data) {
    for (const axis of ["x", "y"]) trace[axis] = every[trace[axis].curve] ?? trace[axis];
  }
  return figure;
}
