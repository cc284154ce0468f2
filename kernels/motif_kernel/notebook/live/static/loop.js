
// Plays bar after bar on Web Audio's clock, by look-ahead scheduling.
//
// Timers are too unsteady for music, and Jupyter can hold up the page for a second. So a timer only hands
// whole bars to Web Audio, well ahead, and Web Audio starts each note on its exact sample. A bar's time is
// `origin + count * seconds`, never a running sum, so nothing drifts. A new score takes back the bars that
// have not begun, and starts where the one that is sounding ends.

const LOOK_AHEAD = 3; // seconds
const MARGIN = 0.06; // seconds: a bar that starts sooner than this is too near to be replaced
const RING = 3; // seconds for which a bar's last notes may outlast it
const TIMER = 250; // milliseconds

/** Schedules tracks. A track is `{ score, muted }`, where `muted` is a set of values. */
class Loop {
  constructor(context, output) {
    Object.assign(this, { context, output, track: null, bars: [] });
  }

  /** Play this track from the next bar on, or at once if it is the first. */
  cue(track) {
    track.score.rows.forEach((row) => soundOf(row.voice)); // this can take a while, so read the clock after it
    const earliest = this.context.currentTime + MARGIN;
    while (this.bars.at(-1)?.start >= earliest) this.bars.pop().cancel();
    Object.assign(this, { track, origin: this.bars.at(-1)?.end ?? earliest, count: 0 });
    this.fill();
  }

  /** Schedule the bars that are due soon, and let go of those that are over. */
  fill() {
    const [now, { seconds }] = [this.context.currentTime, this.track.score];
    // If the page was frozen, skip what it missed and stay on the beat.
    this.count = Math.max(this.count, Math.floor((now - this.origin) / seconds));
    for (let start; (start = this.origin + this.count * seconds) < now + LOOK_AHEAD; this.count++) {
      this.bars.push(new Bar(this.context, this.output, this.track, start));
    }
    while (this.bars[0].end + RING < now) this.bars.shift().cancel();
  }

  barAt(time) {
    return this.bars.findLast((bar) => bar.start <= time);
  }

  /** Call this when a track's `muted` has changed. It is heard at once. */
  applyMutes() {
    this.bars.forEach((bar) => bar.applyMutes());
  }
}

/** The notes of one bar, each row through a volume control of its own. */
class Bar {
  constructor(context, output, track, start) {
    const { rows, seconds, buckets } = track.score;
    Object.assign(this, { context, track, start, end: start + seconds, sources: [], volumes: new Map() });
    const timeOf = (bucket) => start + (bucket * seconds) / buckets;
    for (const { value, voice, notes } of rows) {
      const [sound, volume] = [soundOf(voice), new GainNode(context, { gain: track.muted.has(value) ? 0 : 1 })];
      volume.connect(output);
      this.volumes.set(value, volume);
      notes.forEach(([from, to], index) => {
        // A drum rings until it is struck again, which may be in the next bar.
        const next = notes[index + 1]?.[0] ?? notes[0][0] + buckets;
        this.strike(sound, volume, timeOf(from), timeOf(voice.drum ? next : to));
      });
    }
  }

  strike(buffer, volume, from, until) {
    if (from < this.context.currentTime) return;
    const to = Math.min(until, from + buffer.duration);
    const [source, fade] = [new AudioBufferSourceNode(this.context, { buffer }), new GainNode(this.context)];
    fade.gain.setValueAtTime(1, Math.max(to - FADE, (from + to) / 2)).linearRampToValueAtTime(0, to);
    source.connect(fade).connect(volume);
    source.start(from);
    source.stop(to);
    this.sources.push(source);
  }

  applyMutes() {
    for (const [value, { gain }] of this.volumes) {
      gain.setTargetAtTime(this.track.muted.has(value) ? 0 : 1, this.context.currentTime, FADE);
    }
  }

  cancel() {
    this.sources.forEach((source) => source.stop());
    this.volumes.forEach((volume) => volume.disconnect());
  }
}

/** The one loop of a window, which all `%live` cells share. It fires "change" when it is cued or stopped. */
class Player extends EventTarget {
  loop = null;

  /** The track also has the `groove` of view.js that it belongs to. */
  play(track) {
    if (!this.loop) {
      const context = new AudioContext();
      // Many voices at once would clip, so they go through a limiter.
      const limiter = new DynamicsCompressorNode(context, { threshold: -6, knee: 6, ratio: 20, attack: 0.001 });
      const volume = new GainNode(context, { gain: 0.6 });
      volume.connect(limiter).connect(context.destination);
      this.loop = new Loop(context, volume);
      this.timer = setInterval(() => (this.loop.track.groove.isOrphaned ? this.stop() : this.loop.fill()), TIMER);
      // Some browsers keep a page silent until it is clicked.
      this.resume = () => context.state === "suspended" && context.resume();
      document.addEventListener("click", this.resume, true);
    }
    motleySpeaker.claim(this, track.score.text, () => this.stop());
    this.loop.cue(track);
    this.dispatchEvent(new Event("change"));
  }

  stop() {
    if (!this.loop) return;
    clearInterval(this.timer);
    document.removeEventListener("click", this.resume, true);
    this.loop.context.close();
    this.loop = null;
    motleySpeaker.release(this);
    this.dispatchEvent(new Event("change"));
  }

  /** The time on the loop's clock of what is leaving the loudspeaker now. */
  get heardTime() {
    const { currentTime, outputLatency } = this.loop.context;
    return currentTime - (outputLatency || 0);
  }
}
