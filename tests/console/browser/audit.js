// Run axe on the open dialog, or else on the page, and return the faults.
async () => {
  const root = document.documentElement;
  const within = document.querySelector("dialog[open]") ?? root;
  const colourRules = ["color-contrast", "link-in-text-block"];
  const found = [];

  async function run(context, theme, options) {
    root.classList.toggle("dark", theme === "dark");
    document.getAnimations().filter((one) => one instanceof CSSTransition).forEach((one) => one.finish());
    const { violations } = await axe.run(context, { resultTypes: ["violations"], selectors: false, ...options });
    for (const { id, nodes } of violations) found.push(`${id}, ${theme}: ${nodes[0].html.slice(0, 150)}`);
  }

  // Colours take most of axe's time, and follow from what an element and its ancestors are, whatever their
  // words. So they are checked only for the kinds of element that this tab has not yet shown.
  const checked = new Set(JSON.parse(sessionStorage.checked ?? "[]"));
  const unchecked = [];
  function visit(element, ancestry) {
    const attributes = [...element.attributes].map(({ name, value }) =>
      /^(class|style|type|role|aria-(current|expanded|invalid|pressed|selected))$/.test(name) ? name + value : name,
    );
    const own = [ancestry, element.tagName, !element.previousElementSibling, ...attributes].join();
    const kind = [...own].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 2 ** 47, 0);
    const hasText = [...element.childNodes].some((node) => node instanceof Text && node.data.trim());
    const isShown = (hasText || element.matches("input, select, textarea")) && element.checkVisibility();
    if (isShown && within.contains(element) && !checked.has(kind)) {
      checked.add(kind);
      unchecked.push(element);
    }
    for (const child of element.children) visit(child, kind);
  }
  visit(document.body, innerWidth);
  sessionStorage.checked = JSON.stringify([...checked]);

  const rules = Object.fromEntries(colourRules.map((id) => [id, { enabled: false }]));
  await run(within === root ? document : within, "light", { rules });
  if (unchecked.length) for (const theme of ["dark", "light"]) await run(unchecked, theme, { runOnly: colourRules });
  return found;
}
