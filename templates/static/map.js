// Names the shape under the pointer. A finger has no hover, so its first tap names a shape and its second opens it.
(() => {
  "use strict";

  function attach(map) {
    const svg = map.querySelector("svg");
    const tip = Object.assign(document.createElement("div"), { className: "map-tip", hidden: true });
    const outline = document.createElementNS(svg.namespaceURI, "path");
    const labels = new Map();
    let shown = null;
    let byMouse = true;

    // A title would bring up the browser's own tooltip as well.
    for (const title of svg.querySelectorAll(":scope > * > title")) {
      const shape = title.parentElement;
      labels.set(shape, title.textContent);
      if (shape.matches("a")) shape.setAttribute("aria-label", title.textContent);
      title.remove();
    }
    outline.classList.add("map-outline");
    svg.append(outline);
    map.append(tip);

    const shapeAt = (event) => event.target.closest("a") ?? event.target;

    function hide() {
      shown = null;
      tip.hidden = true;
      outline.removeAttribute("d");
    }

    function show(shape, event) {
      if (!labels.has(shape)) return hide();
      shown = shape;
      outline.setAttribute("d", (shape.querySelector("path") ?? shape).getAttribute("d"));
      const [text, href] = [labels.get(shape), shape.getAttribute("href")];
      const link = href && !byMouse && Object.assign(document.createElement("a"), { href, textContent: text });
      tip.replaceChildren(link || text);
      tip.hidden = false;
      const bounds = map.getBoundingClientRect();
      const left = Math.min(event.clientX - bounds.left - tip.offsetWidth / 2, bounds.width - tip.offsetWidth);
      tip.style.left = `${Math.max(0, left)}px`;
      tip.style.top = `${event.clientY - bounds.top - tip.offsetHeight - 16}px`;
    }

    document.addEventListener("pointerdown", (event) => {
      byMouse = event.pointerType === "mouse";
      if (!map.contains(event.target)) hide();
    });
    document.addEventListener("keydown", (event) => event.key === "Escape" && hide());
    svg.addEventListener("pointermove", (event) => {
      byMouse = event.pointerType === "mouse";
      if (byMouse) show(shapeAt(event), event);
    });
    svg.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hide());
    svg.addEventListener("click", (event) => {
      // A click with no detail comes from a keyboard or a screen reader.
      if (byMouse || !event.detail || shapeAt(event) === shown) return;
      event.preventDefault();
      show(shapeAt(event), event);
    });
  }

  document.querySelectorAll(".map").forEach(attach);
})();
