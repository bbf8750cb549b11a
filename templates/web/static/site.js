// Every page works without this file; it adds previews, autosave and live updates.
"use strict";

const each = (selector, act) => document.querySelectorAll(selector).forEach(act);
const fieldsOf = (form) => new URLSearchParams(new FormData(form));

function debounced(act, wait) {
  let timer;
  return () => { clearTimeout(timer); timer = setTimeout(act, wait); };
}

async function fetchPart(url, id) {
  const response = await fetch(url);
  return new DOMParser().parseFromString(await response.text(), "text/html").querySelector(id);
}

each("form[data-preview] [data-part]", (part) => {
  const form = part.form, shown = part.querySelector(".reading");
  let latest = 0;
  part.addEventListener("input", debounced(async () => {
    const body = fieldsOf(form), mine = ++latest;
    body.set("part", part.dataset.part);
    const response = await fetch(form.dataset.preview, { method: "POST", body }).catch(() => null);
    const html = response?.ok ? await response.text() : "";
    if (mine === latest) { shown.innerHTML = html; shown.hidden = false; }
  }, 300));
});

each("form[data-draft]", (form) => {
  const status = document.getElementById("saved");
  let isUnsaved = false;
  const saveSoon = debounced(async () => {
    if (!isUnsaved) return;
    isUnsaved = false;
    const response = await fetch(form.dataset.draft, { method: "POST", body: fieldsOf(form) }).catch(() => null);
    status.textContent = response?.ok ? "Draft saved." : "The draft could not be saved.";
    if (!response || response.status >= 429) { isUnsaved = true; setTimeout(saveSoon, 4000); }
  }, 800);
  form.addEventListener("input", () => { isUnsaved = true; status.textContent = ""; saveSoon(); });
  form.addEventListener("submit", () => { isUnsaved = false; });
  addEventListener("pagehide", () => isUnsaved && navigator.sendBeacon(form.dataset.draft, fieldsOf(form)));
});

each("[data-progress]:has([data-working])", (box) => {
  let isTyping = false;
  document.addEventListener("input", () => { isTyping = true; });
  const timer = setInterval(async () => {
    const response = await fetch(box.dataset.progress).catch(() => null);
    if (!response?.ok) return;
    box.innerHTML = await response.text();
    if (box.querySelector("[data-working]")) return;
    clearInterval(timer);
    if (isTyping) box.textContent = "The work is done. Reload the page to see it."; else location.reload();
  }, 700);
});

each("[data-watch]", (box) => setInterval(async () => {
  if (document.hidden || box.contains(document.activeElement)) return;
  const fresh = await fetchPart(location.href, `#${box.id}`).catch(() => null);
  if (fresh) box.replaceChildren(...fresh.childNodes);
}, 10000));

each("a[data-sample]", (link) => {
  const form = link.closest("form"), level = form.elements[`level-${link.dataset.sample}`];
  const show = async () => {
    const query = new URLSearchParams({ level: level.value, convention: form.elements.convention.value });
    const sample = await fetchPart(`${link.href}?${query}`, "#sample, main");
    document.getElementById("sample").replaceChildren(...(sample.querySelector("#sample") ?? sample).childNodes);
  };
  link.addEventListener("click", (event) => { event.preventDefault(); show(); });
  level.addEventListener("change", show);
});

each("#catalogue", (catalogue) => {
  const { bundled, bank, key } = catalogue.closest("form").elements;
  const update = () => { catalogue.hidden = Boolean(bundled.value || bank.value || key.value); };
  [bundled, bank, key].forEach((field) => field.addEventListener("change", update));
  update();
});

each("select[data-local-zone]", (select) => {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...select.options].some((option) => option.value === zone)) select.value = zone;
});

each("[data-back]", (button) => {
  button.hidden = history.length < 2;
  button.addEventListener("click", () => history.back());
});
