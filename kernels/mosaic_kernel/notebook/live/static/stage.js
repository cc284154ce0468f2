// The canvas: it draws the flat view or the 3D view, and turns the mouse into paint and camera moves.

const TURN_A_PIXEL = 0.007; // radians
const ZOOM_A_WHEEL_PIXEL = 0.002;
const STILL_MS = 500; // After this long with no change, a draft of the 3D view is finished.
const MAX_STROKE = 2000; // tiles between two positions of the pointer

class Stage {
  camera = new Camera();
  flat = new FlatView(this.camera);
  stones = null; // the 3D view, while it shows
  brush = null; // the tile to paint with; with none, a drag moves the camera
  pointer = null; // in CSS pixels, while it is over the canvas
  drag = null;
  frameRequest = null;
  showsDraft = false;

  /** `owner` is told of what the controls have to show: `update()`, `pick(tile)` and `lose3d(error)`. */
  constructor(canvas, driver, owner) {
    Object.assign(this, { canvas, driver, owner, pen: canvas.getContext("2d") });
    claimInput(canvas);
    canvas.onpointerdown = (event) => this.startDrag(event);
    canvas.onpointermove = (event) => this.movePointer(event);
    canvas.onpointerup = canvas.onpointercancel = () => this.endDrag();
    canvas.onpointerleave = () => this.point(null);
    canvas.addEventListener("wheel", (event) => this.turnWheel(event), { passive: false });
    this.resizes = new ResizeObserver(() => this.resize());
    this.resizes.observe(canvas);
  }

  get view() {
    return this.stones ?? this.flat;
  }

  /** The place of the tile under the pointer, if there is one. */
  get pointedAt() {
    return this.pointer && this.view.toBoard(...this.pointer).map(Math.floor);
  }

  close() {
    cancelAnimationFrame(this.frameRequest);
    clearTimeout(this.finishTimer);
    this.resizes.disconnect();
    this.stones?.close();
  }

