// Swaps a figure's picture for a chart that zooms and reads off. If its scripts are not there, the picture stays.
"use strict";
(() => {
  const settings = document.currentScript.dataset;
  const load = (src) => new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
  const unpacked = (base64) => {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
  };
  let loaded;

  async function loadFigures() {
    await Promise.all([load(settings.library), load(settings.figures)]);
    const textContent = await unpacked(window.kabelabLibrary).text();
    document.head.append(Object.assign(document.createElement("script"), { textContent }));
    return unpacked(window.kabelabCharts).json();
  }

  async function draw(plot, name) {
    loaded ??= loadFigures();
    const figure = structuredClone((await loaded)[name]);
    const whole = figure.layout.xaxis.tickmode;
    await Plotly.newPlot(plot, figure.data, figure.layout, { ...figure.config, responsive: true });
    // Zoomed in, there may be none of the usual drifts in sight, so the axis is marked in plain numbers.
    plot.on("plotly_relayout", () => {
      const axis = plot.layout.xaxis;
      const inSight = (axis.tickvals ?? []).filter((tick) => tick >= axis.range[0] && tick <= axis.range[1]);
      const tickmode = inSight.length > 1 ? whole : "auto";
      if (whole === "array" && tickmode !== axis.tickmode) {
        axis.tickmode = tickmode;
        Plotly.redraw(plot);
      }
    });
  }

  for (const figure of document.querySelectorAll("figure[data-chart]")) {
    const [button, picture, plot, hint] = ["button", "img", ".plot", ".hint"].map((part) => figure.querySelector(part));
    button.hidden = false;
    button.onclick = picture.onclick = async () => {
      plot.style.height = `${Math.max(picture.height || plot.clientHeight, 340)}px`;
      figure.classList.add("live");
      button.textContent = settings.whole;
      hint.textContent = settings.hint;
      try {
        await draw(plot, figure.dataset.chart);
      } catch (error) {
        figure.classList.remove("live");
        button.hidden = true;
        hint.textContent = settings.missing;
        if (error instanceof Error) throw error;
      }
    };
  }
})();
