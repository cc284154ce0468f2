
// The page's half of `%live`: the table with its playhead, and the controls. widget.py is the other half.

const BEATS = 4;
const DRUM_LIGHT = 0.14; // seconds for which a drum's cell stays lit
const TEMPLATE = `
  <div class="motley-frame motley-loop" data-part="frame" role="group" aria-label="Live loop">
    <div class="motley-bar">
      <button class="motley-main" data-part="toggle" data-lm-suppress-shortcuts="true">
        <span data-part="play">${icon("play")} Play</span><span data-part="stop">${icon("stop")} Stop</span>
      </button>
      <span data-part="beats" aria-hidden="true">${"<i></i>".repeat(BEATS)}</span>
      <span data-part="tempo"></span>
      <span data-part="status" role="status"></span>
    </div>
    <div data-part="stage" class="motley mathjax_ignore tex2jax_ignore"></div>
    <div data-part="problem" role="alert" hidden></div>
  </div>`;

const player = (globalThis.motleyPlayer ??= new Player());

/** One cell's sound. It belongs to the model, so it goes on while the cell's output is cleared. */
class Groove {
  muted = new Set();

  constructor(model) {
    this.model = model;
    this.follow();
    model.on("change", () => this.follow());
    model.on("comm_live_update", () => this.stop()); // the kernel has restarted
  }

  /** Whether this is what plays from the next bar on. */
  get isCued() {
    return player.loop?.track.groove === this;
  }

  /** Whether the notebook was closed or its kernel shut down. A model hears of neither. */
  get isOrphaned() {
    const manager = this.model.widget_manager;
    return manager?.isDisposed === true || manager?.kernel === null;
  }

  play() {
    const score = this.model.get("score");
    if (score.rows) player.play({ score, muted: this.muted, groove: this });
  }

  stop() {
    if (this.isCued) player.stop();
  }

  follow() {
    const runs = this.model.get("runs");
    const hasRun = runs > this.model.get("started");
    const isNeeded = this.isCued ? player.loop.track.score !== this.model.get("score") : hasRun;
    if (isNeeded) this.play();
    if (hasRun) {
      this.model.set("started", runs);
      this.model.save_changes();
    }
  }

  toggleMute(value) {
    if (!this.muted.delete(value)) this.muted.add(value);
    player.loop?.applyMutes();
  }
}

/** Draws a groove. It asks for animation frames only while that groove sounds, and is in sight. */
class View {
  rows = []; // the table's rows of values
  lit = new Set();

  constructor(groove, el) {
    el.innerHTML = TEMPLATE;
    this.ui = partsOf(el);
    this.groove = groove;
    this.draw = this.draw.bind(this);
    this.ui.toggle.onclick = () => (groove.isCued ? player.stop() : groove.play());
    player.addEventListener("change", this.draw);
    this.stopWatching = watchSight(el, (isInSight) => {
      this.isInSight = isInSight;
      this.draw();
    });
    this.draw();
  }

  remove() {
    this.stopWatching();
    player.removeEventListener("change", this.draw);
    cancelAnimationFrame(this.frame);
  }

  draw() {
    const { ui, groove } = this;
    const time = player.loop && player.heardTime;
    const heard = player.loop?.barAt(time);
    const bar = this.isInSight && heard?.track.groove === groove ? heard : null;
    // The table changes when the sound does, not when the new score arrives.
    const score = bar?.track.score ?? groove.model.get("score");
    if (score.rows && score !== this.score) this.drawTable(score);
    [ui.play.hidden, ui.stop.hidden] = [groove.isCued, !groove.isCued];
    const news = this.news(heard, bar);
    setText(ui.status, news ?? "Click a value's name to mute it.");
    ui.status.classList.toggle("motley-news", Boolean(news));
    setText(ui.problem, groove.model.get("problem"));
    ui.problem.hidden = !ui.problem.textContent;
    ui.frame.classList.toggle("motley-playing", Boolean(bar));
    this.drawTime(bar ? Math.min((time - bar.start) / score.seconds, 1) : null);
    cancelAnimationFrame(this.frame);
    if (this.isInSight && (bar || groove.isCued)) this.frame = requestAnimationFrame(this.draw);
  }

  /** What is about to happen, if anything. */
  news(heard, bar) {
    if (!this.groove.isCued) return bar ? "Another cell takes over at the next bar." : null;
    if (player.loop.context.state === "suspended") return "Waiting for sound. Click the page to allow it.";
    if (!heard || heard.track === player.loop.track) return null;
    return bar ? "Changes at the next bar." : "Starts at the next bar.";
  }

  drawTable(score) {
    this.score = score;
    setText(this.ui.tempo, `${score.tempo} beats a minute`);
    this.ui.stage.innerHTML = score.table;
    this.table = this.ui.stage.querySelector("table");
    this.playhead = this.table?.parentElement.appendChild(document.createElement("div"));
    this.playhead?.classList.add("motley-playhead");
    const lines = score.shownRows ? [...this.table.rows].slice(-score.shownRows) : [];
    this.rows = lines.map((line, index) => this.prepareRow(line, score.rows[index]));
  }

  /** Makes a row's heading into its mute button, and finds the cell in each column. */
  prepareRow(line, row) {
    const [heading, ...cells] = line.cells;
    const name = document.createElement("button");
    name.textContent = heading.textContent;
    name.setAttribute("aria-label", `Mute ${heading.title}`);
    name.dataset.lmSuppressShortcuts = "true";
    heading.title += `: ${row.title}`;
    heading.replaceChildren(name);
    const show = () => {
      const isMuted = this.groove.muted.has(row.value);
      name.setAttribute("aria-pressed", isMuted);
      line.classList.toggle("motley-muted", isMuted);
    };
    name.onclick = () => {
      this.groove.toggleMute(row.value);
      show();
    };
    show();
    const columns = cells.flatMap((cell) => Array(cell.colSpan).fill(cell));
    const cellOf = (bucket) => columns[Math.floor((bucket * columns.length) / this.score.buckets)];
    line.style.setProperty("--tone", cellOf(row.notes[0][0]).style.backgroundColor);
    return { ...row, name, cellOf };
  }

  /** `phase` is how far through the bar the sound is, from 0 to 1, or null if nothing sounds. */
  drawTime(phase) {
    const lit = new Set();
    if (phase !== null) {
      const { buckets, seconds } = this.score;
      const now = phase * buckets;
      lit.add(this.ui.beats.children[Math.min(Math.floor(phase * BEATS), BEATS - 1)]);
      for (const { value, voice, notes, name, cellOf } of this.rows) {
        const [from, to] = notes.findLast(([start]) => start <= now) ?? [];
        const end = voice.drum ? from + (DRUM_LIGHT * buckets) / seconds : to;
        if (now < end && !this.groove.muted.has(value)) lit.add(cellOf(from)).add(name);
      }
      if (this.table) {
        const left = this.table.rows[0].cells[1].offsetLeft;
        this.playhead.style.transform = `translateX(${left + phase * (this.table.offsetWidth - left - 2)}px)`;
      }
    }
    for (const each of [...this.lit, ...lit]) each.classList.toggle("motley-lit", lit.has(each));
    this.lit = lit;
  }
}

export default () => {
  let groove;
  return {
    initialize({ model }) {
      groove = new Groove(model);
      return () => groove.stop();
    },
    render({ model, el }) {
      const view = new View(groove, el);
      model.on("change", view.draw);
      return () => view.remove();
    },
  };
};
