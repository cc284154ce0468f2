// The browser's copy of the mosaic, kept up to date from the changes that the kernel sends.

const BLANK = "..";
const SIDE = 32; // of a block of tiles

/** A box is [left, top, right, bottom] in tiles. The last two lie just outside it. */
function unionOf(one, other) {
  if (!one || !other) return one ?? other;
  return one.map((edge, index) => (index < 2 ? Math.min : Math.max)(edge, other[index]));
}

const overlapOf = (one, other) => one.map((edge, index) => (index < 2 ? Math.max : Math.min)(edge, other[index]));
const grown = (box, by) => box.map((edge, index) => edge + (index < 2 ? -by : by));
const modulo = (number, by) => ((number % by) + by) % by;
const clamp = (number, least, most) => Math.max(least, Math.min(most, number));

class Board {
  number = 0; // of the last update
  box = null; // around the tiles that are not blank
  changed = null; // the box around the tiles that the last change wrote
  colours = new Map(); // by character: its colour, and the ink that reads best on it
  blocks = new Map(); // by corner; each holds an index into `kinds` for each of its places
  kinds = [];
  kindNumbers = new Map();

  /** Returns false, and changes nothing, if an earlier update was missed. */
  apply({ number, whole, rows, box, colours }) {
    if (!whole && number !== this.number + 1) return false;
    for (const [character, pair] of Object.entries(colours)) this.colours.set(character, pair);
    if (whole) this.blocks.clear();
    this.kind(BLANK); // It comes first, so that a new block is all blank.
    if (rows.length) this.changed = null;
    for (const [x, y, run] of rows) this.writeRow(x, y, [...run]);
    Object.assign(this, { number, box });
    return true;
  }

  /** A row never crosses from one block into the next. */
  writeRow(x, y, characters) {
    const key = `${Math.floor(x / SIDE)} ${Math.floor(y / SIDE)}`;
    const block = this.blocks.get(key) ?? new Uint32Array(SIDE * SIDE);
    const start = modulo(y, SIDE) * SIDE + modulo(x, SIDE);
    let first = Infinity;
    let last = -1;
    for (let offset = 0; 2 * offset < characters.length; offset++) {
      const { number } = this.kind(characters[2 * offset] + characters[2 * offset + 1]);
      if (block[start + offset] === number) continue;
      block[start + offset] = number;
      first = Math.min(first, offset);
      last = offset;
    }
    if (last >= 0) this.changed = unionOf(this.changed, [x + first, y, x + last + 1, y + 1]);
    // A traveller on an endless board would otherwise leave empty blocks behind it for good.
    if (block.some(Boolean)) this.blocks.set(key, block);
    else this.blocks.delete(key);
  }

  /** All that is the same for each tile with this text. */
  kind(tile) {
    if (!this.kindNumbers.has(tile)) {
      const [first, symbol] = tile;
      const [colour, ink] = this.colours.get(first);
      // With no room for its symbol, a tile is tinted by it, as in a result's picture.
      const tint = symbol === "." ? colour : this.colours.get(symbol)[0];
      const far = colour.map((part, index) => Math.floor((3 * part + 2 * tint[index]) / 5));
      this.kindNumbers.set(tile, this.kinds.length);
      this.kinds.push({ number: this.kinds.length, tile, symbol, colour, ink, far });
    }
    return this.kinds[this.kindNumbers.get(tile)];
  }

  kindAt(x, y) {
    const block = this.blocks.get(`${Math.floor(x / SIDE)} ${Math.floor(y / SIDE)}`);
    return this.kinds[block?.[modulo(y, SIDE) * SIDE + modulo(x, SIDE)] ?? 0];
  }

  /** Calls `visit(x, y, kind)` for each tile in a box, and for its blanks too if they are wanted. */
  each([left, top, right, bottom], withBlanks, visit) {
    for (let row = Math.floor(top / SIDE); row * SIDE < bottom; row++) {
      for (let column = Math.floor(left / SIDE); column * SIDE < right; column++) {
        const block = this.blocks.get(`${column} ${row}`);
        if (!block && !withBlanks) continue;
        const [blockX, blockY] = [column * SIDE, row * SIDE];
        for (let y = Math.max(top, blockY); y < Math.min(bottom, blockY + SIDE); y++) {
          for (let x = Math.max(left, blockX); x < Math.min(right, blockX + SIDE); x++) {
            const number = block ? block[(y - blockY) * SIDE + x - blockX] : 0;
            if (number || withBlanks) visit(x, y, this.kinds[number]);
          }
        }
      }
    }
  }
}
