// What every page does: it unfolds for a link and for print, and offers its pictures for download.
"use strict";

function reveal(fragment) {
  const target = document.getElementById(fragment.slice(1));
  for (let part = target; part; part = part.parentElement) if (part.matches("details")) part.open = true;
  target?.scrollIntoView();
}

addEventListener("hashchange", () => reveal(location.hash));
addEventListener("DOMContentLoaded", () => {
  reveal(location.hash);
  // A second click on a link changes no address, though its section may have been shut since.
  for (const link of document.querySelectorAll("nav a")) link.addEventListener("click", () => reveal(link.hash));
  // Written into the page, this address would hold each picture a second time.
  for (const link of document.querySelectorAll("a.picture")) link.href = link.closest("figure").querySelector("img").src;
});

// The style sheet unfolds everything in print, but only in browsers that know ::details-content.
const unfolded = [];
addEventListener("beforeprint", () => {
  unfolded.push(...document.querySelectorAll("details:not([open])"));
  for (const each of unfolded) each.open = true;
});
addEventListener("afterprint", () => {
  for (const each of unfolded.splice(0)) each.open = false;
});
