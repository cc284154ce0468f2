// Lets one thing sound at a time in a window, and floats a stop button over the page while it does.
// Every `%play` and `%live` brings this script, so that it also works in an export. The first copy counts.

globalThis.motleySpeaker ??= (() => {
  let current = null; // { owner, stop }

  const button = document.createElement("button");
  button.className = "motley-stop";
  button.setAttribute("aria-label", "Stop the sound");
  button.style.cssText = `
    position: fixed; z-index: 1000; left: 50%; bottom: 36px; transform: translateX(-50%);
    display: flex; align-items: center; gap: 8px; padding: 8px 16px; cursor: pointer;
    border: 0; border-radius: 18px; box-shadow: 0 2px 10px rgba(0, 0, 0, 0.35);
    background: var(--jp-brand-color1, #1976d2); color: white; font: 600 13px/18px system-ui, sans-serif`;
  const [square, word, label] = [0, 1, 2].map(() => button.appendChild(document.createElement("span")));
  square.style.cssText = "width: 10px; height: 10px; border-radius: 2px; background: white";
  word.textContent = "Stop";
  label.style.cssText = `max-width: 36ch; overflow: hidden; text-overflow: ellipsis; white-space: nowrap;
    font: 12px/18px Menlo, Consolas, "DejaVu Sans Mono", monospace`;
  button.onclick = () => current?.stop();

  /** Stops whatever else sounds. `stop` has to silence the owner, and lead to `release`. */
  function claim(owner, text, stop) {
    if (current?.owner !== owner) current?.stop();
    current = { owner, stop };
    label.textContent = text;
    label.hidden = !text;
    if (!button.isConnected) document.body.append(button);
  }

  function release(owner) {
    if (current?.owner !== owner) return;
    current = null;
    button.remove();
  }

  function onPlay({ target: audio }) {
    if (!audio.matches(".motley audio")) return;
    claim(audio, "", () => audio.pause());
    // A browser also pauses a player that leaves the page, as when its cell runs again.
    audio.addEventListener("pause", () => release(audio), { once: true });
  }

  document.addEventListener("play", onPlay, true); // this event does not bubble, so it is captured
  return { claim, release };
})();
