// Draws each measurement over its photo, and lets a person move it. Coordinates are the upright photo's own pixels.
"use strict";
(() => {
  const plus = (a, b, k = 1) => [a[0] + k * b[0], a[1] + k * b[1]];
  const minus = (a, b) => plus(a, b, -1);
  const length = (a) => Math.hypot(a[0], a[1]);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
  const middle = (a, b) => plus(a, minus(b, a), 0.5);
  const pixels = (points) => `[${points.map((p) => `[${p[0].toFixed(0)}, ${p[1].toFixed(0)}]`).join(", ")}]`;
  const box = ([w, h], x, y) => [[x * w, y * h], [(1 - x) * w, y * h], [(1 - x) * w, (1 - y) * h], [x * w, (1 - y) * h]];

  // The perspective maps between a quadrilateral and a rectangle of the given size.
  function perspective([p0, p1, p2, p3], [width, height]) {
    const [d1, d2, s] = [minus(p1, p2), minus(p3, p2), plus(minus(p0, p1), minus(p2, p3))];
    const det = d1[0] * d2[1] - d2[0] * d1[1];
    const [g, h] = [(s[0] * d2[1] - d2[0] * s[1]) / det, (d1[0] * s[1] - s[0] * d1[1]) / det];
    const [u, v] = [plus(minus(p1, p0), p1, g), plus(minus(p3, p0), p3, h)];
    return {
      toPhoto([x, y]) {
        const [a, b] = [x / width, y / height];
        return plus(plus(p0, u, a), v, b).map((c) => c / (g * a + h * b + 1));
      },
      toPanel(p) {
        const [m, n, r] = [plus(u, p, -g), plus(v, p, -h), minus(p, p0)];
        const d = m[0] * n[1] - n[0] * m[1];
        return [(width * (r[0] * n[1] - n[0] * r[1])) / d, (height * (m[0] * r[1] - r[0] * m[1])) / d];
      },
    };
  }

  // Each kind gives its handles, and a function from the groups that were moved to shapes, a value and sheet lines.
  const kinds = {
    wall(data, words) {
      const size = data.size_mm || [1, 1];
      const corners = data.corners || box(data.size, 0.2, 0.1);
      const found = perspective(corners, size);
      const spans = (data.spans || []).map(([x, a, b]) => [found.toPhoto([x, a]), found.toPhoto([x, b])]);
      const guess = [[0.1, 0.7], [0.1, 0.9]].map(([x, y]) => found.toPhoto([x * size[0], y * size[1]]));
      const longest = [...spans].sort((a, b) => length(minus(b[1], b[0])) - length(minus(a[1], a[0])))[0];
      const ends = longest || guess;
      return [{ corners, ends: data.size_mm ? ends : [] }, (moved) => {
        const map = perspective(corners, size);
        const along = (line, axis) => line.slice(1).reduce((sum, p, i) => {
          const step = minus(map.toPanel(p), map.toPanel(line[i]));
          return sum + (axis ? Math.abs(step[1]) : length(step));
        }, 0);
        const pieces = longest || !moved.has("ends") ? spans : [ends];
        const hPrime = pieces.reduce((sum, piece) => sum + along(piece, 1), 0);
        const total = moved.has("corners") ? (data.lines || []).reduce((sum, line) => sum + along(line), 0) : data.total;
        const values = [];
        if (data.lines || moved.has("ends")) values.push(`h′ = ${hPrime.toFixed(0)} mm`);
        if (data.lines) values.push(`${words.total} ${total.toFixed(0)} mm`);
        if (data.typed !== null) values.push(`${words.typed} h′ = ${data.typed} mm`);
        const sheet = [];
        if (moved.has("corners")) sheet.push(`corners_px = ${pixels(corners)}`);
        if (moved.has("ends")) sheet.push(`h_prime_mm = ${hPrime.toFixed(0)}`);
        const shapes = [["outline", [...corners, corners[0]]], ...(data.lines || []).map((line) => ["crack", line])];
        return [[...shapes, ...pieces.map((piece) => ["measure", piece])], values, sheet];
      }];
    },

    cylinder(data) {
      const corners = data.corners || box(data.size, 0.3, 0.2);
      const inside = perspective(corners, [1, 1]);
      const at = (share) => data.trace[Math.round(share * (data.trace.length - 1))];
      const line = data.trace ? [at(0), at(0.5), at(1)].map((p) => [...p]) : [[0.05, 0.75], [0.5, 0.5], [0.95, 0.25]].map(inside.toPhoto);
      return [{ corners, line }, (moved) => {
        const [top, foot] = [middle(corners[0], corners[1]), middle(corners[2], corners[3])];
        const up = minus(top, foot).map((c) => c / length(minus(top, foot)));
        const right = [-up[1], up[0]];
        const radius = dot(minus(middle(corners[1], corners[2]), middle(corners[0], corners[3])), right) / 2;
        const depth = (x) => Math.sqrt(Math.max(radius ** 2 - x ** 2, 0));
        // Three points fix the plane y = y0 + a x + b √(R² − x²), whose slope is tan αf.
        const [p, q, r] = line.map((point) => [dot(minus(point, foot), right), dot(minus(point, foot), up)]);
        const [m, n] = [q, r].map((e) => [e[0] - p[0], depth(e[0]) - depth(p[0]), e[1] - p[1]]);
        const det = m[0] * n[1] - n[0] * m[1];
        const [a, b] = [(m[2] * n[1] - n[2] * m[1]) / det, (m[0] * n[2] - n[0] * m[2]) / det];
        const trace = Array.from({ length: 41 }, (_, i) => -radius * Math.cos((Math.PI * i) / 40)).map((x) =>
          plus(plus(foot, right, x), up, p[1] + a * (x - p[0]) + b * (depth(x) - depth(p[0]))));
        const angle = moved.size ? (Math.atan(Math.hypot(a, b)) * 180) / Math.PI : data.angle;
        const known = Number.isFinite(angle) && (data.trace || moved.has("line"));
        const shapes = [["outline", [...corners, corners[0]]], ...(known ? [["measure", trace]] : [])];
        const values = known ? [`αf = ${angle.toFixed(1)}°`, `φ = ${Math.max(2 * angle - 90, 0).toFixed(1)}°`] : [];
        return [shapes, values, known && moved.size ? [`failure_angle_deg = ${angle.toFixed(1)}`] : []];
      }];
    },

    core(data, words, input) {
      input.value = data.scale ? data.scale.length_mm : 50;
      const half = data.mm_per_px ? 25 / data.mm_per_px : 0.3 * data.size[0];
      const bar = data.scale ? data.scale.points_px : [-half, half].map((x) => [data.size[0] / 2 + x, 0.93 * data.size[1]]);
      return [{ bar }, (moved) => {
        const scale = moved.size ? input.valueAsNumber / length(minus(bar[1], bar[0])) : data.mm_per_px;
        const shapes = [["measure", bar], ...(data.outline ? [["outline", [...data.outline, data.outline[0]]]] : [])];
        const values = scale > 0 && data.outline ? [`${words.area} ${(data.area_px * scale ** 2).toFixed(0)} mm²`] : [];
        return [shapes, values, moved.size && scale > 0 ? [`scale = {points_px = ${pixels(bar)}, length_mm = ${input.value}}`] : []];
      }];
    },
  };

  function element(parent, name, attributes) {
    const made = parent.appendChild(document.createElementNS(parent.namespaceURI, name));
    Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, value));
    return made;
  }

  for (const figure of document.querySelectorAll("figure.photo")) {
    const [data, words] = [JSON.parse(figure.dataset.photo), figure.dataset];
    const [svg, output, sheet, input] = ["svg", "output", "textarea", "input"].map((name) => figure.querySelector(name));
    const [groups, measure] = kinds[data.kind](data, words, input);
    const [layer, moved, handles] = [element(svg, "g", {}), new Set(), []];

    const redraw = () => {
      const [shapes, values, lines] = measure(moved);
      layer.replaceChildren();
      shapes.forEach(([style, points]) => element(layer, "polyline", { class: style, points: points.join(" ") }));
      handles.forEach(([handle, point]) => handle.setAttribute("transform", `translate(${point})`));
      output.value = values.join(" · ") || words.unmeasured;
      sheet.value = lines.join("\n");
      sheet.parentElement.hidden = !lines.length;
    };

    for (const [group, points] of Object.entries(groups)) {
      for (const point of points) {
        const handle = element(svg, "circle", { class: `handle screen ${group}`, r: Math.max(...data.size) / 70, tabindex: 0 });
        const move = (to) => {
          [point[0], point[1]] = to.map((c, axis) => Math.min(Math.max(c, 0), data.size[axis]));
          moved.add(group);
          redraw();
        };
        handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
        handle.onpointermove = (event) => {
          if (!handle.hasPointerCapture(event.pointerId)) return;
          const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
          move([at.x, at.y]);
        };
        handle.onkeydown = (event) => {
          const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
          if (!step) return;
          event.preventDefault();
          move(plus(point, step, event.shiftKey ? 10 : 1));
        };
        handle.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
        handles.push([handle, point]);
      }
    }
    if (input) input.oninput = () => redraw(moved.add("bar"));
    figure.querySelector("button").onclick = () => {
      sheet.select();
      document.execCommand("copy"); // the clipboard API is not offered to every page opened from disk
    };
    redraw();
  }
})();
