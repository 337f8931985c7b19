// Returns the texts of the open figure that leave the page or cover another.
(() => {
  const page = document.documentElement.getBoundingClientRect(), faults = [];
  const texts = [...document.querySelectorAll("text")].map(e => [e.textContent, e.getBoundingClientRect()]);
  if (texts.length === 0) faults.push("the figure has no text");
  texts.forEach(([text, a], i) => {
    if (a.left < page.left || a.right > page.right || a.top < page.top || a.bottom > page.bottom) faults.push(`"${text}" is cut off`);
    for (const [other, b] of texts.slice(0, i)) {
      if (a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2) faults.push(`"${text}" covers "${other}"`);
    }
  });
  return faults;
})()
