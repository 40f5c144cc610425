// The scripts of a report are joined into one, which starts with this file. Names come from
// third-party files, so everything is inserted into the page as text nodes, never as markup.
"use strict";

// element returns a new element. The name may be followed by classes, as in "p.verdict.good".
function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes.filter(Boolean));
  made.append(...children);
  return made;
}

// unpack reverses the Go function pack, and returns the content as a Response.
function unpack(packed) {
  const text = atob(packed.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

const count = (n) => n.toLocaleString("en-US");
