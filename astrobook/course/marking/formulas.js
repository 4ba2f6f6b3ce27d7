// Typesets one answer's formulas. formulas.py loads MathJax first, and sanitises what this returns.

const { adaptors, handlers, input, output } = MathJax._;
const adaptor = adaptors.liteAdaptor.liteAdaptor();
handlers.html_ts.RegisterHTMLHandler(adaptor);

const MAX_NODES = 10000; // in one formula. A page of algebra has 2,000, and a macro that multiplies has millions.
// JupyterLab has every package. These make links and styles, need a browser, hide an error's reason, or add no macro.
const LEFT_OUT = ["html", "action", "bussproofs", "noerrors", "tagformat"];
const PACKAGES = input.tex.AllPackages.AllPackages.filter((name) => !LEFT_OUT.includes(name));
// These replace the macros that load code or set attributes. The number is how many arguments each takes.
const HARMLESS_MACROS = {
  require: ["", 1],
  href: ["{#2}", 2],
  class: ["{#2}", 2],
  cssId: ["{#2}", 2],
  style: ["{#2}", 2],
  mmlToken: "",
};
// MathJax leaves the rules of an array to its style sheet, which finds them by attributes that the sanitiser removes.
const RULE = { "stroke-width": 70, fill: "none" };
const RULE_STYLES = {
  "mjx-solid": RULE,
  "mjx-dashed": { ...RULE, "stroke-dasharray": 140 },
  "mjx-dotted": { ...RULE, "stroke-dasharray": "0,140", "stroke-linecap": "round" },
};

const font = new output.svg.fonts.tex_ts.TeXFont();

function typeset(formulas, idPrefix) {
  const errors = new Map();
  // Macros, labels and colours live in the input, so each answer has its own.
  const tex = new input.tex_ts.TeX({
    packages: PACKAGES,
    macros: HARMLESS_MACROS,
    formatError(_, error) {
      throw error;
    },
  });
  // mathtools registers a class for each input, which would keep every answer in memory.
  input.tex.Tags.TagsFactory.add(tex.parseOptions.options.tags, null);
  input.tex.Tags.TagsFactory.setDefault("none");
  const svg = new output.svg_ts.SVG({ font, fontCache: "global" });
  const page = MathJax._.mathjax.mathjax.document("", {
    InputJax: tex,
    OutputJax: svg,
    compileError: (_, item, error) => errors.set(item, error),
  });
  limitNodes(tex);

  const items = formulas.map(([source, isDisplayed]) => new page.options.MathItem(source, tex, isDisplayed));
  page.math.push(...items);
  page.compile(); // all at once, so that \eqref can name a later equation
  const results = items.map((item) => {
    try {
      if (errors.has(item)) throw errors.get(item);
      item.setMetrics(16, 8, 640, 1e6, 1); // MathJax's defaults: em, ex, box and line in pixels, and the scale
      item.typeset(page);
      return { svg: standalone(adaptor.firstChild(item.typesetRoot), idPrefix) };
    } catch (error) {
      return { error: String(error.message) };
    }
  });
  return [`<svg>${standalone(svg.fontCache.getCache(), idPrefix)}</svg>`, results];
}

function limitNodes(tex) {
  const factory = tex.parseOptions.nodeFactory;
  const create = factory.create.bind(factory);
  let count = 0;
  tex.preFilters.add(() => void (count = 0));
  factory.create = (...details) => {
    if (++count > MAX_NODES) throw new Error("This formula is too large to typeset");
    return create(...details);
  };
}

// The element as text, with no need of MathJax's style sheet, and with glyph ids that no other answer has.
function standalone(element, idPrefix) {
  function adjust(node) {
    if (adaptor.kind(node).startsWith("#")) return; // text or a comment
    const attributes = node.attributes;
    Object.assign(attributes, RULE_STYLES[attributes.class]);
    if (attributes["data-table"] || attributes["data-labels"]) attributes.overflow = "visible";
    if (attributes.id) attributes.id = attributes.id.replace("MJX-TEX", idPrefix);
    if (attributes["xlink:href"]) attributes.href = attributes["xlink:href"].replace("MJX-TEX", idPrefix);
    adaptor.childNodes(node).forEach(adjust);
  }
  adjust(element);
  return adaptor.outerHTML(element);
}
