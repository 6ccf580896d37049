// What a person would see as wrong with the layout: a list of complaints.
(needed, onlyWhetherInView = false) => {
  const faults = [];
  const name = (part) => part.id || part.textContent.trim().slice(0, 24) || part.tagName;
  const isShown = (part) => part.checkVisibility({ visibilityProperty: true });
  const common = (a, b) => {
    const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)];
    return new DOMRect(left, top, Math.max(Math.min(a.right, b.right) - left, 0), Math.max(Math.min(a.bottom, b.bottom) - top, 0));
  };
  const whole = (part) => part.getBoundingClientRect();
  const isCut = (box, seen) => box.width - seen.width > 1.5 || box.height - seen.height > 1.5;

  function seen(part) {
    let box = common(whole(part), new DOMRect(0, 0, innerWidth, innerHeight));
    for (let outer = part.parentElement; outer; outer = outer.parentElement) {
      if (getComputedStyle(outer).overflowY !== "visible") box = common(box, whole(outer));
    }
    return box;
  }
  // The page scrolls under a part that stays, and on a phone Enlarge lies in a plot's corner.
  function layerOf(part) {
    while (part && !(getComputedStyle(part).position === "sticky" && getComputedStyle(part).zIndex !== "auto")) part = part.parentElement;
    return part;
  }
  const mayOverlap = (a, b) => a.contains(b) || b.contains(a) || layerOf(a) !== layerOf(b) || (a.matches("[data-enlarge], .plot") && b.matches("[data-enlarge], .plot") && a.tagName !== b.tagName);
  function findOverlaps(parts, boxOf, slackPx) {
    const boxes = parts.map(boxOf);
    parts.forEach((a, i) =>
      parts.slice(0, i).forEach((b, k) => {
        const shared = common(boxes[i], boxes[k]);
        if (Math.min(shared.width, shared.height) > slackPx && !mayOverlap(a, b)) faults.push(`${name(a)} overlaps ${name(b)}`);
      }),
    );
  }

  for (const part of needed.map((selector) => document.querySelector(selector))) {
    const [box, [line]] = [whole(part), part.getClientRects()];
    if (!isShown(part) || isCut(box, seen(part))) faults.push(`${name(part)} is not wholly in view`);
    else if (![0.1, 0.5, 0.9].every((down) => part.contains(document.elementFromPoint(line.x + line.width / 2, line.y + down * line.height)))) faults.push(`${name(part)} is covered`);
  }
  if (onlyWhetherInView) return faults;
  const blocks = ".card, header, .introduction, button, .button, input, select, label, h2, dt, dd, .plot, #readout p, #circuit, .role, .unit";
  const parts = [...document.querySelectorAll(blocks)].filter(isShown);
  findOverlaps(parts, seen, 1.5);
  for (const part of parts) {
    const [card, box] = [part.parentElement.closest(".card, header"), whole(part)];
    if (card && getComputedStyle(card).display !== "contents" && box.width - common(box, whole(card)).width > 1.5 && seen(part).height) faults.push(`${name(part)} sticks out of ${name(card)}`);
  }
  for (const plot of parts.filter((part) => part.matches(".plot.drawn"))) {
    const texts = [...plot.querySelectorAll("text")].filter((text) => text.textContent && !text.closest(".hoverlayer"));
    // A line of text is boxed with its leading, about a fifth of its size at the top and at the bottom.
    const inked = (text) => {
      const [box, padPx] = [whole(text), 0.2 * parseFloat(getComputedStyle(text).fontSize)];
      return new DOMRect(box.x, box.y + padPx, box.width, box.height - 2 * padPx);
    };
    findOverlaps([...texts, ...parts.filter((part) => part.matches("[data-enlarge]") && layerOf(part) === layerOf(plot))], inked, 1);
    const [legendPx, tickPx] = [".legendtext", ".xtick text"].map((kind) => parseFloat(plot.querySelector(kind)?.style.fontSize));
    if (legendPx < tickPx) faults.push(`the legend of ${plot.id} is smaller than its ticks`);
    if (Number(plot.querySelector(".legend .scrollbar")?.getAttribute("height"))) faults.push(`the legend of ${plot.id} scrolls`);
    const { _size: drawn } = plot.querySelector(".js-plotly-plot")._fullLayout;
    if (drawn.h < 100 || drawn.w < 130) faults.push(`${plot.id} is too small to read`);
    for (const text of texts) if (isCut(inked(text), common(inked(text), whole(plot)))) faults.push(`${name(text)} is cut off in ${plot.id}`);
  }
  if (isShown(document.querySelector("#voltage"))) {
    const voltage = document.querySelector("#voltage .js-plotly-plot")._fullLayout;
    const leastRowPx = 30 * Math.min(4 / voltage.meta.voltageRows, 1); // more than four rows share the room of four
    if (voltage.yaxis._length < leastRowPx || voltage.xaxis._length < 140) faults.push("the voltages are too small to read");
  }
  for (const part of [...document.querySelectorAll("main *:not(.plot, .plot *, input, select, svg, svg *)")].filter(isShown)) {
    const hidesSome = part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1;
    if (hidesSome && getComputedStyle(part).overflow !== "visible") faults.push(`${name(part)} hides some of itself`);
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  return faults;
}
