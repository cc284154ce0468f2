// Draws the board from above, in tiles like those of a result's picture.

const SMALLEST_SHAPED = 7; // in CSS pixels; a smaller tile is a plain square
const SMALLEST_LETTERED = 11;
const TILE_FONT = "'DejaVu Sans Mono', Menlo, Consolas, monospace";

const rgb = (colour) => `rgb(${colour.join(" ")})`;

class FlatView {
  sprites = new Map(); // by kind, for one size
  spriteSide = 0;
  fromAfar = document.createElement("canvas");

  constructor(camera) {
    this.camera = camera;
  }

  /** A tile's side and the origin's place, in the screen's own pixels. They are whole, for sharp edges. */
  grid() {
    const { x, y, size, width, height } = this.camera;
    const side = Math.max(1, Math.floor(size * devicePixelRatio));
    const left = Math.round((width * devicePixelRatio) / 2 - x * side);
    return { side, left, top: Math.round((height * devicePixelRatio) / 2 - y * side) };
  }

  /** From CSS pixels in the view to tiles on the board. */
  toBoard(x, y) {
    const { side, left, top } = this.grid();
    return [(x * devicePixelRatio - left) / side, (y * devicePixelRatio - top) / side];
  }

  toView(x, y) {
    const { side, left, top } = this.grid();
    return [(left + x * side) / devicePixelRatio, (top + y * side) / devicePixelRatio];
  }

  draw(pen, board) {
    const { side, left, top } = this.grid();
    const end = this.toBoard(this.camera.width, this.camera.height);
    const box = [...this.toBoard(0, 0).map(Math.floor), ...end.map(Math.ceil)];
    pen.clearRect(0, 0, pen.canvas.width, pen.canvas.height);
    if (side < SMALLEST_SHAPED * devicePixelRatio) {
      const picture = this.pixelPerTile(board, box);
      pen.imageSmoothingEnabled = false;
      const corner = [left + box[0] * side, top + box[1] * side];
      return pen.drawImage(picture, ...corner, picture.width * side, picture.height * side);
    }
    if (side !== this.spriteSide) this.sprites.clear();
    this.spriteSide = side;
    const blanks = pen.createPattern(this.sprite(board.kind(BLANK)), "repeat");
    blanks.setTransform(new DOMMatrix().translate(modulo(left, side), modulo(top, side)));
    pen.fillStyle = blanks;
    pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
    board.each(box, false, (x, y, kind) => pen.drawImage(this.sprite(kind), left + x * side, top + y * side));
  }

  pixelPerTile(board, box) {
    const [left, top, right, bottom] = box;
    const image = new ImageData(right - left, bottom - top);
    board.each(box, false, (x, y, { far }) => {
      const at = 4 * ((y - top) * image.width + x - left);
      image.data.set(far, at);
      image.data[at + 3] = 255;
    });
    Object.assign(this.fromAfar, { width: image.width, height: image.height });
    this.fromAfar.getContext("2d").putImageData(image, 0, 0);
    return this.fromAfar;
  }

  sprite(kind) {
    if (!this.sprites.has(kind)) this.sprites.set(kind, tileSprite(kind, this.spriteSide));
    return this.sprites.get(kind);
  }
}

/** One tile on a canvas of its own. A blank is a faint dot, which suits either theme. */
function tileSprite({ tile, symbol, colour, ink, far }, side) {
  const sprite = Object.assign(document.createElement("canvas"), { width: side, height: side });
  const pen = sprite.getContext("2d");
  const face = side - Math.max(1, Math.round(side / 20));
  const fillSquare = (inset, style) => {
    pen.beginPath();
    pen.roundRect(inset, inset, face - 2 * inset, face - 2 * inset, face / 8);
    pen.fillStyle = style;
    pen.fill();
  };
  if (tile === BLANK) {
    fillSquare(face * 0.44, "rgb(128 132 140 / 0.3)");
    return sprite;
  }
  if (side < SMALLEST_LETTERED * devicePixelRatio) {
    fillSquare(0, rgb(far));
    return sprite;
  }
  const glaze = pen.createLinearGradient(0, 0, 0, face * 0.65);
  glaze.addColorStop(0, "rgb(255 255 255 / 0.17)");
  glaze.addColorStop(1, "rgb(255 255 255 / 0)");
  fillSquare(0, rgb(colour));
  fillSquare(0, glaze);
  // A rim, so that even a white tile stands out from a white page.
  Object.assign(pen, { globalCompositeOperation: "source-atop", strokeStyle: "rgb(0 0 0 / 0.14)", lineWidth: 2 });
  pen.stroke();
  if (symbol === ".") return sprite;
  // What cannot be seen shows as its code, in hexadecimal.
  const code = symbol.codePointAt(0).toString(16).toUpperCase().padStart(2, "0");
  const text = /[\p{C}\p{Z}]/u.test(symbol) ? code : symbol;
  const font = `bold ${face * (text === symbol ? 0.66 : 0.36)}px ${TILE_FONT}`;
  Object.assign(pen, { font, fillStyle: rgb(ink), textAlign: "center", textBaseline: "middle" });
  pen.fillText(text, face / 2, face * 0.54);
  return sprite;
}
