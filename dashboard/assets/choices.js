// Dash marks its checklists and radio buttons as list boxes, which hides the real inputs from screen readers.
new MutationObserver(() => {
  for (const list of document.querySelectorAll(".dash-checklist, .dash-radioitems")) {
    if (list.role === "listbox") list.role = "group";
    for (const option of list.querySelectorAll("label:is([role], [aria-selected])")) {
      option.removeAttribute("role");
      option.removeAttribute("aria-selected");
    }
  }
}).observe(document.body, { subtree: true, childList: true, attributeFilter: ["aria-selected"] });
