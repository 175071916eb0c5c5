// Conveniences only: the server makes every decision, and checks everything again.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

  async function followProgress(box) {
    for (;;) {
      await pause(400);
      const response = await fetch(box.dataset.progress).catch(() => null);
      if (!response) {
        box.querySelector("p").textContent = "The server does not answer. Still trying.";
        continue;
      }
      const job = response.ok && !response.redirected ? await response.json() : { over: true };
      if (job.over) return location.reload();
      box.querySelector("progress").value = job.percent;
      box.querySelector("p").textContent = job.step || "Waiting to start";
    }
  }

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

  // A plain form cannot both save a file and show the page's next step.
  async function downloadAndReload(form) {
    const response = await fetch(form.action, { method: "POST", body: new FormData(form), redirect: "manual" });
    const name = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") || "");
    if (response.ok && name) {
      const href = URL.createObjectURL(await response.blob());
      Object.assign(document.createElement("a"), { href, download: name[1] }).click();
      await pause(600);
    }
    location.reload();
  }

  function guardSubmit(event) {
    const { target: form, submitter } = event;
    const undecided = form.hasAttribute("data-approval") && document.querySelector(".inline[open] input");
    if (undecided) {
      undecided.setCustomValidity("Press Leave out for this row, or close this box, before you approve.");
      undecided.reportValidity();
      undecided.addEventListener("input", () => undecided.setCustomValidity(""), { once: true });
      undecided.nextElementSibling.addEventListener("click", () => undecided.setCustomValidity(""), { once: true });
      return event.preventDefault();
    }
    if (form.dataset.busy || (submitter?.dataset.confirm && !confirm(submitter.dataset.confirm))) {
      return event.preventDefault();
    }
    if (form.method === "post" && !submitter?.hasAttribute("data-downloads")) form.dataset.busy = "true";
    if (form.hasAttribute("data-download-and-reload")) {
      event.preventDefault();
      downloadAndReload(form).catch(() => location.reload());
    }
  }

  function takeDrops(zone) {
    for (const type of ["dragover", "dragleave", "drop"]) {
      zone.addEventListener(type, (event) => {
        event.preventDefault();
        zone.classList.toggle("over", type === "dragover");
        if (type !== "drop" || !event.dataTransfer.files.length) return;
        zone.querySelector("input").files = event.dataTransfer.files;
        zone.closest("form").requestSubmit();
      });
    }
  }

  for (const form of all(".ours form")) {
    form.addEventListener("submit", guardSubmit);
    for (const type of ["input", "change"]) form.addEventListener(type, () => showWhatApplies(form));
    showWhatApplies(form);
  }
  window.addEventListener("pageshow", () => all("form[data-busy]").forEach((form) => delete form.dataset.busy));
  all("[data-progress]").forEach(followProgress);
  all("[data-checks-as-you-go]").forEach(checkAsYouGo);
  all("[data-lines]").forEach(editLines);
  // Unfold would write the chosen name into the nearest text box, taking it for its own widget.
  all(".ours input[type=file]").forEach((input) => (input.hasChangeListener = true));
  all(".drop").forEach(takeDrops);
  all("[data-no-paste]").forEach((input) => input.addEventListener("paste", (event) => event.preventDefault()));
});
