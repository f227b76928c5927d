// One press does one thing. The second click of a double one would act again, or land on whatever has taken the
// button's place; and so would a held Enter key.

const PRESSED = "button, [role=button]";
const REPEATABLE = ".zoom button";

function ignore(event) {
  if (event.target.closest(REPEATABLE)) return;
  event.preventDefault();
  event.stopPropagation();
}

export function ignoreRepeats() {
  const onClick = (event) => event.detail > 1 && event.target.closest(PRESSED) && ignore(event);
  const onKey = (event) =>
    event.repeat && event.key === "Enter" && event.target.closest(`${PRESSED}, form`) && ignore(event);
  addEventListener("click", onClick, { capture: true });
  addEventListener("keydown", onKey, { capture: true });
}
