// Draws a displayed formula as SVG. equations.py loads MathJax first.

const { adaptors, handlers, input, mathjax, output } = MathJax._;
const adaptor = adaptors.liteAdaptor.liteAdaptor();
handlers.html_ts.RegisterHTMLHandler(adaptor);

const page = mathjax.mathjax.document("", {
  InputJax: new input.tex_ts.TeX({
    packages: ["base", "ams"],
    formatError(_, error) {
      throw new Error(error.message);
    },
  }),
  OutputJax: new output.svg_ts.SVG({ font: new output.svg.fonts.tex_ts.TeXFont(), fontCache: "none" }),
});

// The SVG, with its size in pixels. MathJax measures in thousandths of an em.
function draw(source, pixelsPerEm) {
  const svg = adaptor.firstChild(page.convert(source, { display: true }));
  const [, , width, height] = adaptor.getAttribute(svg, "viewBox").split(" ");
  adaptor.setAttribute(svg, "width", Math.ceil((width * pixelsPerEm) / 1000));
  adaptor.setAttribute(svg, "height", Math.ceil((height * pixelsPerEm) / 1000));
  return adaptor.outerHTML(svg);
}
