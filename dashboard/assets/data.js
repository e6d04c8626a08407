// The Data page's file. It stays in the browser, which sends it along whenever the server is asked about it.
(() => {
  "use strict";

  const page = () => document.getElementById("data-page");
  const set = (id, props) => dash_clientside.set_props(id, props);
  const focusSoon = (id) => setTimeout(() => document.getElementById(id)?.focus({ preventScroll: true }), 50);

  function showFile(name) {
    set("data-start", { hidden: Boolean(name) });
    set("data-file-card", { hidden: !name });
    set("data-file-name", { children: name });
    set("data-preview", { children: name ? "Reading the file…" : null });
    set("data-work", { hidden: true });
    for (const id of ["data-missingness", "data-fitted", "data-deleted"]) set(id, { children: null });
    scrollTo(0, 0);
    focusSoon(name ? "data-file-name" : "data-choose");
  }

  function open(file) {
    const send = (content) => {
      showFile(file.name);
      set("data-file", { data: { name: file.name, size: file.size, choice: `${Date.now()}`, content } });
    };
    // Its size alone is sent, for the server to refuse in its own words.
    if (file.size > Number(page().dataset.largest)) return send("");
    const reader = new FileReader();
    reader.onload = () => send(file.size ? reader.result.slice(reader.result.lastIndexOf(",") + 1) : "");
    reader.onerror = () =>
      dropsense.notices.show(`${file.name} could not be read. Choose a file rather than a folder.`);
    reader.readAsDataURL(file);
  }

  const picker = dropsense.element("input", { type: "file" });
  picker.onchange = () => picker.files.length && open(picker.files[0]);

  document.addEventListener("click", ({ target }) => {
    if (target.closest("#data-choose, #data-choose-again, .drop-zone")) {
      // Emptied, so that a file that has been corrected can be chosen again.
      Object.assign(picker, { accept: page().dataset.accept, value: "" }).click();
    } else if (target.closest("#data-to-question")) {
      const field = document.querySelector("#reading .asking");
      field.scrollIntoView({ block: "center" });
      field.querySelector("input, select").focus();
    } else if (target.closest("#data-close")) {
      showFile(null);
      set("data-file", { data: null });
    }
  });

  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!page() || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      page().classList.toggle("dropping", name === "dragover");
      if (name !== "drop") return;
      const { files } = event.dataTransfer;
      if (files.length === 1) open(files[0]);
      else dropsense.notices.show("Drop one file at a time, with every arm and visit in one table.");
    });
  }

  // Where the keyboard goes when the button that had it is deleted.
  dropsense.whenPlaced("data-focus", (node) => node.focus());
})();
