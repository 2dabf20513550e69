// allauth tells only the browser's console when a passkey is cancelled or refused.
document.addEventListener("allauth.error", (event) => {
  event.preventDefault();
  document.getElementById("passkey-failure").hidden = false;
});
