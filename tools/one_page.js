// Replaces the open page's article by a cover, the contents and every page, given as [name, HTML].
async (pages) => {
  await window.MathJax?.startup?.promise;
  const all = (root, selector) => [...root.querySelectorAll(selector)];
  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const meta = (name) => all(document, `meta[name="${name}"]`).map((tag) => tag.content).join(", ");
  const names = pages.map(([name]) => name);
  const book = document.querySelector("article");
  book.replaceChildren();

  document.title = meta("citation_inbook_title") || meta("citation_title");
  add(book, "h1", { textContent: document.title });
  add(book, "p", { textContent: `${meta("citation_author")}, ${meta("citation_publication_date")}` });
  add(book, "p", { textContent: meta("DC.description") });
  add(book, "p", { textContent: document.querySelector(".relcalc-terms").textContent });
  add(book, "p", { textContent: "Code that the site folds away is left out here. It is in the notebooks of the source archive." });
  add(book, "h2", { textContent: "Contents" });
  const contents = add(book, "ol");
  all(document, ".relcalc-print-only, .bd-footer-content").forEach((element) => element.remove());

  for (const [name, html] of pages) {
    const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
    all(article, "script, .headerlink, .relcalc-filter, .cell details.hide").forEach((element) => element.remove());
    for (const still of all(article, "noscript")) still.replaceWith(...all(still, "a"));
    for (const fold of all(article, "details")) fold.open = true;
    for (const element of all(article, "[id]")) element.id = `${name}--${element.id}`;
    for (const link of all(article, "a[href]:not([href^='http'])")) {
      const [file, anchor] = link.getAttribute("href").split("#");
      const page = file ? file.replace(/\.html$/, "") : name;
      // A link to a download would name a folder of the machine that made the PDF.
      if (names.includes(page)) link.setAttribute("href", anchor ? `#${page}--${anchor}` : `#${page}`);
      else link.removeAttribute("href");
    }
    add(add(contents, "li"), "a", { href: `#${name}`, textContent: article.querySelector("h1").textContent });
    add(book, "div", { id: name, style: "break-before: page" }).append(...article.childNodes);
  }
  await window.MathJax?.typesetPromise?.([book]);
  await Promise.all(all(book, "img").map((image) => image.decode()));
  await document.fonts.ready;
}
