// Keeps the reader's place in each entry of the browser's history, so that Back returns to the same row.

// The browser would scroll before the page has its data.
history.scrollRestoration = "manual";

const linksTo = (href) => [...document.querySelectorAll("main a")].filter((each) => each.hash === href);

/** `link` is the one that is about to be followed, if any. */
export function notePlace(link) {
  const row = link?.closest("main") && {
    href: link.hash,
    number: linksTo(link.hash).indexOf(link),
    top: link.getBoundingClientRect().top,
  };
  history.replaceState({ scrollY, row }, "");
}

/** A live list may have moved the row since, so its link counts for more than the distance scrolled. */
export function returnTo({ scrollY: y, row }) {
  const links = row ? linksTo(row.href) : [];
  const link = links[row?.number] ?? links.at(-1);
  scrollTo(0, link ? scrollY + link.getBoundingClientRect().top - row.top : y);
  link?.focus({ preventScroll: true });
}

/** For a control that filters a list elsewhere on the page. */
export function bringIntoView(selector) {
  const list = document.querySelector(selector);
  const { top } = list.getBoundingClientRect();
  if (top >= 0 && top < innerHeight - 200) return;
  list.scrollIntoView();
  list.focus({ preventScroll: true });
}

addEventListener(
  "click",
  ({ target }) => target.closest?.("a[href^='#']") && notePlace(target.closest("a")),
  true,
);
