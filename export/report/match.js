// Finds the ASes and countries that match what a reader typed. A match is the anchor of a profile, such as "AS3356" or "PT".

// wordsOf returns the words of a text, in lower case and without accents.
const wordsOf = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

// searchable returns the words of some names, each after a space.
const searchable = (...names) => " " + wordsOf(names.join(" ")).join(" ");

// typedASN returns the AS number at the start of a text, as in "AS-1930", "ASN 1930" or
// "AS 1930 (RCCN)". Without the letters, the number must be the whole text.
function typedASN(typed) {
  const digits = /^#?asn?[\s\p{Pd}_:#.]*(\d[\d,]*)(?:\.(\d+))?(?![\p{L}\p{N}])/iu.exec(typed) ?? /^#?(\d[\d,]*)(?:\.(\d+))?$/.exec(typed);
  if (!digits) return undefined;
  const first = Number(digits[1].replaceAll(",", ""));
  return digits[2] ? 65536 * first + Number(digits[2]) : first;
}

// matches lists the countries first. Then come the ASes in which each typed word starts a word
// of the name or description, and last those that only contain the words. Each group is in order of size.
function matches(data, typed) {
  const asn = typedASN(typed);
  if (data.byASN.has(asn)) return ["AS" + asn];
  const words = wordsOf(typed);
  if (asn !== undefined || words.length === 0) return data.asns.filter((_, i) => data.names[i].toLowerCase() === typed.toLowerCase()).map((n) => "AS" + n);

  const starts = words.map((word) => " " + word);
  const hasAll = (text, parts) => parts.every((part) => text.includes(part));
  const isNamed = (c) => [c.Code, c.Name, ...(c.Aliases ?? [])].some((name) => searchable(name) === starts.join(""));
  const countries = data.countries.filter((c) => hasAll(searchable(c.Name, c.Code, ...(c.Aliases ?? [])), starts));
  countries.sort((a, b) => isNamed(b) - isNamed(a));

  data.searchable ??= data.names.map((name, i) => searchable(name, data.about[i]));
  const best = [], others = [];
  data.searchable.forEach((text, i) => {
    if (hasAll(text, words)) (hasAll(text, starts) ? best : others).push("AS" + data.asns[i]);
  });
  return countries.map((c) => c.Code).concat(best, others);
}
