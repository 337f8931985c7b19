// Returns what makes the open page hard to read.
(() => {
  const faults = [], all = selector => [...document.querySelectorAll(selector)];
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push(`the page is ${root.scrollWidth} wide on a screen of ${root.clientWidth}`);
  if (document.querySelector("#map") && !document.body.dataset.drawn) faults.push("the script did not finish");
  if (document.querySelector("img") || document.scripts.length > 2 || !document.title.startsWith("awdog")) faults.push("a name became markup");
  if (performance.getEntriesByType("resource").some(({name}) => name !== `${location.origin}/update`)) faults.push("the page fetched something");
  if (all("svg *").some(e => [...e.attributes].some(a => /NaN|undefined/.test(a.value)))) faults.push("a drawing has no number somewhere");

  // WCAG 2's contrast ratio, which rests on lightness alone.
  const luminance = colour => colour.match(/[\d.]+/g).slice(0, 3).map(c => c / 255)
    .map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4).reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0);
  const background = e => getComputedStyle(e).backgroundColor === "rgba(0, 0, 0, 0)" ? background(e.parentElement) : getComputedStyle(e).backgroundColor;
  const contrast = (e, colour) => Math.exp(Math.abs(Math.log((luminance(colour) + 0.05) / (luminance(background(e)) + 0.05))));
  if (matchMedia("(prefers-color-scheme: dark)").matches !== luminance(background(document.body)) < 0.1) faults.push("the colour scheme is ignored");
  for (const e of all("body :not(script)").filter(e => e.checkVisibility() && [...e.childNodes].some(n => n.nodeType === Node.TEXT_NODE && n.data.trim()))) {
    const style = getComputedStyle(e);
    if (contrast(e, e instanceof SVGElement ? style.fill : style.color) < 4.5) faults.push(`faint text: ${e.textContent}`);
    if (parseFloat(style.fontSize) < 11) faults.push(`small text: ${e.textContent}`);
  }
  for (const e of all(".line, .trace")) {
    if (contrast(e, getComputedStyle(e).stroke) < 3) faults.push(`faint line: ${e.getAttribute("class")}`);
  }

  // Without colour, the legend's entries must still differ.
  const shapes = all("#legend path").map(e => {
    const style = getComputedStyle(e);
    return [e.getAttribute("d").replace(/[\d.-]/g, ""), style.fill === background(e), style.strokeDasharray, Math.floor(parseFloat(style.strokeWidth) / 6), e.classList.contains("node") && style.fill !== background(e) && e.getAttribute("d")].join();
  });
  if (new Set(shapes).size < shapes.length) faults.push("two entries of the legend differ only in colour");

  const labels = all("#map .labels text").map(e => [e.textContent, e.getBoundingClientRect()]), map = document.querySelector("#map")?.getBoundingClientRect();
  labels.forEach(([text, a], i) => {
    if (a.left < map.left - 1 || a.right > map.right + 1) faults.push(`${text} is cut off`);
    for (const [other, b] of labels.slice(0, i)) {
      if (a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 2 && b.top < a.bottom - 2) faults.push(`${text} covers ${other}`);
    }
  });
  return faults;
})()
