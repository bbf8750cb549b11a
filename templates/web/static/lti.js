// The steps of a launch that must happen in the browser.
"use strict";

// Where cookies are blocked, the LMS keeps a value for us. Resolves to its reply, or to null.
async function askPlatform({ storage, origin, name }, subject, value) {
  const id = String(Math.random());
  function ask() {
    try {
      const host = opener ?? parent;
      const frame = storage === "_parent" ? host : host.frames[storage];
      frame.postMessage({ subject, message_id: id, key: name, value }, origin);
    } catch {
      // The LMS's frame is not there, or not yet.
    }
  }
  // That frame loads alongside ours, and misses whatever is sent before it is ready.
  const asking = setInterval(ask, 250);
  const reply = await new Promise((resolve) => {
    setTimeout(() => resolve(null), 5000);
    addEventListener("message", (event) => {
      const isReply = event.data?.message_id === id && event.data.subject === `${subject}.response`;
      if (event.origin === origin && isReply) resolve(event.data.error ? null : event.data);
    });
    ask();
  });
  clearInterval(asking);
  return reply;
}

(async () => {
  const [login, proof, back, registered] = ["login", "proof", "return", "registered"].map((id) => document.getElementById(id));
  if (login) {
    const { storage, target } = login.dataset;
    const hasCookies = document.cookie.includes("lti_probe=");
    if (hasCookies || (storage && await askPlatform(login.dataset, "lti.put_data", login.dataset.proof))) location.replace(target);
    else login.hidden = false;
  }
  if (proof) {
    proof.elements.proof.value = (await askPlatform(proof.dataset, "lti.get_data"))?.value ?? "";
    proof.submit();
  }
  back?.submit();
  registered?.addEventListener("click", () => (opener ?? parent).postMessage({ subject: "org.imsglobal.lti.close" }, "*"));
  if (registered?.hasAttribute("data-at-once")) registered.click();
})();
