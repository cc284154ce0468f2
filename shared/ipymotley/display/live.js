// What the widgets share in the browser. `live.py` puts this before each one's own script.

const QUICK_SECONDS = 0.03; // a kernel that takes longer over a request gets only one at a time
const LATE_MS = 1000; // after this long, a wait for an answer is worth a word

/**
 * Sends requests to a `LiveWidget`, and counts those in flight.
 *
 * Unchecked, requests pile up in the kernel's queue, and a key then waits behind them for seconds. With
 * only one in flight, the kernel is idle while its answer travels. So a quick kernel gets two.
 */
class Requests {
  unanswered = new Set();
  isQuick = false;
  isLate = false; // the kernel is busy, perhaps with a cell
  isLost = false; // the kernel is gone

  /** `onAnswer` gets each answer and its buffers. `onTrouble` is called when `isLate` or `isLost` changes. */
  constructor(model, onAnswer, onTrouble) {
    this.model = model;
    this.onTrouble = onTrouble;
    model.on("msg:custom", (answer, buffers) => {
      // Answers come in order, so those to any earlier requests were lost with the connection.
      const serials = [...this.unanswered];
      serials.slice(0, serials.indexOf(answer.serial) + 1).forEach((serial) => this.unanswered.delete(serial));
      this.isQuick = answer.seconds < QUICK_SECONDS;
      this.restartTimer();
      onAnswer(answer, buffers);
    });
  }

  get hasRoom() {
    return !this.isLost && this.unanswered.size < (this.isQuick ? 2 : 1);
  }

  send(request) {
    const serial = Math.random(); // every tab that shows the notebook hears every answer
    this.unanswered.add(serial);
    if (this.unanswered.size === 1) this.restartTimer();
    try {
      this.model.send({ ...request, serial });
    } catch {
      this.isLost = true;
      this.onTrouble();
    }
  }

  /** Stop waiting for answers that are late, since the server drops messages when too many come. */
  forgetLate() {
    if (this.isLate) this.unanswered.clear();
  }

  restartTimer() {
    const setLate = (isLate) => {
      if (isLate === this.isLate) return;
      this.isLate = isLate;
      this.onTrouble();
    };
    clearTimeout(this.timer);
    setLate(false);
    if (this.unanswered.size) this.timer = setTimeout(() => setLate(true), LATE_MS);
  }
}

/** Call back with whether an element is on the screen, in a tab that shows. Returns a way to stop. */
function watchSight(element, onChange) {
  let isOnScreen = false;
  const report = () => onChange(isOnScreen && !document.hidden);
  const observer = new IntersectionObserver((entries) => {
    isOnScreen = entries.at(-1).isIntersecting;
    report();
  });
  observer.observe(element);
  document.addEventListener("visibilitychange", report);
  return () => {
    observer.disconnect();
    document.removeEventListener("visibilitychange", report);
  };
}

/** Let an element have the keys and the mouse, which Jupyter would take for its shortcuts and menus. */
function claimInput(element) {
  element.tabIndex = 0;
  element.dataset.lmSuppressShortcuts = "true";
  for (const type of ["mousedown", "contextmenu"]) {
    element.addEventListener(type, (event) => {
      event.preventDefault();
      event.stopPropagation();
    });
  }
  element.addEventListener("pointerdown", (event) => {
    element.focus({ preventScroll: true });
    element.setPointerCapture(event.pointerId);
  });
}

// Paths on a grid of 16 by 16. A widget may add its own.
const ICONS = {
  play: "M4 2v12l10-6z",
  pause: "M3 2h4v12H3zM9 2h4v12H9z",
  stop: "M3 3h10v10H3z",
};

const icon = (name) => `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`;

/** A button's HTML. Its icon and its `data-part` both have this name. */
const iconButton = (name, label) =>
  `<button data-part="${name}" aria-label="${label}" title="${label}">${icon(name)}</button>`;

/** Give a button another icon and label, as when Play becomes Pause. */
function setIcon(button, name, label) {
  if (button.title === label) return;
  button.querySelector("path").setAttribute("d", ICONS[name]);
  button.setAttribute("aria-label", (button.title = label));
}

/** Leaves text that is unchanged alone, so that it stays selected and a screen reader does not repeat it. */
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** The elements inside `root` that have a `data-part`, by that name. */
function partsOf(root) {
  return Object.fromEntries([...root.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]));
}
