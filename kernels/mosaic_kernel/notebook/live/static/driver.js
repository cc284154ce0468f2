// Keeps time for a live program, and asks the kernel for its frames. `widget.py` describes the messages.

const FIRST_SPEED = 30; // frames a second
const MAX_OWED_SECONDS = 0.1; // A program that falls further behind slows down, and does not leap.
const MIN_WAIT_MS = 15; // At a higher speed, one request runs several frames.
const MAX_LAYOUTS_A_REQUEST = 12;

/** One for each program, however many views show it. */
class Driver {
  views = new Set();
  board = new Board();
  run = {}; // how the run stands, by the latest answer
  printed = "";
  error = "";
  isPaused = false;
  wishes = {}; // what the next request will ask for, besides the frames that are due
  clock = null; // the time up to which frames have been asked for
  layouts = new Map(); // of stones, by `${across} ${tile}`; null for one that has been asked for

  constructor(model) {
    this.model = model;
    this.stride = model.get("stride");
    this.requests = new Requests(model, (answer) => this.receive(answer), () => this.tellViews({}));
    this.receive(model.get("first"));
  }

  get speed() {
    return this.model.get("choices").speed ?? FIRST_SPEED;
  }

  get isInSight() {
    return [...this.views].some((view) => view.isInSight);
  }

  get isPlaying() {
    return !this.isPaused && ["running", "waiting"].includes(this.run.state);
  }

  get isTicking() {
    return !this.isPaused && this.run.state === "running" && this.isInSight;
  }

  /** Remember a choice, such as the speed, for a reload and for the cell's next run. */
  choose(choices) {
    this.model.set("choices", { ...this.model.get("choices"), ...choices });
    if (!this.requests.isLost) this.model.save_changes();
    this.clock = null;
    this.sendDue();
  }

  wish(wishes) {
    Object.assign(this.wishes, wishes);
    this.sendDue();
  }

  play() {
    this.isPaused = false;
    this.goOn({});
  }

  pause() {
    this.isPaused = true;
    this.wish({ rest: true });
    this.tellViews({});
  }

  step() {
    this.isPaused = true;
    this.goOn({ frames: (this.wishes.frames ?? 0) + 1 });
  }

  /** A program that has ended runs again, on the board as it stands. */
  goOn(wishes) {
    this.error = "";
    this.requests.forgetLate();
    this.wish(this.run.state === "ended" ? { restart: "again", ...wishes } : wishes);
    this.tellViews({});
  }

  restart(how) {
    if (this.error) this.isPaused = false; // It was the error that paused it, and not the user.
    this.error = "";
    this.wishes = {};
    this.wish({ restart: how });
  }

  /** Each key gets a frame at once, so it shows however low the speed is, and even while paused. */
  type(key, endsInput = false) {
    this.wish({ keys: (this.wishes.keys ?? "") + key, frames: (this.wishes.frames ?? 0) + 1, endsInput });
  }

  paint(places, tile) {
    this.wish({ paint: [...(this.wishes.paint ?? []), ...places.map(([x, y]) => [x, y, tile])] });
  }

  /** The stones of each variant of a tile, or null until the kernel has sent them. */
  layout(tile, across) {
    const key = `${across} ${tile}`;
    const wanted = this.wishes.stones ?? [];
    if (!this.layouts.has(key) && wanted.length < MAX_LAYOUTS_A_REQUEST) {
      this.layouts.set(key, null);
      this.wishes.stones = [...wanted, [tile, across]];
      queueMicrotask(() => this.sendDue());
    }
    return this.layouts.get(key) ?? null;
  }

  /** Send what is due. While the program is paused, hidden or waiting, no timer is set. */
  sendDue() {
    clearTimeout(this.timer);
    if (!this.isTicking) this.clock = null;
    if (!this.requests.hasRoom) return; // The next answer calls this again.
    // Even a paused program finishes the frame that it has begun.
    const isUnfinished = this.run.isMidFrame && this.isInSight && !this.requests.unanswered.size;
    const frames = Math.max(this.wishes.frames ?? 0, this.framesDue(), isUnfinished ? 1 : 0);
    if (frames || Object.keys(this.wishes).length) {
      // A new start shows as it is, before its first frame.
      const showsStart = ["over", "earlier"].includes(this.wishes.restart);
      this.requests.send({ ...this.wishes, frames: showsStart ? 0 : frames, stride: this.stride });
      this.wishes = {};
    }
    if (this.isTicking) {
      const wait = this.clock + 1000 / this.speed - performance.now();
      this.timer = setTimeout(() => this.sendDue(), Math.max(Math.ceil(wait), MIN_WAIT_MS));
    }
  }

  framesDue() {
    if (!this.isTicking) return 0;
    const [now, period] = [performance.now(), 1000 / this.speed];
    this.clock ??= now;
    const due = Math.floor((now - this.clock) / period);
    this.clock += due * period;
    return Math.min(due, Math.ceil(this.speed * MAX_OWED_SECONDS));
  }

  receive(answer) {
    const { board, printed, error, stones = [] } = answer;
    if (board && this.board.apply(board)) {
      if (answer.state === "ended" && this.run.state === "running") this.wishes.rest = true;
      this.run = answer;
    } else if (board) {
      this.wishes.whole = true;
    }
    for (const [tile, across, variants] of stones) this.layouts.set(`${across} ${tile}`, variants);
    this.printed = printed ?? this.printed;
    if (error) Object.assign(this, { error, isPaused: true });
    this.tellViews(answer);
    if (this.views.size) this.sendDue();
  }

  tellViews(answer) {
    this.views.forEach((view) => view.update(answer));
  }
}
