// Entry forms: only the fields that apply, checked on the way. The server checks everything again.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];

  function showWhatApplies(form) {
    for (const input of all("[data-when]", form)) {
      const scope = input.closest("[data-shared-conditions]") || input.closest("[data-declared]");
      const applies = JSON.parse(input.dataset.when).every(([key, values]) => {
        const other = scope.querySelector(`[data-key="${key}"]`);
        if (!other) return true;
        const value = other.type === "checkbox" ? String(other.checked) : other.disabled ? "" : other.value.trim();
        return values.includes(value || other.dataset.default || "");
      });
      input.disabled = input.closest(".field").hidden = !applies;
    }
    for (const group of all("[data-group]", form)) group.hidden = all(".field", group).every((field) => field.hidden);
  }

  function checkAsYouGo(form) {
    const visited = new Set(all(".faulty [name]", form).map((input) => input.name));
    let latest = 0;
    form.addEventListener("focusout", async (event) => {
      // Not on the way to a button: a message that appears would move it from under the pointer.
      if (!event.target.dataset.key || event.relatedTarget?.matches("button, a, summary")) return;
      visited.add(event.target.name);
      const body = new FormData(form);
      body.set("as_you_go", "1");
      for (const input of all("[type=file]", form)) body.delete(input.name);
      const turn = ++latest;
      const response = await fetch(location.href, { method: "POST", body }).catch(() => null);
      if (!response?.ok || response.redirected) return;
      const said = await response.json();
      if (turn !== latest) return;
      for (const input of all(".field [data-key]", form).filter((each) => visited.has(each.name))) {
        const [severity, message] = said[input.name] || ["", ""];
        const field = input.closest(".field");
        field.classList.toggle("faulty", severity === "error");
        input.setAttribute("aria-invalid", String(severity === "error"));
        Object.assign(field.querySelector(".said"), { className: `said ${severity}`, textContent: message });
      }
    });
    (form.querySelector(".faulty [data-key]") || form.querySelector("[data-key]:enabled"))?.focus();
  }

  function editLines(section) {
    section.addEventListener("click", ({ target }) => {
      if (target.matches("[data-remove-line]")) target.closest(".line").remove();
      if (!target.matches("[data-add-line]")) return;
      const template = section.querySelector("template");
      template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("-NEW", `-new${Date.now()}`));
      showWhatApplies(section);
      template.previousElementSibling.querySelector("[data-key]").focus();
    });
  }

  for (const form of all(".ours form")) {
    for (const type of ["input", "change"]) form.addEventListener(type, () => showWhatApplies(form));
    showWhatApplies(form);
  }
  all("[data-checks-as-you-go]").forEach(checkAsYouGo);
  all("[data-lines]").forEach(editLines);
  all("[data-no-paste]").forEach((input) => input.addEventListener("paste", (event) => event.preventDefault()));
});
