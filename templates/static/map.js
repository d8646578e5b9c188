// Names the shape under the pointer. A finger has no hover, so its first tap names a shape and its second opens it.
(() => {
  "use strict";

  const MOST_LABELLED = 80;
  const STEPS = [0, -1, 1, -2, 2, -3, 3, -4, 4];

  // The spot nearest the middle of a shape at which a box of this size lies wholly inside it.
  function room(path, width, height) {
    const box = path.getBBox();
    if (box.width < width || box.height < height) return undefined;
    const point = path.ownerSVGElement.createSVGPoint();
    const inside = (x, y) => path.isPointInFill(Object.assign(point, { x, y }));
    return STEPS.flatMap((across) => STEPS.map((down) => [across, down]))
      .sort((one, other) => Math.hypot(...one) - Math.hypot(...other))
      .map(([across, down]) => [
        box.x + box.width / 2 + (across * (box.width - width)) / 9,
        box.y + box.height / 2 + (down * (box.height - height)) / 9,
      ])
      .find(([x, y]) =>
        [-2, -1, 0, 1, 2].every((i) => [-1, 0, 1].every((j) => inside(x + (i * width) / 4, y + (j * height) / 2))),
      );
  }

  // Writes each name on its shape, where it fits at the size that the map now has.
  function label(svg) {
    const links = svg.querySelectorAll("a[data-name]");
    const scale = svg.getScreenCTM()?.a;
    if (links.length > MOST_LABELLED || !scale) return;
    const size = (svg.clientWidth < 480 ? 11 : 13) / scale;
    svg.style.setProperty("--label-size", `${size}px`);
    for (const link of links) {
      link.querySelector("text")?.remove();
      const text = link.appendChild(document.createElementNS(svg.namespaceURI, "text"));
      text.textContent = link.dataset.name;
      const spot = room(link.querySelector("path"), text.getComputedTextLength() + size / 3, size * 1.2);
      if (spot) ["x", "y"].forEach((axis, index) => text.setAttribute(axis, spot[index]));
      else text.remove();
    }
  }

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
    new ResizeObserver(() => label(svg)).observe(map);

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
