// The report's search box. AS names come from third-party files, so everything is
// inserted into the page as text nodes, never as markup.
"use strict";
(() => {
  const mostListed = 12;
  const form = document.getElementById("search");
  const input = form.querySelector("input");
  const answer = document.getElementById("answer");
  form.hidden = false;

  const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

  let loading;
  async function unpack() {
    const text = atob(form.dataset.ases.replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
    const data = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
    data.byASN = new Map(data.asns.map((asn, i) => [asn, i]));
    data.foldedNames = data.names.map(fold);
    data.foldedAbout = data.about.map(fold);
    return data;
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  const count = (n) => n.toLocaleString("en-US");

  // percent adds decimals as needed, so that only exactly 0 and 1 read as 0% and 100%.
  function percent(share) {
    for (let decimals = 1; ; decimals++) {
      const shown = Number((100 * share).toFixed(decimals));
      if ((shown !== 0 && shown !== 100) || shown === 100 * share || decimals === 6) return shown + "%";
    }
  }

  function number(x) {
    return Math.abs(x) >= 1000 || Number.isInteger(x) ? count(Math.round(x)) : String(Number(x.toPrecision(4)));
  }

  function link(data, i) {
    const anchor = element("a", "AS" + data.asns[i]);
    if (data.names[i]) anchor.append(" ", element("bdi", data.names[i]));
    anchor.href = "#search";
    anchor.onclick = () => {
      input.value = "AS" + data.asns[i];
      update();
    };
    return anchor;
  }

  function withLinks(data, text) {
    return text.split(/\bAS(\d+)\b/).map((part, i) => {
      if (i % 2 === 0) return part;
      return data.byASN.has(Number(part)) ? link(data, data.byASN.get(Number(part))) : "AS" + part;
    });
  }

  function standing(values, own) {
    let lower = 0, higher = 0, all = 0;
    for (const x of values) {
      if (x === null) continue;
      all++;
      if (x < own) lower++;
      if (x > own) higher++;
    }
    const mark = element("b");
    mark.style.left = (100 * (lower + (all - lower - higher) / 2)) / all + "%";
    const scale = element("span", mark);
    scale.className = "scale";
    return [scale, " ", element("span", `${count(higher)} higher,`), " ", element("span", `${count(lower)} lower`)];
  }

  function profile(data, i) {
    const title = element("h3", "AS" + data.asns[i] + " ", element("bdi", data.names[i]));
    const facts = element("dl");
    const rows = element("tbody");
    for (const { label, texts, values, share } of data.columns) {
      if (texts?.[i]) facts.append(element("dt", label), element("dd", ...withLinks(data, texts[i])));
      if (values && values[i] !== null) {
        const value = share ? percent(values[i]) : number(values[i]);
        rows.append(element("tr", element("td", label), element("td", value), element("td", ...standing(values, values[i]))));
      }
    }
    const head = element("thead", element("tr", ...["Measure", "This AS", "Among all ASes"].map((name) => element("th", name))));
    return [title, element("p", element("bdi", data.about[i])), facts, element("table", head, rows), element("small", form.dataset.note)];
  }

  // matches returns the indexes of the ASes that match the typed number or name. Exact
  // names come first, then names that start with the text, then the other matches.
  function matches(data, typed) {
    const digits = /^(?:as)?\s*(\d+)(?:\.(\d+))?$/.exec(typed);
    const asn = digits && (digits[2] ? 65536 * digits[1] + Number(digits[2]) : Number(digits[1]));
    if (data.byASN.has(asn)) return [data.byASN.get(asn)];
    if (digits) return data.foldedNames.flatMap((name, i) => (name === typed ? [i] : []));
    const groups = [[], [], []];
    data.foldedNames.forEach((name, i) => {
      if (name === typed) groups[0].push(i);
      else if (name.startsWith(typed)) groups[1].push(i);
      else if (name.includes(typed) || data.foldedAbout[i].includes(typed)) groups[2].push(i);
    });
    return groups.flat();
  }

  function results(data, typed) {
    if (typed === "") return [];
    const found = matches(data, typed);
    if (found.length === 0) return [element("p", "No AS in this study has that number or name.")];
    if (found.length === 1) return profile(data, found[0]);
    const items = found.slice(0, mostListed).map((i) => element("li", link(data, i), " ", element("small", element("bdi", data.about[i]))));
    const more = found.length > mostListed ? `, of which these are the first ${mostListed}` : "";
    return [element("p", `${count(found.length)} ASes match${more}:`), element("ul", ...items)];
  }

  async function update() {
    try {
      const data = await (loading ??= unpack());
      answer.replaceChildren(...results(data, fold(input.value.trim())));
    } catch (error) {
      answer.textContent = "This browser cannot run the search: " + error.message;
    }
  }

  input.oninput = input.onfocus = update;
  form.onsubmit = (event) => event.preventDefault();
})();
