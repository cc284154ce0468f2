// The colours of the pictures: the same rules as the kernels' colours.py. A browser test compares the two.

import facts from '../facts.json';

export type Rgb = number[];

const CHOSEN = new Map<string, Rgb>(Object.entries(facts.colours));

export function ofText(text: string): Rgb {
  const isCharacter = [...text].length === 1;
  return CHOSEN.get(text) ?? ofNumber(isCharacter ? text.codePointAt(0)! : crc32(text));
}

/** The colour of text that reads best on this background. */
export function textColour(background: Rgb): Rgb {
  const [red, green, blue] = background.map(channel => (channel / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.21 ? [24, 26, 34] : [255, 255, 255];
}

function ofNumber(number: number): Rgb {
  const hue = (number * 137) % 359;
  const lightness = [0.44, 0.6, 0.74][number % 3];
  const chroma = 0.55 * Math.min(lightness, 1 - lightness);
  return [0, 8, 4].map(phase => {
    const turn = (phase + hue / 30) % 12;
    return Math.round(255 * (lightness - chroma * Math.max(-1, Math.min(turn - 3, 9 - turn, 1))));
  });
}

function crc32(text: string): number {
  let sum = ~0;
  for (const byte of new TextEncoder().encode(text)) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) {
      sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
    }
  }
  return ~sum >>> 0;
}
