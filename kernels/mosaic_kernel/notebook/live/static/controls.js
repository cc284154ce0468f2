// The widget as it appears: the bars around the canvas, the keys, and what the program has printed.

const SPEEDS = [1, 2, 5, 10, 30, 60, 300, 3000]; // frames a second
const STRIDES = [1, 10, 100, 1000, 10000]; // steps a frame
const ZOOM_A_CLICK = 1.4;
const NUDGE = 40; // pixels that an arrow key moves the camera
const SWATCH_SIDE = 22;
const TYPED = { ArrowUp: "w", ArrowLeft: "a", ArrowDown: "s", ArrowRight: "d", Enter: "\n" };
const ARROWS = { ArrowUp: [0, 1], ArrowLeft: [1, 0], ArrowDown: [0, -1], ArrowRight: [-1, 0] };
const NO_WEBGL = "The 3D view needs WebGL 2, which this browser lacks or has turned off.";

Object.assign(ICONS, {
  step: "M2.5 2.5v11l8-5.5zM11.5 2.5h2v11h-2z",
  over: "M8 2a6 6 0 1 1-5.8 7.5h2.1A4 4 0 1 0 5.2 5.2L7 7H1.5V1.5l2.3 2.3A6 6 0 0 1 8 2z",
  out: "M3 7h10v2H3z",
  in: "M7 3h2v4h4v2H9v4H7V9H3V7h4z",
  full: "M1.5 1.5h5v1.8H3.3v3.2H1.5zM9.5 1.5h5v5h-1.8V3.3H9.5zM1.5 9.5h1.8v3.2h3.2v1.8h-5zM12.7 9.5h1.8v5h-5v-1.8h3.2z",
  move: "M8 0l3 3.2H8.8v4h4V5L16 8l-3.2 3V8.8h-4v4H11L8 16l-3-3.2h2.2v-4h-4V11L0 8l3.2-3v2.2h4v-4H5z",
});

const TEMPLATE = `
  <div class="motley-frame motley-board motley-has-still" data-part="frame" role="group"
       aria-label="The live mosaic">
    <div class="motley-bar">
      <span class="motley-joined">
        ${iconButton("play", "Play")}${iconButton("step", "One frame")}${iconButton("over", "Start over")}
      </span>
      <select data-part="speed" aria-label="Speed"></select>
      <select data-part="stride" aria-label="Steps in a frame"></select>
      <span class="motley-joined motley-right">
        ${iconButton("out", "Zoom out")}
        <button data-part="fit" title="Show the whole mosaic">Fit</button>
        ${iconButton("in", "Zoom in")}
      </span>
      <button data-part="follow" title="Keep the changes in view">Follow</button>
      <button data-part="solid" title="Show the mosaic in stones, to turn and zoom">3D</button>
      ${iconButton("full", "Full screen")}
    </div>
    <div class="motley-stage">
      <canvas data-part="canvas" role="application"
        aria-label="The board. It takes the mouse and the keys; Escape lets go of them."></canvas>
      <div class="motley-bar" data-part="offer">
        This cell's last run left another board.
        <button data-part="earlier" class="motley-main">Go on from it</button>
        <button data-part="decline">No thanks</button>
      </div>
    </div>
    <div class="motley-bar">
      ${iconButton("move", "Move the view")}
      <span data-part="palette" role="group" aria-label="Tiles to paint with"></span>
      <input data-part="tile" type="text" placeholder="tile" spellcheck="false"
        aria-label="Another tile to paint with" title="Type any tile, such as r*, to paint with it">
      <button data-part="copy" class="motley-right" title="To paste into a cell">Copy as text</button>
    </div>
    <div class="motley-line">
      <span data-part="status" role="status"></span><span data-part="place"></span><span data-part="counts"></span>
    </div>
    <pre data-part="error" role="alert"></pre>
    <div data-part="source" hidden>
      <textarea data-part="text" readonly wrap="off" aria-label="The mosaic as text"></textarea>
      <div class="motley-bar">
        <span data-part="copied"></span><button data-part="hide" class="motley-right">Close</button>
      </div>
    </div>
    <pre data-part="printed" aria-label="What the program has printed"></pre>
  </div>`;

