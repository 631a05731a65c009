// What scripts add to every page. The book is whole without them.
"use strict";

/** Copies `text`, and marks `element` for a moment. Without a clipboard it offers the text. */
async function relcalcCopy(text, element) {
  try {
    await navigator.clipboard.writeText(text);
    element.dataset.copied = "";
    setTimeout(() => delete element.dataset.copied, 1500);
  } catch {
    prompt("Copy this:", text);
  }
}

document.addEventListener("DOMContentLoaded", () => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));

  /** Not every browser opens the fold that a link leads into. */
  function revealTarget() {
    const target = document.querySelector(":target") ?? document.getElementById(location.hash.slice(1));
    if (!target?.matches("[id^='claim-'], [id^='item-']")) return;
    for (const fold of all("details")) fold.open ||= fold.contains(target);
    target.scrollIntoView({ behavior: "instant" });
  }

  function copyLinksToClaims() {
    for (const link of all("[id^='claim-'] .relcalc-id")) {
      link.title = "Copy the link to this claim";
      link.addEventListener("click", () => navigator.clipboard && relcalcCopy(link.href, link));
    }
  }

  /** For browsers whose style sheets cannot open a fold. */
  function openFoldsToPrint() {
    let closed = [];
    addEventListener("beforeprint", () => {
      closed = all(".relcalc-fold:not([open])");
      for (const fold of closed) fold.open = true;
    });
    addEventListener("afterprint", () => closed.forEach((fold) => (fold.open = false)));
  }

  /** Sphinx quotes a page's whole text around a match; leave out code and the page's frame. */
  function quoteProseInSearch() {
    if (typeof Search === "undefined") return;
    Search.htmlToText = (html, anchor) => {
      const page = new DOMParser().parseFromString(html, "text/html");
      const unwanted = ".cell_input, .cell .highlight-python, details.hide, div.math, .relcalc-links, .headerlink, script, style";
      all(unwanted, page).forEach((element) => element.remove());
      for (const math of all("span.math", page)) math.textContent = math.textContent.replace(/\\text|\\[()]|[\\{}]/g, "");
      all("td, th, br", page).forEach((element) => element.after(" "));
      return (page.getElementById(anchor?.slice(1)) ?? page.querySelector("article"))?.textContent ?? "";
    };
  }

  /** Filters the long list of findings. An entry's text includes the explanation that it shares. */
  function filterFindings(root) {
    const chapters = all("[data-paper]");
    const entries = chapters.flatMap((chapter) => all("li", chapter).map((element) => {
      const why = element.closest(".relcalc-finding").querySelector(".relcalc-why");
      const text = `${element.textContent} ${why.textContent}`;
      return { element, paper: chapter.dataset.paper, verdict: element.querySelector(".verdict").textContent, text };
    }));
    const field = (textContent, tag, properties) => add(add(root, "label", { textContent }), tag, properties);
    const [paper, verdict] = [["Paper", "paper"], ["Verdict", "verdict"]].map(([label, key]) => {
      const select = field(label, "select", { id: `filter-${key}`, ariaLabel: label });
      select.append(new Option("all", ""), ...[...new Set(entries.map((x) => x[key]))].map((x) => new Option(x)));
      return select;
    });
    const text = field("Text", "input", { id: "filter-text", type: "search", placeholder: "such as Table 9" });
    const count = add(root, "output");
    const plain = (x) => x.toLowerCase().replaceAll("_", "").replace(/\s+/g, " "); // f_y is set as a subscript

    function apply() {
      const words = plain(text.value).trim().split(/ (?!\d)/); // "Table 9" stays one word
      const hide = (element, isHidden) => element.classList.toggle("relcalc-filtered-out", isHidden);
      const shown = entries.filter((entry) => !hide(entry.element, !(
        [entry.paper, ""].includes(paper.value) && [entry.verdict, ""].includes(verdict.value)
        && words.every((word) => plain(entry.text).includes(word)))));
      const isFiltered = shown.length < entries.length;
      for (const chapter of chapters) {
        for (const group of [chapter.closest("section"), ...all(".relcalc-finding, details", chapter)]) {
          hide(group, isFiltered && !group.querySelector("li:not(.relcalc-filtered-out)"));
        }
        for (const fold of all("details", chapter)) fold.open = isFiltered;
      }
      root.parentElement.classList.toggle("relcalc-is-filtered", isFiltered);
      count.value = `${shown.length} of ${entries.length} claims`;
    }
    root.addEventListener("input", apply);
    apply();
  }

  for (const event of ["load", "hashchange"]) addEventListener(event, revealTarget);
  Promise.resolve(window.MathJax?.startup?.promise).then(revealTarget); // the equations move it
  copyLinksToClaims();
  openFoldsToPrint();
  quoteProseInSearch();
  all(".relcalc-filter").forEach(filterFindings);
});
