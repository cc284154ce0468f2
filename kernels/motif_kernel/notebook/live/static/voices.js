
// Computes each voice's samples by the formulas of runtime/synth.py, so that `%live` sounds like `%play`.

const RATE = 32000; // samples a second
const FADE = 0.004; // seconds: a sound that starts or stops at once would click
const TAU = 2 * Math.PI;
const sounds = new Map();

/** An AudioBuffer for one of the recipes that score.py sends. */
function soundOf(voice) {
  const key = JSON.stringify(voice);
  if (!sounds.has(key)) {
    const length = Math.floor((voice.drum ?? voice).seconds * RATE);
    const buffer = new AudioBuffer({ length, sampleRate: RATE });
    (voice.drum ? fillDrum : fillNote)(buffer.getChannelData(0), voice.drum ?? voice);
    sounds.set(key, buffer);
  }
  return sounds.get(key);
}

function fillNote(samples, { note, harmonics }) {
  harmonics.forEach((level, index) => {
    const hertz = 440 * 2 ** ((note - 69) / 12) * (index + 1);
    if (hertz >= RATE / 2) return;
    for (let at = 0; at < samples.length; at++) {
      const time = at / RATE;
      const envelope = Math.min(1, time / FADE) * Math.exp(-1.8 * (index + 1) * time);
      samples[at] += level * envelope * Math.sin(TAU * hertz * time);
    }
  });
}

function fillDrum(samples, { hertz, bend, noise, brightness, level, seconds }) {
  let [phase, previous] = [0, 0];
  for (let at = 0; at < samples.length; at++) {
    const time = at / RATE;
    phase += (TAU * (1 + bend * Math.exp(-35 * time))) / RATE;
    const tone = hertz.reduce((sum, each) => sum + Math.sin(each * phase) / hertz.length, 0);
    const white = 2 * Math.random() - 1;
    const filtered = (white + previous * (1 - 2 * brightness)) / 1.5;
    previous = white;
    samples[at] = 0.7 * level * (tone * (1 - noise) + filtered * noise) * Math.exp((-5 * time) / seconds);
  }
}
