// The browser's half of `%watch`: the controls that step through a recorded run. watch.py describes the messages.

const SPEEDS = [1, 2, 4, 10, 30, 100, 1000, 10000, 100000]; // steps a second
const FIRST_SPEED = 4;
const SLOW_ANSWER_MS = 800; // after this long, the status line says that it is waiting
const WAITING = "Waiting for the kernel, which is busy or gone.";
const HINT = "← → step (Shift: by 10) · Home, End · Space plays · N finds the rule · Esc leaves";
const CALLS_HINT = "↓ over a call · ↑ out of it · ";
Object.assign(ICONS, {
  first: "M2 2h2v12H2zM14 2v12L5 8z",
  back: "M10.5 1.5l1.6 1.6L7.2 8l4.9 4.9-1.6 1.6L4 8z",
  forward: "M5.5 1.5L3.9 3.1 8.8 8l-4.9 4.9 1.6 1.6L12 8z",
  last: "M12 2h2v12h-2zM2 2v12l9-6z",
});

const withCommas = (number) => number.toLocaleString("en-US");

const TEMPLATE = `
  <div class="motley-frame motley-watch" data-part="frame" role="group" aria-label="Step through the run"
       tabindex="0" data-lm-suppress-shortcuts="true">
    <div class="motley-bar">
      <span class="motley-group">
        ${iconButton("first", "First step")}${iconButton("back", "Step back")}${iconButton("play", "Play")}
        ${iconButton("forward", "Step forward")}${iconButton("last", "Last step")}
      </span>
      <span class="motley-group" data-part="calls">
        <button data-part="over" title="Skip the steps inside this call (↓)">Step over</button>
        <button data-part="out" title="Finish the call that this step is inside (↑)">Step out</button>
      </span>
      <input data-part="slider" type="range" min="0" aria-label="Position in the run">
      <span class="motley-group">
        Step <input data-part="number" type="text" inputmode="numeric" aria-label="Step">
        of <span data-part="total"></span>
      </span>
      <select data-part="speed" aria-label="Speed"></select>
    </div>
    <div data-part="stage" class="motley motley-picture mathjax_ignore tex2jax_ignore"></div>
    <div class="motley-bar">
      <span class="motley-group" data-part="search">
        <button data-part="until">Run until</button><select data-part="rule" aria-label="Rule"></select>
      </span>
      <span data-part="status" role="status"></span>
      <span data-part="hint">${HINT}</span>
    </div>
  </div>`;

class Watch {
  constructor(model, el) {
    el.innerHTML = TEMPLATE;
    this.ui = partsOf(el);
    this.model = model;
    this.steps = model.get("steps");
    this.wanted = model.get("scene").step; // runs ahead of the step on show
    this.search = null; // the next request of a search for a rule, or for the end of a call
    this.request = null; // the one request in flight: of the steps wanted meanwhile, only the last is sent
    this.queued = []; // the levels of each further step over or out that has been asked for
    this.isLate = false;
    this.playing = false;
    this.fill();
    this.listen();
    this.showScene();
  }

  fill() {
    const { slider, number, total, speed, rule, search, play } = this.ui;
    slider.max = this.steps;
    total.textContent = withCommas(this.steps);
    number.style.width = `${total.textContent.length + 3}ch`;
    for (const n of SPEEDS.filter((n) => n <= Math.max(30, this.steps))) {
      speed.add(new Option(`${withCommas(n)} ${n === 1 ? "step" : "steps"}/s`, n, false, n === FIRST_SPEED));
    }
    for (const [key, label] of this.model.get("rules")) rule.add(new Option(label, key));
    search.hidden = !rule.length;
    this.ui.calls.hidden = !this.model.get("has_calls");
    if (!this.ui.calls.hidden) this.ui.hint.prepend(CALLS_HINT);
    play.classList.add("motley-main");
  }

  listen() {
    const { frame, first, back, play, forward, last, slider, number, until } = this.ui;
    first.onclick = () => this.go(0);
    back.onclick = () => this.go(this.wanted - 1);
    forward.onclick = () => this.go(this.wanted + 1);
    last.onclick = () => this.go(this.steps);
    play.onclick = () => this.togglePlay();
    until.onclick = () => this.toggleSearch();
    this.ui.over.onclick = () => this.leave(0);
    this.ui.out.onclick = () => this.leave(1);
    slider.oninput = () => this.go(slider.valueAsNumber);
    number.onfocus = () => this.go(this.wanted);
    number.onchange = () => {
      const typed = number.value.replace(/[,_\s]/g, "");
      this.go(/^\d+$/.test(typed) ? Number(typed) : this.wanted);
    };
    frame.onkeydown = (event) => this.press(event);
    // A clicked button leaves the keyboard with the frame, so that Space means play.
    frame.onmousedown = (event) => {
      if (!event.target.closest("button")) return;
      event.preventDefault();
      frame.focus({ preventScroll: true });
    };
    this.model.on("change:scene", () => this.showScene());
    this.model.on("change:answer", () => this.receive(this.model.get("answer")));
    this.observer = new IntersectionObserver((changes) => (this.isOnScreen = changes.at(-1).isIntersecting));
    this.observer.observe(frame);
  }

