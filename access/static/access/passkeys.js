// allauth reports a passkey that failed only to the console.
document.addEventListener("allauth.error", (event) => {
  event.preventDefault();
  document.getElementById("passkey-error")?.remove();
  const notice = document.createElement("p");
  notice.id = "passkey-error";
  notice.className = "notice error";
  notice.role = "alert";
  notice.textContent =
    event.detail.exception.name === "SecurityError" || !window.isSecureContext
      ? "Passkeys need a host name with https, or localhost. They do not work at this address."
      : "The passkey was cancelled, or is not one for this site. Try again.";
  document.querySelector(".entrance h1").after(notice);
});
