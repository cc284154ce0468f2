// The live viewport: turns mouse, keys and time into Thuesday's events. `live.py` describes the messages.

const TICK_MS = 1000 / 60;
const MAX_TICKS = 4; // in one request; a slower program loses the rest
const RETRY_MS = 2000;
const MOD_BITS = { Control: 1, Alt: 2, Shift: 4, Home: 8, ArrowUp: 16, ArrowDown: 32, ArrowLeft: 64, ArrowRight: 128 };
const CHARACTERS = { Enter: "\n", Tab: "\t" };

const LAYOUT = `
  <canvas class="motley-picture" role="application"
    aria-label="The live viewport. It takes the mouse and the keys; Escape lets go of them."></canvas>
  <div class="motley-bar">
    <button class="motley-main motley-pause"></button>
    <button class="motley-stop">Stop</button>
    <span class="motley-status"></span>
  </div>
  <pre class="motley-printed motley-picture" hidden></pre>
  <pre class="motley-stall" role="status" hidden></pre>
  <pre class="motley-error" role="alert" hidden></pre>`;

/** One for each program, however many views show it. It sends events and keeps the latest answer. */
class Driver {
  views = new Set();
  input = [];
  isPaused = false;
  printed = "";
  error = "";
  stall = "";
  hasEnded = false;
  tic = 0;
  clock = null; // the time up to which ticks have been sent or dropped
  frameRequest = null;

  constructor(model) {
    this.model = model;
    this.showFrame(model.get("first"));
    this.requests = new Requests(model, (answer, frames) => this.receive(answer, frames), () => this.troubleChanged());
  }

  /** An answer is lost if the connection drops, so a long wait ends in asking again for the picture. */
  troubleChanged() {
    this.views.forEach((view) => view.update());
    clearTimeout(this.retry);
    if (!this.requests.isLate || this.requests.isLost || !this.views.size) return;
    this.retry = setTimeout(() => {
      this.requests.forgetLate();
      this.send({ redraw: true });
    }, RETRY_MS);
  }

  get isTicking() {
    return !this.isPaused && !this.hasEnded && [...this.views].some((view) => view.isOnScreen);
  }

  send(request) {
    this.requests.send({ events: [], ...request });
  }

  queue(event) {
    if (this.isPaused || this.hasEnded) return;
    this.input.push(event);
    this.sendDue();
  }

  /** Send what is due. With no room or nothing to tick for, nothing is scheduled, so no CPU is used. */
  sendDue() {
    if (this.requests.hasRoom && !this.isPaused) {
      const events = [...this.input.splice(0), ...this.ticks()];
      if (events.length) this.send({ events });
    }
    if (!this.isTicking) this.clock = null;
    else if (this.requests.hasRoom) {
      this.frameRequest ??= requestAnimationFrame(() => {
        this.frameRequest = null;
        this.sendDue();
      });
    }
  }

  ticks() {
    if (!this.isTicking) return [];
    const now = performance.now();
    this.clock ??= now - TICK_MS / 2; // between two frames, so that their jitter does not matter
    const due = Math.floor((now - this.clock) / TICK_MS);
    this.clock += due * TICK_MS;
    return Array.from({ length: Math.min(due, this.requests.isQuick ? MAX_TICKS : 1) }, () => ["Tic", this.tic++ % 60]);
  }

  receive({ printed, error, stall, ended, wake }, frames) {
    if (wake) return this.send({});
    const isNews = (stall ?? "") !== this.stall || Boolean(ended) !== this.hasEnded;
    this.stall = stall ?? "";
    this.hasEnded = Boolean(ended);
    if (frames?.length) this.showFrame(frames[0]);
    if (printed) this.printed = printed;
    if (error) this.pause(true, error);
    else if (printed || isNews) this.views.forEach((view) => view.update());
    this.sendDue();
  }

  pause(isPaused, error = "") {
    this.isPaused = isPaused;
    this.error = error;
    this.views.forEach((view) => view.update());
    this.tickingChanged();
  }

  /** Call this when ticks start or stop. An empty request brings the saved picture up to date. */
  tickingChanged() {
    if (!this.isTicking && this.requests.unanswered.size < 3) this.send({});
    this.sendDue();
  }

  async showFrame(png) {
    const decoding = (this.decoding = createImageBitmap(new Blob([png], { type: "image/png" })));
    const frame = await decoding;
    if (decoding !== this.decoding && this.frame) return frame.close(); // a newer one has come
    this.frame?.close();
    this.frame = frame;
    this.views.forEach((view) => view.paint());
  }
}