  press(event) {
    if (event.key === "Escape") return this.ui.frame.closest(".jp-Cell")?.focus();
    const isNative = event.target.matches(`select, [type=text]${event.key === " " ? ", button" : ""}`);
    if (isNative || event.ctrlKey || event.metaKey || event.altKey) return;
    const stride = event.shiftKey ? 10 : 1;
    const action = {
      ArrowLeft: () => this.go(this.wanted - stride),
      ArrowRight: () => this.go(this.wanted + stride),
      ...(this.ui.calls.hidden ? {} : { ArrowDown: () => this.leave(0), ArrowUp: () => this.leave(1) }),
      Home: () => this.go(0),
      End: () => this.go(this.steps),
      " ": () => this.togglePlay(),
      n: () => this.toggleSearch(),
      N: () => this.toggleSearch(),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  go(step) {
    this.stopMoving();
    this.want(step);
  }

  want(step) {
    this.wanted = Math.max(0, Math.min(step, this.steps));
    this.ask();
  }

  stopMoving() {
    cancelAnimationFrame(this.animation);
    this.playing = false;
    this.search = null;
    this.queued = [];
    this.showStatus("");
  }

  togglePlay() {
    if (this.playing) return this.go(this.wanted);
    this.stopMoving();
    this.playing = true;
    const restarts = this.wanted === this.steps;
    let stepsDue = restarts ? 0 : 1;
    let lastTick = performance.now();
    const tick = () => {
      const now = performance.now();
      const speed = Number(this.ui.speed.value);
      // A slow kernel slows the playing down, rather than making it leap.
      stepsDue = Math.min(stepsDue + (speed * (now - lastTick)) / 1000, Math.max(1, speed / 8));
      lastTick = now;
      if (stepsDue >= 1 && !this.request && this.isOnScreen) {
        const next = this.wanted + Math.floor(stepsDue);
        stepsDue %= 1;
        if (next < this.steps) this.want(next);
        else this.go(next);
      }
      if (this.playing) this.animation = requestAnimationFrame(tick);
    };
    this.animation = requestAnimationFrame(tick);
    this.want(restarts ? 0 : this.wanted);
  }

  toggleSearch() {
    const starts = !this.search && this.ui.rule.length;
    this.stopMoving();
    if (starts) this.search = { until: this.ui.rule.value, after: this.wanted };
    this.ask();
  }

  leave(levels) {
    // A press that comes while the last one is being answered counts from where that one ends.
    if (this.search && "leave" in this.search) return void (this.queued.length < 20 && this.queued.push(levels));
    const queued = this.queued;
    this.stopMoving();
    this.queued = queued;
    this.search = { leave: this.wanted, levels, after: this.wanted };
    this.ask();
  }

  ask() {
    const isBehind = this.wanted !== this.model.get("scene").step;
    if (!this.request && (this.search || isBehind)) {
      this.request = this.search ?? { go: this.wanted };
      try {
        this.model.send(this.request);
      } catch {
        return this.receive({ failure: "The kernel that held this run is gone. Run this cell again." });
      }
      this.timer = setTimeout(() => {
        this.isLate = true;
        this.showStatus("");
      }, SLOW_ANSWER_MS);
    }
    this.showControls();
  }

  receive(answer) {
    const asked = this.request;
    this.request = null;
    this.isLate = false;
    clearTimeout(this.timer);
    if (!asked || answer.failure) {
      // Another view of this widget has moved it, or the step cannot be shown.
      this.go(this.model.get("scene").step);
      this.showStatus(answer.failure ?? "");
    } else if (asked !== this.search) {
      this.showStatus(answer.done || "after" in asked ? "" : "Replaying…");
    } else if (answer.found) {
      const [next, ...later] = this.queued;
      this.go(answer.reached);
      this.queued = later;
      if (next !== undefined) this.leave(next);
    } else if (answer.done) {
      this.stopMoving();
      this.showStatus(`This rule does not fire after step ${withCommas(this.wanted)}.`);
    } else {
      this.search = { ...asked, after: answer.reached };
      this.showStatus(`Looking, at step ${withCommas(answer.reached)}…`);
    }
    this.ask();
  }

  showScene() {
    const { stage } = this.ui;
    const { step, html } = this.model.get("scene");
    // The stage never shrinks, so that what is below it stays under the mouse.
    stage.style.minHeight = `${stage.offsetHeight}px`;
    stage.innerHTML = html;
    stage.dataset.step = step;
    this.showControls();
  }

  showControls() {
    const { first, back, play, forward, last, slider, number, until, stage } = this.ui;
    slider.value = this.wanted;
    if (this.stepInBox !== this.wanted || document.activeElement !== number) number.value = withCommas(this.wanted);
    this.stepInBox = this.wanted;
    // A button that is truly disabled would drop the keyboard's focus.
    for (const part of [first, back]) part.setAttribute("aria-disabled", this.wanted === 0);
    for (const part of [forward, last, this.ui.over, this.ui.out]) part.setAttribute("aria-disabled", this.wanted === this.steps);
    setIcon(play, this.playing ? "pause" : "play", this.playing ? "Pause" : "Play");
    setText(until, this.search ? "Stop" : "Run until");
    stage.setAttribute("aria-busy", Boolean(this.request));
  }

  showStatus(text) {
    this.ui.status.textContent = this.isLate ? WAITING : text;
  }

  remove() {
    this.stopMoving();
    clearTimeout(this.timer);
    this.observer.disconnect();
  }
}

export default {
  render({ model, el }) {
    const watch = new Watch(model, el);
    return () => watch.remove();
  },
};