const counted = (number, noun) => `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;

class Controls {
  isInSight = false;
  notice = ""; // why the 3D view is off
  wantsText = false;
  mustFit = false; // once the kernel has answered a restart

  constructor(driver, element) {
    element.innerHTML = TEMPLATE;
    this.driver = driver;
    this.ui = partsOf(element);
    this.stage = new Stage(this.ui.canvas, driver, this);
    this.fill();
    this.listen();
    if (driver.model.get("choices").is3d ?? (driver.model.get("starts_in_3d") && hasWebGl())) this.show3d(true);
    this.update();
  }

  fill() {
    const { speed, stride, play, solid } = this.ui;
    for (const each of SPEEDS) speed.add(new Option(`${counted(each, "frame")}/s`, each));
    for (const each of [...new Set([...STRIDES, this.driver.stride])].sort((a, b) => a - b)) {
      stride.add(new Option(`${counted(each, "step")} a frame`, each));
    }
    play.classList.add("motley-main");
    if (hasWebGl()) return;
    solid.title = NO_WEBGL;
    solid.setAttribute("aria-disabled", true); // A button that is truly disabled could not be asked why.
  }

  listen() {
    const { driver, stage, ui } = this;
    const actions = {
      play: () => this.togglePlay(),
      step: () => driver.step(),
      over: () => this.restart("over"),
      earlier: () => this.restart("earlier"),
      decline: () => driver.wish({ restart: "declined" }),
      out: () => stage.zoomBy(1 / ZOOM_A_CLICK),
      in: () => stage.zoomBy(ZOOM_A_CLICK),
      fit: () => stage.fit(),
      follow: () => this.toggleFollow(),
      solid: () => driver.choose({ is3d: this.show3d(!stage.stones) }),
      full: () => (document.fullscreenElement ? document.exitFullscreen() : ui.frame.requestFullscreen()),
      move: () => (stage.brush = null),
      copy: () => driver.wish({ text: (this.wantsText = true) }),
      hide: () => (ui.source.hidden = true),
    };
    for (const [name, action] of Object.entries(actions)) ui[name].onclick = () => (action(), this.update());
    // A clicked button leaves the keys with the canvas, so that a game goes on after Start over.
    ui.frame.onmousedown = (event) => {
      if (!event.target.closest("button")) return;
      event.preventDefault();
      event.stopPropagation();
      ui.canvas.focus({ preventScroll: true });
    };
    ui.frame.dataset.lmSuppressShortcuts = "true";
    ui.full.hidden = !document.fullscreenEnabled;
    ui.speed.onchange = () => driver.choose({ speed: Number(ui.speed.value) });
    ui.stride.onchange = () => (driver.stride = Number(ui.stride.value));
    ui.tile.onkeydown = (event) => event.key === "Enter" && this.takeTypedTile();
    ui.tile.onchange = () => this.takeTypedTile();
    ui.tile.oninput = () => ui.tile.setCustomValidity("");
    ui.canvas.onkeydown = (event) => this.press(event);
    ui.canvas.onfocus = () => this.update();
    ui.canvas.onblur = () => (driver.isTicking || driver.wish({ rest: true }), this.update());
    this.stopWatching = watchSight(ui.canvas, (isInSight) => {
      this.isInSight = isInSight;
      stage.redraw();
      driver.wish({ rest: !driver.isInSight });
    });
  }

  close() {
    this.stopWatching();
    this.stage.close();
  }

  togglePlay() {
    if (this.driver.isPlaying) this.driver.pause();
    else this.driver.play();
  }

  toggleFollow() {
    this.stage.camera.follows = !this.stage.camera.follows;
    this.stage.follow();
  }

  restart(how) {
    this.mustFit = this.stage.camera.follows && this.stage.camera.fits;
    this.driver.restart(how);
  }

  /** Returns whether the 3D view now shows. */
  show3d(is3d) {
    this.notice = is3d && !hasWebGl() ? NO_WEBGL : "";
    this.stage.show3d(is3d && hasWebGl());
    return Boolean(this.stage.stones);
  }

  lose3d(error) {
    this.notice = `The 3D view is off, since ${error.message}.`;
    this.update();
  }

  takeTypedTile() {
    const { tile } = this.ui;
    if (/^\S\S$/u.test(tile.value)) {
      this.pick(tile.value);
      tile.value = "";
    } else if (tile.value) {
      tile.setCustomValidity("A tile is two characters, a colour and a symbol, such as r*.");
      tile.reportValidity();
    }
  }

  pick(tile) {
    this.stage.brush = tile;
    this.driver.wish({ brush: tile });
    this.update();
  }

  /** A program that reads gets the keys. With any other, they work the controls. */
  press(event) {
    const { driver, stage, ui } = this;
    if (event.key === "Escape") return (ui.frame.closest(".jp-Cell") ?? ui.play).focus();
    const endsInput = event.ctrlKey && event.key === "d" && driver.run.readsKeys;
    const isShortcut = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
    const typed = TYPED[event.key] ?? event.key;
    if ((isShortcut && !endsInput) || [...typed].length > 1) return;
    event.preventDefault();
    event.stopPropagation();
    const middle = [stage.camera.width / 2, stage.camera.height / 2];
    const nudge = ARROWS[event.key]?.map((part) => part * NUDGE);
    if (driver.run.readsKeys) driver.type(endsInput ? "" : typed, endsInput);
    else if (nudge && stage.stones && !event.shiftKey) stage.turnBy(-nudge[0] / 2, nudge[1] / 2);
    else if (nudge) stage.pan(middle, [middle[0] + nudge[0], middle[1] + nudge[1]]);
    else ({ " ": ui.play, ".": ui.step, "+": ui.in, "=": ui.in, "-": ui.out, 0: ui.fit })[typed]?.click();
  }

  /** Show how things stand, perhaps after an answer from the kernel. */
  update({ board, stones, text, error } = {}) {
    const { driver, stage, ui } = this;
    const { run, requests } = driver;
    if (this.mustFit && board && !requests.unanswered.size && !driver.wishes.restart) {
      this.mustFit = false;
      stage.fit();
    }
    if (board?.rows.length || board?.whole || stones) stage.follow();
    stage.finishSoon();
    if (text && this.wantsText) this.showText(text);
    if (text || error) this.wantsText = false;

    setIcon(ui.play, ...(driver.isPlaying ? ["pause", "Pause"] : ["play", "Play"]));
    ui.play.disabled = ui.step.disabled = ui.speed.disabled = run.state === "empty" || requests.isLost;
    ui.stride.hidden = run.hasFrames || run.state === "empty";
    for (const name of ["speed", "stride"]) if (document.activeElement !== ui[name]) ui[name].value = driver[name];
    ui.offer.hidden = !run.hasEarlier;
    const pressed = { follow: stage.camera.follows, solid: stage.stones, move: !stage.brush };
    for (const [name, isOn] of Object.entries(pressed)) ui[name].setAttribute("aria-pressed", Boolean(isOn));
    ui.canvas.classList.toggle("motley-painting", Boolean(stage.brush));
    this.showPalette();

    setText(ui.status, this.status());
    const place = stage.pointedAt;
    const tile = place && driver.board.kindAt(...place).tile;
    setText(ui.place, place ? `${tile} at row ${place[1] + 1}, column ${place[0] + 1}` : "");
    setText(ui.counts, `Frame ${run.frames.toLocaleString("en-US")} · ${counted(run.steps, "step")}`);
    setText(ui.error, driver.error || this.notice);
    ui.printed.classList.toggle("motley-picture", Boolean(driver.printed) && ui.canvas.matches(".motley-picture"));
    if (ui.printed.textContent !== driver.printed) {
      ui.printed.textContent = driver.printed;
      ui.printed.scrollTop = ui.printed.scrollHeight;
    }
  }

  status() {
    const { run, requests, isPaused, error } = this.driver;
    if (requests.isLost) return "The kernel is gone. Run this cell again.";
    if (requests.isLate) return "Waiting for the kernel, which is busy.";
    if (error) return "Paused by an error.";
    if (run.state === "empty") return "There is no program to run. Choose a tile to paint with.";
    if (run.state === "ended") return "The program has ended. Play runs it again on this board.";
    if (isPaused) return "Paused.";
    if (!run.readsKeys) return "Running.";
    const hasKeys = document.activeElement === this.ui.canvas;
    return hasKeys ? "The keys go to the program; the arrows are w a s d. Esc lets go." : "Click the board to type.";
  }

  showPalette() {
    const { driver, stage, ui } = this;
    const tiles = [...driver.run.palette, BLANK];
    if (tiles.join("") !== this.shownTiles) ui.palette.replaceChildren(...tiles.map((tile) => this.swatch(tile)));
    this.shownTiles = tiles.join("");
    tiles.forEach((tile, index) => ui.palette.children[index].setAttribute("aria-pressed", tile === stage.brush));
  }

  swatch(tile) {
    const button = document.createElement("button");
    button.setAttribute("aria-label", (button.title = tile === BLANK ? "Erase" : `Paint ${tile}`));
    button.classList.toggle("motley-eraser", tile === BLANK);
    button.append(tileSprite(this.driver.board.kind(tile), Math.round(SWATCH_SIDE * devicePixelRatio)));
    button.onclick = () => {
      this.stage.brush = this.stage.brush === tile ? null : tile;
      this.update();
    };
    return button;
  }

  /** The text also shows, since a page that is not served securely may not use the clipboard. */
  async showText(source) {
    const { text, copied } = this.ui;
    Object.assign(text, { value: source, rows: clamp(source.split("\n").length, 2, 10) });
    this.ui.source.hidden = false;
    try {
      await navigator.clipboard.writeText(source);
      copied.textContent = "Copied. Paste it at the top of a cell.";
    } catch {
      copied.textContent = "Copy this, and paste it at the top of a cell.";
      text.focus();
      text.select();
    }
  }
}

export default () => {
  let driver;
  return {
    initialize({ model }) {
      driver = new Driver(model);
    },
    render({ el }) {
      const controls = new Controls(driver, el);
      driver.views.add(controls);
      return () => {
        controls.close();
        driver.views.delete(controls);
        clearTimeout(driver.timer);
        if (driver.views.size) driver.sendDue();
      };
    },
  };
};