class View {
  isOnScreen = false;
  mod = 0;
  buttons = 0;
  place = "";

  constructor(driver, element) {
    this.driver = driver;
    this.root = element.appendChild(document.createElement("div"));
    this.root.className = "motley-frame motley-canvas motley-has-still";
    this.root.innerHTML = LAYOUT;
    const canvas = (this.canvas = this.root.querySelector("canvas"));
    canvas.onpointerdown = canvas.onpointerup = canvas.onpointermove = (event) => this.point(event);
    canvas.onkeydown = canvas.onkeyup = (event) => this.press(event);
    claimInput(canvas);
    canvas.onfocus = () => this.update();
    canvas.onblur = () => (this.setMod(0), this.update());
    this.part("pause").onclick = () => driver.pause(!driver.isPaused);
    this.part("stop").onclick = () => driver.send({ stop: true });
    this.stopWatching = watchSight(canvas, (isOnScreen) => {
      this.isOnScreen = isOnScreen;
      driver.tickingChanged();
    });
    this.paint();
    this.update();
  }

  part(name) {
    return this.root.querySelector(`.motley-${name}`);
  }

  paint() {
    const { frame, model } = this.driver;
    if (!frame) return;
    const { width, height } = frame;
    if (this.canvas.width !== width || this.canvas.height !== height || !this.canvas.style.width) {
      const factor = Math.max(1, Math.floor(model.get("shown_side") / Math.max(width, height)));
      Object.assign(this.canvas, { width, height });
      this.canvas.style.width = `${width * factor}px`;
    }
    this.canvas.getContext("2d").drawImage(frame, 0, 0);
  }

  update() {
    const { isPaused, printed, error, stall, hasEnded } = this.driver;
    const { isLost } = this.driver.requests;
    const keys = document.activeElement === this.canvas ? "Esc lets go of the keys" : "Click it to use the keys";
    this.part("pause").textContent = isPaused ? "Play" : "Pause";
    this.part("pause").disabled = this.part("stop").disabled = isLost;
    this.part("pause").disabled ||= hasEnded;
    const running = stall ? "Fix the rule and run its cell to go on" : keys;
    const status = error ? "Fix the rule, then play" : hasEnded ? "Ended" : isPaused ? "Paused" : running;
    this.part("status").textContent = isLost ? "The kernel is gone. Run the cells again" : status;
    for (const [name, text] of Object.entries({ printed, error })) {
      Object.assign(this.part(name), { textContent: text, hidden: !text });
    }
    if (stall !== this.shownStall) {
      // The kernel has escaped the program's text in it.
      Object.assign(this.part("stall"), { innerHTML: stall, hidden: !stall });
      this.shownStall = stall;
    }
    this.part("printed").scrollTop = this.part("printed").scrollHeight;
  }

  point(event) {
    const box = this.canvas.getBoundingClientRect();
    const within = (part, size) => Math.max(0, Math.min(size - 1, Math.floor(part * size)));
    const x = within((event.clientX - box.left) / box.width, this.canvas.width);
    const y = within((event.clientY - box.top) / box.height, this.canvas.height);
    // The browser counts right as 2 and middle as 4; Thuesday has them the other way round.
    const buttons = (event.buttons & 1) | ((event.buttons & 2) << 1) | ((event.buttons & 4) >> 1);
    if (buttons !== this.buttons) this.driver.queue(["Touch", x, y, buttons]);
    else if (`${x} ${y}` !== this.place) this.driver.queue(["Move", x, y, buttons]);
    this.buttons = buttons;
    this.place = `${x} ${y}`;
  }

  press(event) {
    if (event.key === "Escape") return this.part("pause").focus();
    if (event.metaKey || /^F\d+$/.test(event.key)) return; // the browser's own
    event.preventDefault();
    event.stopPropagation();
    const isDown = event.type === "keydown";
    const bit = MOD_BITS[event.key];
    const character = CHARACTERS[event.key] ?? event.key;
    if (bit) this.setMod(isDown ? this.mod | bit : this.mod & ~bit);
    else if (isDown && [...character].length === 1) this.driver.queue(["Key", this.mod, character]);
  }

  setMod(mod) {
    if (mod !== this.mod) this.driver.queue(["Dpad", mod, "0"]);
    this.mod = mod;
  }
}

export default () => {
  let driver;
  return {
    initialize({ model }) {
      driver = new Driver(model);
    },
    render({ el }) {
      const view = new View(driver, el);
      driver.views.add(view);
      driver.send({ redraw: true });
      return () => {
        view.stopWatching();
        driver.views.delete(view);
      };
    },
  };
};
