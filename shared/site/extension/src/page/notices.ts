/** Messages at the foot of the window: warnings, and how much of a kernel has loaded. */

function add(className: string, role: string, text: string): HTMLElement {
  let area = document.querySelector('.motley-notices');
  if (!area) {
    area = document.body.appendChild(document.createElement('div'));
    area.className = 'motley-notices jp-ThemedContainer';
  }
  const notice = area.appendChild(document.createElement('div'));
  Object.assign(notice, { className, role });
  notice.appendChild(document.createElement('span')).textContent = text;
  return notice;
}

/** Show a warning, which stays until it is closed. */
export function warn(text: string): HTMLElement {
  const notice = add('motley-warning', 'alert', text);
  const button = notice.appendChild(document.createElement('button'));
  Object.assign(button, { className: 'jp-mod-styled jp-mod-reject', textContent: 'Close' });
  button.onclick = () => notice.remove();
  return notice;
}

export class Progress {
  private notice: HTMLElement;
  private bar = document.createElement('progress');

  constructor(private title: string) {
    this.notice = add('motley-progress', 'status', `Loading ${title}`);
    this.bar.ariaLabel = `Loading ${title}`;
    this.notice.append(this.bar);
  }

  /** Show the part that has been downloaded. What comes after the download cannot be measured. */
  show(part: number): void {
    if (part < 1) {
      this.bar.value = part;
    } else {
      this.bar.removeAttribute('value');
      this.notice.firstChild!.textContent = `Starting ${this.title}`;
    }
  }

  close(): void {
    this.notice.remove();
  }
}
