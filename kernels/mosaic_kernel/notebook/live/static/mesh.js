// Turns the outlines of one tile's stones into triangles. x and z lie in the floor, and y points up.
//
// A stone is three rings of corners, joined by strips of triangles, with a lid on the last:
//
//         2 ________ 2       the top, which is a little smaller, and tilted
//       1 /          \ 1     the shoulder
//    ___0 |          | 0___  the foot, in the grout

const VARIANTS = 6;
const RELIEF = 0.24; // the height of the highest stone, in tiles
const ABOVE_GROUT = 0.03; // how far a tile's lowest stone stands out of its bed
const BEVEL = 0.12; // of a stone's width
const MAX_TILT = 0.11; // No stone is laid quite level, which is what makes a mosaic glitter.
const FLOATS_A_CORNER = 11; // position (3), normal (3), colour (3), how open to the sky, how glossy

/** The same as `stone_layout.variant_at`, so that each stone lies where it does in a picture. */
function variantAt(x, y) {
  [x, y] = [modulo(x, 251), modulo(y, 241)];
  return ((x * x * 31 + y * y * 17 + x * y * 13 + x * 101 + y * 59) % 257) % VARIANTS;
}

/** A number from -1 to 1 that looks random, and is always the same for one seed. */
const scatter = (seed) => 2 * modulo(Math.sin(seed * 127.1) * 43758.5453, 1) - 1;

class Mesh {
  corners = [];
  triangles = [];

  /** `isRounded` doubles the corners, which is worth it only from close by. */
  constructor(stones, grout, isRounded) {
    const bed = Math.max(0, RELIEF * Math.min(...stones.map((stone) => stone.height)) - ABOVE_GROUT);
    this.addBed(bed, grout);
    for (const stone of stones) if (stone.outline.length > 2) this.addStone(stone, bed, isRounded);
  }

  /** Adds corners, and gives their numbers. */
  addRing(points, describe) {
    return points.map((point, index) => this.corners.push(...describe(point, index)) / FLOATS_A_CORNER - 1);
  }

  addStrip(lower, upper) {
    lower.forEach((corner, index) => {
      const next = (index + 1) % lower.length;
      this.triangles.push(corner, upper[index], upper[next], corner, upper[next], lower[next]);
    });
  }

  addLid(ring) {
    for (let index = 2; index < ring.length; index++) this.triangles.push(ring[0], ring[index], ring[index - 1]);
  }

  addBed(height, grout) {
    const square = [[0, 0], [1, 0], [1, 1], [0, 1]];
    this.addLid(this.addRing(square, ([x, z]) => [x, height, z, 0, 1, 0, ...grout, 0.6, 0]));
    if (!height) return;
    const wall = (y, open) => this.addRing(square, ([x, z]) => [x, y, z, x - 0.5, 0.2, z - 0.5, ...grout, open, 0]);
    this.addStrip(wall(0, 0.4), wall(height, 1));
  }

  addStone({ outline, colour, height }, bed, isRounded) {
    const points = isRounded ? withCornersCut(outline) : outline;
    const mean = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
    const [middleX, middleZ] = [mean(0), mean(1)];
    const radii = points.map(([x, z]) => Math.hypot(x - middleX, z - middleZ));
    const bevel = Math.min(2 * BEVEL * Math.min(...radii), 0.03);
    const seed = middleX + 7 * middleZ + 13 * height;
    const tilt = MAX_TILT * Math.min(1, 0.12 / Math.max(...radii)); // A large stone would dip into the grout.
    const [slopeX, slopeZ] = [tilt * scatter(seed), tilt * scatter(seed + 1)];
    const gloss = 0.7 + 0.3 * scatter(seed + 2);
    const ring = (inset, drop, lean, open) =>
      this.addRing(points, ([x, z], index) => {
        const [outX, outZ] = [(x - middleX) / radii[index], (z - middleZ) / radii[index]];
        const top = RELIEF * height + slopeX * (x - middleX) + slopeZ * (z - middleZ);
        const position = [x - inset * outX, Math.max(bed, top - drop), z - inset * outZ];
        return [...position, lean * outX - slopeX, 1, lean * outZ - slopeZ, ...colour, open, gloss];
      });
    const [foot, shoulder, top] = [ring(0, 1, 6, 0.3), ring(0, 0.8 * bevel, 1.8, 0.85), ring(bevel, 0, 0.07, 1)];
    this.addStrip(foot, shoulder);
    this.addStrip(shoulder, top);
    this.addLid(top);
  }
}

/** One round of Chaikin's corner cutting, with a shallow cut. */
function withCornersCut(outline) {
  return outline.flatMap(([x, z], index) => {
    const [nextX, nextZ] = outline[(index + 1) % outline.length];
    return [0.11, 0.89].map((part) => [x + part * (nextX - x), z + part * (nextZ - z)]);
  });
}
