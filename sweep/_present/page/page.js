"use strict";
(() => {
  const { figures, pool } = JSON.parse(document.getElementById("charts").textContent);
  const PRINTED_WIDTH = 690;
  const config = {
    displaylogo: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    toImageButtonOptions: { filename: "chart", scale: 2 },
    showTips: false,
  };
  let printing = false;

  const bytes = (text) => Uint8Array.from(atob(text), (each) => each.charCodeAt(0)).buffer;

  // The rows of a field, which `_stepped` in to_plotly.py packs.
  function unpack({ steps, leaps, columns, scale }) {
    const far = new Float64Array(bytes(leaps));
    const rows = [];
    let count = 0;
    let used = 0;
    new Int8Array(bytes(steps)).forEach((step, at) => {
      if (at % columns === 0) rows.push([]);
      if (step !== -128) count = step === 127 ? far[used++] : count + step;
      rows[rows.length - 1].push(step === -128 ? null : count / scale);
    });
    return rows;
  }

  // A fresh copy each time, since plotly.js writes into what it is given.
  function expand(value) {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(expand);
    if ("$" in value) return expand(pool[value.$]);
    const whole = Object.fromEntries(Object.entries(value).map(([key, each]) => [key, expand(each)]));
    return "leaps" in whole ? unpack(whole) : whole;
  }

  const painters = [...document.querySelectorAll("figure.chart")].map((element, index) => {
    const { options, frames } = figures[index];
    const controls = [...element.querySelectorAll("input, select")];
    const plot = element.querySelector(".plot");

    function paint() {
      const place = controls.reduce((sum, each, at) => sum * options[at].length + Number(each.value), 0);
      const frame = expand(frames[place]);
      controls.forEach((control, at) => {
        if (control.type !== "range") return;
        const text = options[at][control.value];
        control.setAttribute("aria-valuetext", text);
        control.nextElementSibling.textContent = text;
      });
      element.querySelector("h3").textContent = frame.title;
      element.querySelector(".held").textContent = frame.notes;
      frame.layout.width = printing ? PRINTED_WIDTH : Math.max(plot.clientWidth, 520);
      if (printing) frame.layout.height = Math.round(0.86 * frame.layout.height);
      return Plotly.react(plot, frame.traces, frame.layout, config);
    }

    controls.forEach((control) => control.addEventListener("input", paint));
    return paint;
  });

  const paintAll = () => Promise.all(painters.map((paint) => paint()));
  let waiting;
  addEventListener("resize", () => {
    clearTimeout(waiting);
    waiting = setTimeout(paintAll, 150);
  });
  for (const event of ["beforeprint", "afterprint"]) {
    addEventListener(event, () => {
      printing = event === "beforeprint";
      paintAll();
    });
  }
  paintAll().then(() => document.body.classList.add("ready"));
})();
