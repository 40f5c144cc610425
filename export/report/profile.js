// Lays out the profile of an AS or a country.

// rounded rounds an exact tie to the even digit, as Go does, so that query and the tables of the page show the same digits.
function rounded(x, decimals) {
  const isTie = Math.abs(x * 2 ** (decimals + 1)) % 2 === 1;
  return isTie ? (2 * Math.round((x * 10 ** decimals) / 2)) / 10 ** decimals : Number(x.toFixed(decimals));
}

// percent adds decimals as needed, so that only exactly 0 and 1 read as 0% and 100%.
function percent(share) {
  for (let decimals = 1; ; decimals++) {
    const shown = rounded(100 * share, decimals);
    if ((shown !== 0 && shown !== 100) || shown === 100 * share || decimals === 6) return shown + "%";
  }
}

const number = (x) => (Math.abs(x) >= 1000 || Number.isInteger(x) ? count(Math.round(x)) : String(rounded(x, Math.min(20, 3 - Math.floor(Math.log10(Math.abs(x)))))));

// indexOf returns the index of the AS with an anchor, or undefined if the anchor is not that of an AS.
const indexOf = (data, anchor) => (/^AS\d+$/.test(anchor) ? data.byASN.get(Number(anchor.slice(2))) : undefined);

// link returns a link to a profile, with the name of its AS or country.
function link(data, anchor) {
  const i = indexOf(data, anchor);
  const made = element("a", i === undefined ? `${data.byCode.get(anchor).Name} (${anchor})` : "AS " + data.asns[i]);
  if (data.names[i]) made.append(" ", element("bdi", data.names[i]));
  made.href = "#" + anchor;
  return made;
}

// withLinks turns each mention such as "AS3356" into a link.
const withLinks = (data, text) => text.split(/\b(AS\d+)\b/).map((part) => (indexOf(data, part) === undefined ? part : link(data, part)));

// withCountry turns a country at the end of a text, as in "Example Ltd, Portugal (PT)", into a link.
function withCountry(data, text) {
  const country = data.byCode.get(text.slice(-3, -1));
  const made = country && link(data, country.Code);
  return made && text.endsWith(made.textContent) ? [element("bdi", text.slice(0, -made.textContent.length)), made] : [element("bdi", text)];
}

function table(header, rows, title) {
  const row = (tag, cells) => element("tr", ...cells.map((cell) => element(tag, ...[cell].flat())));
  const caption = title ? [element("caption", title)] : [];
  return element("table", ...caption, element("thead", row("th", header)), element("tbody", ...rows.map((cells) => row("td", cells))));
}

// standing says where a value lies among those of all ASes, as the Go function profile.Standing does.
function standing(values, own) {
  const known = values.filter((x) => x !== null);
  const lower = known.filter((x) => x < own).length, same = known.filter((x) => x === own).length;
  const ties = same > 1 && same >= known.length / 20 ? percent(same / known.length) : "";
  const all = count(known.length) + " ASes", like = ties && `, like ${ties} of them`;
  if (known.length === 1) return "the only AS with a value";
  if (same === known.length) return "the same for all " + all;
  if (lower === 0) return "the lowest of " + all + like;
  if (lower + same === known.length) return "the highest of " + all + like;
  return `higher than ${percent(lower / known.length)} of ${all}` + (ties && `, and the same as ${ties}`);
}

const wordingOf = (data, i) => data.wordings[data.wordingOf[i]];

// drawWays draws the ways from an AS up to tier 1, in stages that end at each single point of failure.
function drawWays(data, start) {
  const waysOf = (asn) => wordingOf(data, data.byASN.get(asn))?.Ways ?? [];
  const box = (asn, look) => element(`span.box.${look}.${waysOf(asn).length ? "" : "tier1"}`, link(data, "AS" + asn));
  const line = (look = "") => element("div.way", element("i." + look));
  const drawing = element("div.ways", box(start, "asked"));
  let note = "Each line leads up to a provider or a sibling. Tier-1 ASes are blue.";
  for (let ways = waysOf(start), stages = 0; ways.length > 0; stages++) {
    const end = ways[0].at(-1), joined = ways.every((way) => way.at(-1) === end);
    if (ways.length === 1) {
      drawing.append(line("critical"));
    } else {
      const column = (way) => element("div.way", ...way.flatMap((asn) => (joined && asn === end ? [element("i")] : [element("i"), box(asn, "")])));
      drawing.append(line(), element(joined ? "div.stage.joined" : "div.stage", ...ways.map(column)), ...(joined ? [line()] : []));
    }
    if (!joined || stages > data.asns.length) break; // the second case is a cycle in the data
    drawing.append(box(end, "critical"));
    ways = waysOf(end);
  }
  if (drawing.querySelector(".critical")) note += " Thick red lines and frames are single points of failure.";
  return [drawing, element("p", element("small", note + " At most four ways are drawn side by side."))];
}

function asProfile(data, i) {
  const { Text, Mark, Ways, Texts } = wordingOf(data, i);
  const worded = (text) => withLinks(data, text.replaceAll("{AS}", "AS " + data.asns[i]));
  const opening = Text ? [element("p.verdict." + Mark, ...worded(Text))] : [];
  if (Ways?.length) opening.push(...drawWays(data, data.asns[i]));
  const facts = element("dl");
  data.columns.filter((c) => !c.values).forEach(({ label }, c) => Texts[c] && facts.append(element("dt", label), element("dd", ...worded(Texts[c]))));
  const rows = data.columns.filter((c) => c.values && c.values[i] !== null)
    .map(({ label, values, share }) => [label, share ? percent(values[i]) : number(values[i]), standing(values, values[i])]);
  return [element("p", ...withCountry(data, data.about[i])), ...opening, facts, table(["Measure", "This AS", "Among the ASes with a value"], rows)];
}

function countryProfile(data, country) {
  const tables = (country.Tables ?? []).filter((t) => t.Rows?.length).flatMap((t) => [
    table(t.Header, t.Rows.map((row) => row.map((cell) => withLinks(data, cell))), t.Title),
    element("p", element("small", t.Note)),
  ]);
  return [element("p.verdict", ...withLinks(data, country.Verdict)), ...tables];
}

// profile returns the elements of the profile with an anchor.
function profile(data, anchor) {
  const i = indexOf(data, anchor);
  if (i === undefined && !data.byCode.has(anchor)) return [element("p", `This study has no ${anchor.length > 2 ? "" : "country "}${anchor}.`)];
  const body = i === undefined ? countryProfile(data, data.byCode.get(anchor)) : asProfile(data, i);
  return [element("h2", link(data, anchor)), ...body, element("small", data.note)];
}
