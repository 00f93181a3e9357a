/** Builds the page. Text goes in as text only, never as HTML. */

type Attributes = Readonly<Record<string, string | number>>;
type Child = Node | string | false | undefined;

const KEPT_END = 6;

function fill<Made extends Element>(element: Made, attributes: Attributes, children: readonly Child[]): Made {
  setAll(element, attributes);
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function box(name: string, ...children: Child[]): HTMLDivElement {
  return html("div", { class: name }, ...children);
}

/** `setAll` and `say` skip what is right already: they run for each frame, and a screen reader speaks each change. */
export function setAll(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes))
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
}

export function say(element: Element, content: string): void {
  if (element.textContent !== content) element.textContent = content;
}

export function numberField(label: string, value = ""): HTMLInputElement {
  return html("input", {
    type: "text",
    inputmode: "decimal",
    autocomplete: "off",
    "aria-label": label,
    value,
  });
}

export function labelled(caption: string, input: HTMLElement): HTMLElement {
  return html("label", { class: "field" }, html("span", {}, caption), input);
}

/** A heading that loses its middle if it is too long, because names often differ only at their ends. */
export function heading(name: string, tag: "h3" | "h4" = "h3"): HTMLElement {
  return html(
    tag,
    { title: name },
    html("span", {}, name.slice(0, -KEPT_END)),
    html("span", {}, name.slice(-KEPT_END)),
  );
}
