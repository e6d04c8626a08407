// The address bar. It holds the view, and the shell draws whichever page it names.
dropsense.address = (() => {
  "use strict";

  let visits = 0;
  const query = () => location.search.slice(1);
  const setStore = (id, data) => dash_clientside.set_props(id, { data });

  /** What the shell needs to draw the page at this address. */
  function visit() {
    document.body.classList.add("loading");
    return { path: location.pathname, query: query(), count: ++visits };
  }

  const redraw = () => setStore("visit", visit());

  /** The shell has drawn the page, and says what the link is in full. */
  function arrive(page) {
    if (page.count !== visits) return;
    document.body.classList.remove("loading");
    document.title = `${page.title} · Dropsense`;
    if (page.query) write("replaceState", page.query);
    for (const link of document.querySelectorAll(".top-bar nav a")) {
      if (link.pathname === location.pathname) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
  }

  function write(method, newQuery) {
    if (newQuery !== query()) history[method](null, "", `?${newQuery}${location.hash}`);
    setStore("link", newQuery);
  }

  function go(href) {
    history.pushState(null, "", href);
    setStore("go-to", null);
    scrollTo(0, 0);
    redraw();
  }

  /** The link that an event is on, with its address brought up to date. */
  function linkUnder(event) {
    const link = event.target.closest?.("a[data-link]");
    if (link?.dataset.link === "carried") link.search = location.search;
    return link;
  }

  for (const name of ["pointerdown", "focusin"]) document.addEventListener(name, linkUnder);
  document.addEventListener("click", (event) => {
    if (event.target.matches(".skip")) {
      event.preventDefault();
      document.querySelector("main").focus();
    }
    const link = linkUnder(event);
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(link.href);
  });
  addEventListener("popstate", redraw);

  return {
    query,
    visit,
    redraw,
    arrive,
    go,
    /** Change the view in the address. */
    replace: (newQuery) => newQuery !== query() && write("replaceState", newQuery),
    /** The same, as a step that Back undoes. */
    push: (newQuery) => write("pushState", newQuery),
  };
})();
