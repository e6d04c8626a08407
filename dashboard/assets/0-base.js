// What every script shares. Dash loads scripts in order of name, so this one comes first.
window.dropsense = (() => {
  "use strict";

  /** Strings among `children` become text, never markup. */
  function element(tag, properties = {}, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  }

  /** Text that has not changed is left alone, which spares the browser a layout. */
  function setText(node, text) {
    if (node.textContent !== text) node.textContent = text;
  }

  /** Call `draw(node, value)` whenever Dash adds a node with this attribute, or changes the attribute. */
  function whenPlaced(attribute, draw) {
    const drawn = new WeakMap();
    const drawAll = () => {
      for (const node of document.querySelectorAll(`[${attribute}]`)) {
        const value = node.getAttribute(attribute);
        if (drawn.get(node) === value) continue;
        drawn.set(node, value);
        draw(node, JSON.parse(value));
      }
    };
    const options = { subtree: true, childList: true, attributeFilter: [attribute] };
    new MutationObserver((changes) => {
      if (changes.some((change) => !change.target.closest(".plot-area"))) drawAll();
    }).observe(document.body, options);
  }

  function saveFile(blob, name) {
    const href = URL.createObjectURL(blob);
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  const openMenus = () => document.querySelectorAll("details.menu[open]");
  document.addEventListener("pointerdown", (event) => {
    for (const menu of openMenus()) menu.open = menu.contains(event.target);
  });
  document.addEventListener("keyup", (event) => {
    if (event.key === "Tab") { for (const menu of openMenus()) menu.open = menu.contains(event.target); }
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    for (const menu of openMenus()) {
      menu.open = false;
      menu.querySelector("summary").focus();
    }
  });

  return { element, setText, whenPlaced, saveFile };
})();
