// Presentation mode: stepping through the pins, choosing panels, and the keys for both.
dropsense.whenPlaced("data-present", (root, start) => {
  "use strict";

  const part = (id) => root.querySelector(`#${id}`);
  const { steps } = start;
  let position = start.first;
  // The link of the step as it was pinned; null while that is being fetched.
  let pinnedLink = start.link;
  const view = new dropsense.LiveView(root, start, ({ link }) => {
    part("step-changed").hidden = pinnedLink === null || link === pinnedLink;
  });

  function showStep() {
    const alone = steps.length === 1;
    part("step-count").textContent = alone ? "" : `${position + 1} of ${steps.length}`;
    part("step-name").textContent = part("step-name").title = steps[position].name;
    part("previous").hidden = part("next").hidden = alone;
  }

  async function step(by) {
    position = (position + by + steps.length) % steps.length;
    pinnedLink = null;
    showStep();
    await view.change("assumptions", steps[position].assumptions);
    pinnedLink = view.link;
  }

  /** 0 for all four. */
  function showPanel(number) {
    view.panels.forEach(({ node }, index) => (node.hidden = number > 0 && index !== number - 1));
    root.classList.toggle("one-panel", number > 0);
    for (const button of root.querySelectorAll("[data-show]")) button.ariaPressed = +button.dataset.show === number;
    view.refresh();
  }

  function toggleFullScreen() {
    const done = document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
    done.catch(() => dropsense.notices.show("The browser would not change to full screen. Try F11."));
  }

  function onKey(event) {
    if (!root.isConnected) return removeEventListener("keydown", onKey, true);
    // A focused control keeps its own keys, except the two that a presenter's clicker sends.
    const free = !event.target.matches("input, select") && !root.querySelector(".menu[open]");
    const always = { PageDown: () => step(1), PageUp: () => step(-1) };
    const keys = {
      ArrowRight: () => step(1),
      ArrowLeft: () => step(-1),
      f: toggleFullScreen,
      Escape: () => part("leave").click(),
      ...[0, 1, 2, 3, 4].map((number) => () => showPanel(number)),
    };
    const action = always[event.key] ?? (free && keys[event.key.length === 1 ? event.key.toLowerCase() : event.key]);
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  addEventListener("keydown", onKey, true);
  // After a drag, the arrow keys go back to stepping.
  root.addEventListener("pointerup", ({ target }) => target.type === "range" && target.blur());
  part("previous").onclick = () => step(-1);
  part("next").onclick = () => step(1);
  part("full-screen").onclick = toggleFullScreen;
  part("full-screen").hidden = !document.fullscreenEnabled;
  part("leave").onclick = () => void (document.fullscreenElement && document.exitFullscreen());
  for (const button of root.querySelectorAll("[data-show]")) button.onclick = () => showPanel(+button.dataset.show);
  showStep();
  showPanel(0);
});
