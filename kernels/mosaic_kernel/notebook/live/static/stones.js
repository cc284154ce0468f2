// The 3D view: the board as a floor of stones under a lamp, in WebGL 2.

const LENS = 1 / Math.tan(0.3); // for a view that is 0.6 radians high
const BACKDROP = [0.075, 0.068, 0.066];
const FLOOR_MARGIN = 4; // tiles of blank floor around the mosaic
const FLOOR_REACH = 130; // No tile is drawn that is farther from the middle of the view.
const SHADOW_SIDE = 2048;
const POINTING_HEIGHT = 0.6 * RELIEF; // The pointer is on the stones' tops, and not on the floor.
// The more tiles are in view, the simpler their stones, which keeps a frame to about two million triangles.
const DETAILS = [
  { maxTiles: 700, across: 6, isRounded: true },
  { maxTiles: 1800, across: 6, isRounded: false },
  { maxTiles: 8000, across: 3, isRounded: false },
  { maxTiles: Infinity, across: 1, isRounded: false },
];
// With no graphics card, a frame takes a second or more. So while anything moves, only drafts are drawn:
// with fewer pixels, simpler stones and no shadows.
const SOFTWARE_RENDERERS = /SwiftShader|llvmpipe|softpipe|Software|Basic Render/i;
const DRAFT_DETAILS = [
  { maxTiles: 300, across: 6, isRounded: false },
  { maxTiles: 1200, across: 3, isRounded: false },
  { maxTiles: Infinity, across: 1, isRounded: false },
];
const DRAFT_SCALE = 0.55; // pixels drawn along each CSS pixel
const FINISHED_SCALE = 1.5; // This smooths the edges, since multisampling would slow the drafts too.

const dot = (one, other) => one[0] * other[0] + one[1] * other[1] + one[2] * other[2];
const scaled = (vector, factor) => vector.map((part) => part * factor);

/** The directions right, up and ahead, for someone who looks down at the floor from these angles. */
function directions(yaw, pitch) {
  const [sinYaw, cosYaw, sinPitch, cosPitch] = [yaw, pitch].flatMap((angle) => [Math.sin(angle), Math.cos(angle)]);
  return [
    [cosYaw, 0, -sinYaw],
    [-sinYaw * sinPitch, cosPitch, -cosYaw * sinPitch],
    [-sinYaw * cosPitch, -sinPitch, -cosYaw * cosPitch],
  ];
}

const LAMP = directions(-2.2, 0.52); // from the upper left, as in the pictures of `%style stones`

