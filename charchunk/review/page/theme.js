// Light or dark: as the system has it, until the curator switches.

const system = matchMedia("(prefers-color-scheme: dark)");
const { dataset } = document.documentElement;
const follow = () => (dataset.theme = system.matches ? "dark" : "light");

export function switchTheme() {
  dataset.theme = dataset.theme === "dark" ? "light" : "dark";
}

system.addEventListener("change", follow);
follow();
