// While #live is marked data-live, fetch the page again and swap that part in.
async function refresh() {
  const shown = document.querySelector("#live[data-live]");
  if (!shown) return;
  try {
    const response = await fetch(location.href);
    if (response.redirected) return location.assign(response.url); // to the job's result
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("live");
    if (fresh && !(fresh.hasAttribute("data-live") && shown.querySelector("button:active, button:focus-visible"))) {
      shown.replaceWith(fresh);
    }
  } catch {
    // The server may be restarting; the next round tries again.
  }
  setTimeout(refresh, 1000);
}
setTimeout(refresh, 500);