/** What draws WebGL 2 here: "card", "software" or "nothing". The answer is kept, since it is slow to get. */
function webGlRenderer() {
  if (!globalThis.motleyWebGlRenderer) {
    const gl = document.createElement("canvas").getContext("webgl2");
    const name = gl?.getParameter(gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
    gl?.getExtension("WEBGL_lose_context")?.loseContext();
    globalThis.motleyWebGlRenderer = !gl ? "nothing" : SOFTWARE_RENDERERS.test(name) ? "software" : "card";
  }
  return globalThis.motleyWebGlRenderer;
}

const hasWebGl = () => webGlRenderer() !== "nothing";

class StoneView {
  meshes = new Map(); // by detail and tile: one on the graphics card for each variant

  /** It draws on a canvas of its own, and copies that. So one canvas takes the input for both views. */
  constructor(camera, driver) {
    Object.assign(this, { camera, driver });
    this.isSoftware = webGlRenderer() === "software";
    const options = { alpha: false, antialias: !this.isSoftware };
    const gl = (this.gl = document.createElement("canvas").getContext("webgl2", options));
    if (!gl) throw new Error("the browser gave no WebGL 2 context");
    this.useShadowProgram = compileProgram(gl, SHADOW_SHADERS);
    this.useStoneProgram = compileProgram(gl, [STONE_VERTEX, STONE_FRAGMENT]);
    this.places = gl.createBuffer();
    this.shadowMap = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, this.shadowMap);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT24, SHADOW_SIDE, SHADOW_SIDE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    this.shadowTarget = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.shadowTarget);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, this.shadowMap, 0);
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.CULL_FACE);
    gl.clearColor(...BACKDROP, 1);
  }

  /** A page may have only a few contexts, so one is given back as soon as it is not needed. */
  close() {
    this.gl.getExtension("WEBGL_lose_context")?.loseContext();
  }

  /** Where the camera is. From this distance, a tile in the middle of the view has the camera's `size`. */
  pose() {
    const { x, y, size, yaw, pitch, height } = this.camera;
    const [right, up, ahead] = directions(yaw, pitch);
    const distance = (LENS * height) / (2 * size);
    const eye = [x, POINTING_HEIGHT, y].map((part, axis) => part - distance * ahead[axis]);
    return { right, up, ahead, distance, eye };
  }

  /** From CSS pixels in the view to tiles on the board: where a ray through that pixel meets the stones. */
  toBoard(x, y) {
    const { width, height } = this.camera;
    const { right, up, ahead, eye } = this.pose();
    const [across, upward] = [(2 * x - width) / height / LENS, (height - 2 * y) / height / LENS];
    const ray = ahead.map((part, axis) => part + across * right[axis] + upward * up[axis]);
    const length = (eye[1] - POINTING_HEIGHT) / Math.max(-ray[1], 0.01);
    return [eye[0] + length * ray[0], eye[2] + length * ray[2]];
  }

  toView(x, y, { right, up, ahead, eye } = this.pose()) {
    const { width, height } = this.camera;
    const offset = [x - eye[0], POINTING_HEIGHT - eye[1], y - eye[2]];
    const scale = (LENS * height) / 2 / Math.max(dot(offset, ahead), 0.01);
    return [width / 2 + scale * dot(offset, right), height / 2 - scale * dot(offset, up), scale];
  }

  draw(pen, board, isDraft) {
    const { gl, camera } = this;
    if (gl.isContextLost()) throw new Error("the browser took its WebGL context away");
    // The card's numbers are short, so places are given from an origin near the camera.
    const origin = [Math.round(camera.x), Math.round(camera.y)];
    const reach = grown([...origin, ...origin], FLOOR_REACH - FLOOR_MARGIN);
    const lit = overlapOf(unionOf(camera.extent, board.box) ?? FIRST_EXTENT, reach);
    const { batches, box } = this.batches(board, lit, origin, isDraft ? DRAFT_DETAILS : DETAILS);
    const { right, up, ahead, distance, eye } = this.pose();
    const radius = Math.hypot(box[2] - box[0], box[3] - box[1]) / 2 + 1;
    const [near, far] = [distance / 8, distance + 2 * FLOOR_REACH];
    const lamp = {
      toLamp: LAMP.map((direction) => scaled(direction, 1 / radius)),
      lampTarget: [(box[0] + box[2]) / 2, 0, (box[1] + box[3]) / 2],
    };

    gl.bindFramebuffer(gl.FRAMEBUFFER, this.shadowTarget);
    this.useShadowProgram(lamp);
    this.drawBatches(isDraft ? [] : batches, SHADOW_SIDE, SHADOW_SIDE);

    const scale = isDraft ? DRAFT_SCALE : Math.max(devicePixelRatio, this.isSoftware ? FINISHED_SCALE : 1);
    const [width, height] = [camera.width, camera.height].map((side) => Math.round(side * scale));
    if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    this.useStoneProgram({
      ...lamp,
      lamp: scaled(LAMP[2], -1),
      shadowPixel: (2 * radius) / SHADOW_SIDE,
      eye: [eye[0] - origin[0], eye[1], eye[2] - origin[1]],
      toCamera: [right, up, ahead],
      lens: [(LENS * height) / width, LENS, (far + near) / (far - near), (2 * far * near) / (near - far)],
      lit: lit.map((edge, index) => edge - origin[index % 2]),
      pool: [camera.x - origin[0], camera.y - origin[1], (0.72 * camera.width) / camera.size],
      margin: FLOOR_MARGIN,
      backdrop: BACKDROP,
      origin: origin.map((part) => modulo(part + 512, 1024)),
    });
    this.drawBatches(batches, width, height);
    pen.imageSmoothingEnabled = true;
    pen.drawImage(gl.canvas, 0, 0, pen.canvas.width, pen.canvas.height);
  }

  /** The places in view, grouped by their mesh, and the box around them. */
  batches(board, lit, [originX, originY], details) {
    const [pose, { width, height }] = [this.pose(), this.camera];
    const byKind = new Map();
    let [count, left, top, right, bottom] = [0, 0, 0, 0, 0];
    board.each(grown(lit, FLOOR_MARGIN), true, (x, y, kind) => {
      // A tile just outside the view may still reach into it, or throw its shadow there.
      const [viewX, viewY, size] = this.toView(x + 0.5, y + 0.5, pose);
      const slack = 1.3 * Math.min(size, height);
      if (viewX < -slack || viewX > width + slack || viewY < -slack || viewY > height + slack) return;
      if (!byKind.has(kind)) byKind.set(kind, Array.from({ length: VARIANTS }, () => []));
      const [placeX, placeY] = [x - originX, y - originY];
      byKind.get(kind)[variantAt(x, y)].push(placeX, placeY);
      [left, right] = [Math.min(left, placeX), Math.max(right, placeX)];
      [top, bottom] = [Math.min(top, placeY), Math.max(bottom, placeY)];
      count++;
    });
    const detail = details.find(({ maxTiles }) => count <= maxTiles);
    const batches = [...byKind].flatMap(([kind, variants]) => {
      const meshes = this.meshesOf(kind, detail);
      return variants.map((places, variant) => ({ mesh: meshes[variant % meshes.length], places }));
    });
    return { batches: batches.filter(({ places }) => places.length), box: [left, top, right + 1, bottom + 1] };
  }

  /** Until the kernel has sent a tile's stones, one plain stone stands in for them. */
  meshesOf({ tile, far }, { across, isRounded }) {
    const grout = this.driver.model.get("grout");
    const layout = this.driver.layout(tile, across);
    const key = layout ? `${across} ${isRounded} ${tile}` : tile;
    if (!this.meshes.has(key)) {
      const outline = [[0.02, 0.02], [0.98, 0.02], [0.98, 0.98], [0.02, 0.98]];
      const plain = tile === BLANK ? { outline, colour: grout, height: 0.15 } : { outline, colour: far, height: 0.65 };
      this.meshes.set(key, (layout ?? [[plain]]).map((stones) => this.upload(new Mesh(stones, grout, isRounded))));
    }
    return this.meshes.get(key);
  }

  upload({ corners, triangles }) {
    const { gl } = this;
    const vertices = gl.createVertexArray();
    gl.bindVertexArray(vertices);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, new Uint16Array(triangles), gl.STATIC_DRAW);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(corners), gl.STATIC_DRAW);
    [3, 3, 3, 2].forEach((floats, location) => {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, floats, gl.FLOAT, false, 4 * FLOATS_A_CORNER, 12 * location);
    });
    gl.enableVertexAttribArray(4);
    gl.vertexAttribDivisor(4, 1);
    return { vertices, count: triangles.length };
  }

  drawBatches(batches, width, height) {
    const { gl } = this;
    gl.viewport(0, 0, width, height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.places);
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(batches.flatMap(({ places }) => places)), gl.STREAM_DRAW);
    let offset = 0;
    for (const { mesh, places } of batches) {
      gl.bindVertexArray(mesh.vertices);
      gl.vertexAttribPointer(4, 2, gl.FLOAT, false, 0, offset);
      gl.drawElementsInstanced(gl.TRIANGLES, mesh.count, gl.UNSIGNED_SHORT, 0, places.length / 2);
      offset += 4 * places.length;
    }
  }
}
