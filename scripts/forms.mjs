// Makes the HTML of the editor's dialogs from the nodes' tables of settings.

/** `strings` is the English catalogue, which says what texts a setting has. */
export function formTemplate({ type, isConfig, fields }, strings) {
  const prefix = isConfig ? "node-config-input" : "node-input";
  let lastSection;
  const rows = Object.entries(fields).map(([name, field]) => {
    const { section } = field;
    const heading =
      section && section !== lastSection
        ? `<div class="motion-section" ${i18n(`section.${section}`)}></div>`
        : "";
    lastSection = section;
    const id = `${prefix}-${name}`;
    return `${heading}<div class="form-row" data-setting="${name}">
      <label for="${id}" ${i18n(`setting.${name}.label`)}></label>
      <div class="motion-control">${control(id, name, field, strings.setting[name])}</div>
      <div class="motion-problem"></div></div>`;
  });
  return `<script type="text/html" data-template-name="${type}"><div class="motion-form">\n${rows.join("\n")}\n</div></script>`;
}

function control(id, name, field, texts) {
  if (field.type === "boolean") {
    return `<label><input type="checkbox" id="${id}"><span ${i18n(`setting.${name}.tick`)}></span></label>`;
  }
  if (field.type === "choice") {
    const options = field.choices.map(
      (value) => `<option value="${value}" ${i18n(`setting.${name}.choice.${value}`)}></option>`,
    );
    return `<select id="${id}">${options.join("")}</select>`;
  }
  const placeholder =
    texts.placeholder && field.default === null ? i18n(`setting.${name}.placeholder`, "[placeholder]") : "";
  const suggestions = field.suggestions?.map((value) => `<option value="${value}"></option>`).join("");
  return [
    `<input type="text" id="${id}" autocomplete="off" ${placeholder} ${suggestions ? `list="${id}-list"` : ""}>`,
    suggestions ? `<datalist id="${id}-list">${suggestions}</datalist>` : "",
    field.type === "number"
      ? `<span class="motion-unit" ${field.unit ? `data-unit="${field.unit}"` : ""}></span>`
      : "",
  ].join("");
}

function i18n(key, target = "") {
  return `data-i18n="${target}motion.${key}"`;
}
