// Copies what a live widget is showing, as HTML that needs neither the widget nor its style sheet.

/** The HTML of the elements that have the class `motley-picture`, or null if there are none. */
export function copyPicture(widget: HTMLElement): string | null {
  const copy = document.createElement('div');
  // Without the last two classes, MathJax would typeset whatever stands between two dollar signs.
  copy.className = 'motley mathjax_ignore tex2jax_ignore';
  for (const part of widget.querySelectorAll<HTMLElement>('.motley-picture:not([hidden])')) {
    const block = copy.appendChild(document.createElement(part.tagName === 'PRE' ? 'pre' : 'div'));
    block.append(...(part instanceof HTMLCanvasElement ? [part] : [...part.childNodes]).map(copyNode));
  }
  return copy.hasChildNodes() ? copy.outerHTML : null;
}

function copyNode(node: Node): Node {
  if (node instanceof HTMLCanvasElement) {
    return imageOf(node);
  }
  const copy = node.cloneNode();
  node.childNodes.forEach(child => copy.appendChild(copyNode(child)));
  return copy;
}

/** Pixel art is enlarged here, since an untrusted notebook loses the style that would keep it sharp. */
function imageOf(canvas: HTMLCanvasElement): Node {
  if (!canvas.width || !canvas.height) {
    return new Text();
  }
  // A cell that is scrolled out of view may have no size.
  const shownWidth = canvas.clientWidth || Number(/^([\d.]+)px$/.exec(canvas.style.width)?.[1] ?? canvas.width);
  const factor = Math.max(1, Math.round(shownWidth / canvas.width));
  const enlarged = document.createElement('canvas');
  enlarged.width = canvas.width * factor;
  enlarged.height = canvas.height * factor;
  const pen = enlarged.getContext('2d')!;
  pen.imageSmoothingEnabled = false;
  pen.drawImage(canvas, 0, 0, enlarged.width, enlarged.height);
  const image = new Image(shownWidth);
  image.src = enlarged.toDataURL();
  image.alt = 'The last picture';
  return image;
}
