// The download links of the figures. They get their content here, so that the file holds each image only once.
for (const figure of document.querySelectorAll("figure")) {
  const [svg, csv] = figure.querySelectorAll("a[download]");
  svg.href = figure.querySelector("img").src;
  svg.hidden = false;
  unpack(csv.dataset.points).arrayBuffer().then((bytes) => {
    csv.href = URL.createObjectURL(new Blob([bytes], { type: "text/csv" }));
    csv.hidden = false;
  });
}
