// Shows one stage of each face at a time, with a slider. Without scripts, and on paper, all the photos show.
{
  const label = document.currentScript.dataset.label;
  const figures = [...document.currentScript.previousElementSibling.querySelectorAll("[data-face]")];
  for (const face of new Set(figures.map((figure) => figure.dataset.face))) {
    const stages = figures.filter((figure) => figure.dataset.face === face);
    if (stages.length < 2) continue;
    stages.sort((first, second) => first.dataset.order - second.dataset.order);
    const slider = Object.assign(document.createElement("input"), { type: "range", max: stages.length - 1 });
    slider.value = slider.max;
    slider.oninput = () => stages.forEach((figure, at) => figure.classList.toggle("other-stage", at !== slider.valueAsNumber));
    slider.oninput();
    const control = Object.assign(document.createElement("label"), { className: "screen" });
    control.append(label, slider);
    const group = Object.assign(document.createElement("div"), { className: "stages" });
    stages[0].before(group);
    group.append(control, ...stages);
  }
}
