// An invitation's code follows the "#", which a browser sends to no server and in no referrer.
// It moves from the address to the form, and is kept in this tab so that it outlasts a change of language.
const field = document.getElementById("id_code");

function takeCode() {
  if (location.hash.match(/^#\w{4}-\w{4}-\w{4}$/)) {
    field.value = location.hash.slice(1);
    sessionStorage.setItem("code", field.value);
    history.replaceState(null, "", location.pathname);
  }
  field.value ||= sessionStorage.getItem("code") ?? "";
}

takeCode();
addEventListener("hashchange", takeCode);
field.form.addEventListener("submit", () => sessionStorage.removeItem("code"));
