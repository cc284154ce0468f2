// Which part of the board shows. The flat view and the 3D view share it, so a switch keeps the place.

const [MIN_SIZE, MAX_SIZE] = [1, 320]; // of a tile, in pixels
const [MIN_FITTED, MAX_FITTED] = [2, 48];
const MAX_FITTED_IN_3D = 90;
const [MIN_PITCH, MAX_PITCH] = [0.35, Math.PI / 2]; // in radians above the floor
const EASING_MS = 90; // In this time, the camera covers about two thirds of the way to its goal.
const FIRST_EXTENT = [0, 0, 16, 9]; // what shows of a board that is all blank
const MAX_SPARE = 10; // blank tiles that stay in view where the mosaic has drawn back
const CALM_PART = 0.35; // The action may be this far from the middle, in views, before the camera moves.

class Camera {
  x = 0; // the point in the middle of the view, in tiles
  y = 0;
  size = MAX_FITTED; // of a tile at that point, in pixels
  yaw = -0.3;
  pitch = 0.92;
  width = 0; // of the view, in pixels
  height = 0;
  is3d = false;
  follows = true; // It moves by itself, to keep the changes in view.
  fits = true; // While it follows, it also zooms to show the whole board.
  extent = null; // the box to fit. It is slow to shrink, or a blinking board would make the camera shake.
  goal = null;

  /** Show the whole board, and go on doing so. */
  fit(board) {
    Object.assign(this, { follows: true, fits: true, extent: null });
    this.follow(board);
  }

  follow(board) {
    if (!this.follows || !this.width) return;
    if (board.box) this.extent = overlapOf(unionOf(this.extent, board.box), grown(board.box, MAX_SPARE));
    const [left, top, right, bottom] = this.extent ?? FIRST_EXTENT;
    let { x, y, size } = this.goal ?? this;
    if (this.fits) {
      const room = Math.min(this.width / (right - left + 1), this.height / (bottom - top + 1));
      // In perspective, the near edge of the board looks larger than its middle.
      size = this.is3d ? Math.min(0.8 * room, MAX_FITTED_IN_3D) : Math.min(room, MAX_FITTED);
      if (size >= MIN_FITTED) return this.aim({ x: (left + right) / 2, y: (top + bottom) / 2, size });
      size = MIN_FITTED;
    }
    if (!board.changed) return;
    const [fromX, fromY, toX, toY] = board.changed;
    x = keepInView(x, fromX, toX, (CALM_PART * this.width) / size);
    y = keepInView(y, fromY, toY, (CALM_PART * this.height) / size);
    this.aim({ x, y, size });
  }

  aim(goal) {
    const isThere = ["x", "y", "size"].every((name) => goal[name] === this[name]);
    this.goal = isThere ? null : goal;
  }

  /** Move towards the goal, as far as is right for this much time. */
  ease(milliseconds) {
    if (!this.goal) return;
    const part = 1 - Math.exp(-milliseconds / EASING_MS);
    for (const name of ["x", "y", "size"]) this[name] += part * (this.goal[name] - this[name]);
    const pixelsLeft = Math.hypot(this.goal.x - this.x, this.goal.y - this.y) * this.size;
    if (pixelsLeft < 0.5 && Math.abs(this.goal.size / this.size - 1) < 0.003) {
      Object.assign(this, this.goal, { goal: null });
    }
  }

  moveBy(x, y) {
    Object.assign(this, { x: this.x + x, y: this.y + y, goal: null });
  }

  zoomBy(factor) {
    Object.assign(this, { size: clamp(this.size * factor, MIN_SIZE, MAX_SIZE), fits: false, goal: null });
  }

  turnBy(yaw, pitch) {
    this.yaw += yaw;
    this.pitch = clamp(this.pitch + pitch, MIN_PITCH, MAX_PITCH);
  }
}

/** The middle of a view that reaches this far each way, moved if a stretch that would fit has left it. */
function keepInView(middle, from, to, reach) {
  const isOutside = to < middle - reach || from > middle + reach;
  const overhangs = to - from < reach && (from < middle - reach || to > middle + reach);
  return isOutside || overhangs ? (from + to) / 2 : middle;
}