  show3d(is3d) {
    this.stones?.close();
    this.stones = null;
    try {
      if (is3d) this.stones = new StoneView(this.camera, this.driver);
    } catch (error) {
      this.owner.lose3d(error);
    }
    this.camera.is3d = Boolean(this.stones);
    this.follow();
    this.camera.ease(Infinity);
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width) return; // It is in a tab or an output that is closed.
    Object.assign(this.camera, { width, height });
    this.follow();
    this.camera.ease(Infinity);
  }

  follow() {
    // The board must not slide away from under a brush.
    if (!this.drag && !(this.brush && this.pointer)) this.camera.follow(this.driver.board);
    this.redraw();
  }

  fit() {
    this.camera.fit(this.driver.board);
    this.redraw();
  }

  /** Draw when the browser next paints, once, however often this is called before that. */
  redraw() {
    if (!this.owner.isInSight || !this.camera.width) return;
    const asked = performance.now();
    this.frameRequest ??= requestAnimationFrame(() => {
      this.frameRequest = null;
      this.camera.ease(Math.max(16, performance.now() - asked));
      this.draw(Boolean(this.stones?.isSoftware));
      if (this.camera.goal) this.redraw();
    });
  }

  /** Draw the view in full, if a draft shows and nothing moves for a while. */
  finishSoon() {
    clearTimeout(this.finishTimer);
    if (!this.showsDraft || this.driver.isTicking || this.drag || !this.owner.isInSight) return;
    this.finishTimer = setTimeout(() => this.draw(false), STILL_MS);
  }

  draw(isDraft) {
    const { canvas, camera, pen } = this;
    const [width, height] = [camera.width, camera.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    try {
      this.view.draw(pen, this.driver.board, isDraft);
    } catch (error) {
      if (!this.stones) throw error;
      this.show3d(false);
      this.owner.lose3d(error);
    }
    if (this.brush && this.pointer) this.outline(...this.pointedAt);
    // A canvas that was never in sight is blank, so until now a saved notebook gets the kernel's picture.
    canvas.classList.add("motley-picture");
    this.showsDraft = isDraft;
    canvas.setAttribute("aria-busy", isDraft);
    this.finishSoon();
  }

  /** Frame a tile in light and dark, which shows on any colour. */
  outline(x, y) {
    const { pen } = this;
    pen.beginPath();
    for (const [right, down] of [[0, 0], [1, 0], [1, 1], [0, 1]]) {
      const [viewX, viewY] = this.view.toView(x + right, y + down);
      pen.lineTo(viewX * devicePixelRatio, viewY * devicePixelRatio);
    }
    pen.closePath();
    for (const [strokeStyle, width] of [["white", 4], ["#181a22", 2]]) {
      Object.assign(pen, { strokeStyle, lineWidth: width * devicePixelRatio, lineJoin: "round" });
      pen.stroke();
    }
  }

  point(event) {
    const before = String(this.pointedAt);
    const box = this.canvas.getBoundingClientRect();
    this.pointer = event && [event.clientX - box.left, event.clientY - box.top];
    if (String(this.pointedAt) === before) return;
    if (this.brush) this.redraw();
    this.owner.update();
  }

  startDrag(event) {
    this.point(event);
    if (event.altKey) return this.owner.pick(this.driver.board.kindAt(...this.pointedAt).tile);
    const isPlain = event.button === 0 && !event.shiftKey;
    if (this.brush && isPlain) {
      this.drag = "paint";
      Object.assign(this.camera, { follows: false, goal: null }); // or it would move after each stroke
      this.owner.update();
      this.driver.paint([this.pointedAt], this.brush);
    } else {
      // With a brush in hand, the right button takes over the left one's job.
      const turns = this.stones && !event.shiftKey && event.button === (this.brush ? 2 : 0);
      this.drag = turns ? "turn" : "pan";
    }
    this.canvas.dataset.drag = this.drag;
  }

  movePointer(event) {
    const [before, placeBefore] = [this.pointer, this.pointedAt];
    this.point(event);
    if (!this.drag || !before) return;
    if (this.drag === "paint") {
      const stroke = placesBetween(placeBefore, this.pointedAt);
      if (stroke.length) this.driver.paint(stroke, this.brush);
    } else if (this.drag === "turn") {
      this.turnBy(before[0] - this.pointer[0], this.pointer[1] - before[1]);
    } else {
      this.pan(before, this.pointer);
    }
  }

  endDrag() {
    this.drag = null;
    delete this.canvas.dataset.drag;
    this.finishSoon();
  }

  turnBy(across, down) {
    this.camera.turnBy(TURN_A_PIXEL * across, TURN_A_PIXEL * down);
    this.redraw();
  }

  /** Move the board, so that what was at one pixel of the view comes to be at another. */
  pan(from, to) {
    const [[fromX, fromY], [toX, toY]] = [this.view.toBoard(...from), this.view.toBoard(...to)];
    if (fromX === toX && fromY === toY) return;
    this.camera.moveBy(fromX - toX, fromY - toY);
    this.camera.follows = this.camera.fits = false;
    this.redraw();
    this.owner.update();
  }

  /** What is at this pixel of the view stays there. */
  zoomBy(factor, pixel = [this.camera.width / 2, this.camera.height / 2]) {
    const [fromX, fromY] = this.view.toBoard(...pixel);
    this.camera.zoomBy(factor);
    const [toX, toY] = this.view.toBoard(...pixel);
    this.camera.moveBy(fromX - toX, fromY - toY);
    this.redraw();
  }

  /** Until the canvas is clicked, the wheel scrolls the page. A pinch comes as the wheel with Ctrl. */
  turnWheel(event) {
    if (document.activeElement !== this.canvas && !event.ctrlKey) return;
    event.preventDefault();
    this.point(event);
    const pixels = clamp(event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 4 : 1), -200, 200);
    this.zoomBy(Math.exp(-ZOOM_A_WHEEL_PIXEL * pixels), this.pointer);
  }
}

/** The places on a line, without its first, so that a quick stroke leaves no gaps. */
function placesBetween([fromX, fromY], [toX, toY]) {
  const length = Math.min(Math.max(Math.abs(toX - fromX), Math.abs(toY - fromY)), MAX_STROKE);
  return Array.from({ length }, (_, index) => {
    const part = (index + 1) / length;
    return [Math.round(fromX + part * (toX - fromX)), Math.round(fromY + part * (toY - fromY))];
  });
}
