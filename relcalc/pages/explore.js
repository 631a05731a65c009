// The three explorers. They select from the chapters' tables and interpolate, and no more.
(() => {
  "use strict";
  const [BLUE, ORANGE] = ["#0072B2", "#D55E00"];

  function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  function sum(values) {
    return values.reduce((total, value) => total + value, 0);
  }

  /** Only none and all are rounded to 0 % and 100 %. */
  function percent(values, holds) {
    const share = values.filter(holds).length / values.length;
    const shown = share > 0 && share < 1 ? Math.min(Math.max(share, 0.001), 0.999) : share;
    return `${(100 * shown).toFixed(1)} %`;
  }

  /** The place of `x` on an evenly spaced grid of `count` points, as an index and a weight. */
  function locate(x, first, last, count) {
    const position = ((x - first) / (last - first)) * (count - 1);
    const index = Math.min(Math.max(Math.floor(position), 0), count - 2);
    return [index, position - index];
  }

  function between(values, [index, weight]) {
    return values[index] + weight * (values[index + 1] - values[index]);
  }

  /** The same by a parabola through the three nearest values. */
  function onParabola(values, [index, weight]) {
    const middle = Math.min(Math.max(Math.round(index + weight), 1), values.length - 2);
    const [a, b, c] = values.slice(middle - 1, middle + 2);
    const t = index + weight - middle;
    return b + (t * (c - a)) / 2 + (t * t * (c - 2 * b + a)) / 2;
  }

  /**
   * Controls, a plot, results and a command. `update` gives the last three from the controls.
   * The page's address holds each control that is off its default, under the control's id.
   */
  function explorer(name) {
    const root = document.getElementById(`explorer-${name}`);
    const refusal = add(root, "div", { className: "refusal" });
    const controls = add(root, "div", { className: "controls" });
    const results = add(root, "dl", { ariaLive: "polite" });
    const note = add(root, "p", { className: "note" });
    const plot = add(root, "div", { className: "plot", role: "img" });
    add(root, "p", { textContent: "This command computes the same case exactly:" });
    const command = add(add(root, "pre"), "code");
    const buttons = add(root, "p", { className: "relcalc-buttons" });
    const inputs = () => [...controls.querySelectorAll("input, select")];

    /** A list's default is its first option, and its last at the upper end of a range. */
    function defaultOf(input) {
      return input.options ? input.options[input.id.endsWith("-to") ? input.length - 1 : 0].value : input.defaultValue;
    }

    function address() {
      const url = new URL(location);
      for (const input of inputs()) {
        if (input.value === defaultOf(input)) url.searchParams.delete(input.id);
        else url.searchParams.set(input.id, input.value);
      }
      url.hash = root.closest("section").id;
      return url.href;
    }

    /** Sets the controls in turn, since one decides what the next offers. Returns what was refused. */
    function restore(wanted, update) {
      return inputs().filter((input) => {
        const value = wanted.get(input.id) ?? defaultOf(input);
        input.value = value;
        const isTaken = input.options ? input.selectedIndex >= 0 : value.trim() && input.valueAsNumber === Number(value);
        if (!isTaken) input.value = defaultOf(input);
        input.dispatchEvent(new Event("input")); // its own listeners only: this does not bubble
        update();
        return !isTaken;
      });
    }

    function field(id, label) {
      const row = add(controls, "div");
      add(row, "label", { innerHTML: label, htmlFor: `${name}-${id}` });
      return row;
    }

    function draw(view) {
      results.replaceChildren();
      for (const [label, value] of Object.entries(view.results)) {
        const entry = add(results, "div");
        add(entry, "dt", { innerHTML: label });
        add(entry, "dd", { textContent: value });
      }
      note.textContent = view.note ?? "";
      command.textContent = view.command;
      plot.ariaLabel = view.alt;
      const ink = getComputedStyle(root).color;
      const axis = { fixedrange: true, gridcolor: "#8884", zeroline: false, automargin: true };
      const line = { color: ink, dash: "dash", width: 1.5 };
      const layout = {
        ...view.layout,
        xaxis: { ...axis, ...view.layout.xaxis },
        yaxis: { ...axis, ...view.layout.yaxis },
        shapes: view.target ? [{ type: "line", line, ...view.target }] : [],
        font: { color: ink, size: 13 },
        legend: { orientation: "h", y: 1.02, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
        margin: { l: 10, r: 10, t: 10, b: 10 },
        paper_bgcolor: "#0000",
        plot_bgcolor: "#0000",
        dragmode: false, // so that a finger still scrolls the page
      };
      Plotly.react(plot, view.traces, layout, { displayModeBar: false, responsive: true });
    }

    return {
      slider(id, label, min, max, step, value) {
        const row = field(id, label);
        const shown = add(row, "output", { ariaHidden: "true" });
        const input = add(row, "input", { id: `${name}-${id}`, type: "range", min, max, step, defaultValue: value });
        const show = () => (shown.value = input.valueAsNumber.toFixed(`${step}`.length - 2));
        input.addEventListener("input", show);
        show();
        return input;
      },
      choice(id, label, titles) {
        const row = Object.assign(field(id, label), { className: "choice" });
        const select = add(row, "select", { id: `${name}-${id}` });
        select.append(...Object.entries(titles).map(([key, title]) => new Option(title, key)));
        return select;
      },
      range(id, label) {
        const row = field(`${id}-from`, label);
        const text = row.textContent;
        const from = add(row, "select", { id: `${name}-${id}-from`, ariaLabel: `${text}, from` });
        row.append(" to ");
        const to = add(row, "select", { id: `${name}-${id}-to`, ariaLabel: `${text}, to` });
        const keepInOrder = (moved, other) => () => {
          if (from.selectedIndex > to.selectedIndex) other.selectedIndex = moved.selectedIndex;
        };
        from.addEventListener("input", keepInOrder(from, to));
        to.addEventListener("input", keepInOrder(to, from));
        /** Offers `values`, and returns the first and the last index chosen. */
        return (values) => {
          if ([...from.options].map((option) => option.value).join() !== values.join()) {
            for (const end of [from, to]) end.replaceChildren(...values.map((x) => new Option(x)));
            to.selectedIndex = values.length - 1;
          }
          return [from.selectedIndex, to.selectedIndex];
        };
      },
      start(update) {
        const redraw = () => draw(update());
        const remember = () => {
          refusal.textContent = "";
          history.replaceState(null, "", address());
        };
        update(); // fills the lists
        const refused = restore(new URLSearchParams(location.search), update).map((input) => input.id);
        redraw();
        if (refused.length) refusal.textContent = `The link's value of ${refused.join(", ")} is not on offer, so the default is shown.`;

        controls.addEventListener("input", redraw);
        controls.addEventListener("change", remember);
        add(buttons, "button", { type: "button", textContent: "Reset" }).onclick = () => {
          restore(new Map(), update);
          redraw();
          remember();
        };
        for (const [textContent, text] of [["Copy link", address], ["Copy command", () => command.textContent]]) {
          const button = add(buttons, "button", { type: "button", textContent });
          button.onclick = () => relcalcCopy(text(), button);
        }
        new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
      },
    };
  }

  function kala(data) {
    const page = explorer("kala");
    const sliders = [
      page.slider("gamma-g", "Permanent load, γ<sub>G</sub>", 1, 1.5, 0.01, data.factors[0]),
      page.slider("gamma-q", "Variable load, γ<sub>Q</sub>", 1, 1.8, 0.01, data.factors[1]),
      page.slider("gamma-m", "Resistance, γ<sub>M</sub>", 0.9, 1.3, 0.01, data.factors[2]),
    ];
    const { indices } = data;
    const pf = (beta) =>
      (10 ** between(data.logPf, locate(beta, indices[0], indices.at(-1), indices.length))).toExponential(1);
    const classes = Object.entries(data.classes).sort((a, b) => a[1] - b[1]);
    const [lowest, highest, ticks] = [2, 6.4, [3, 4, 5, 6]];

    page.start(() => {
      const [gammaG, gammaQ, gammaM] = sliders.map((slider) => slider.valueAsNumber);
      const places = data.delta.map((delta, j) => {
        const overall = gammaM * (gammaG * (1 - delta) + gammaQ * delta);
        return locate(...[overall, data.low[j], data.high[j]].map(Math.log), data.beta[0][j].length);
      });
      const z = data.beta.map((row) => row.map((levels, j) => onParabola(levels, places[j])));
      const all = z.flat();
      const [least, greatest] = [Math.min(...all), Math.max(...all)];
      const map = { x: data.delta, y: data.slenderness, z };
      const limits = classes.filter(([, beta]) => least < beta && beta < greatest);
      return {
        results: {
          [`Meets the target, β ≥ ${data.target.toFixed(1)}`]: percent(all, (x) => x >= data.target),
          "Least β": least.toFixed(2),
          "Greatest β": greatest < 7 ? greatest.toFixed(2) : "over 7", // the sample is rough there
          "Greatest P<sub>f</sub>": pf(least),
          [`Below ${classes[0][0]}`]: percent(all, (x) => x < classes[0][1]),
          ...Object.fromEntries(
            classes.map(([title, beta], k) => [
              `In ${title}`,
              percent(all, (x) => x >= beta && x < (classes[k + 1]?.[1] ?? Infinity)),
            ]),
          ),
        },
        traces: [
          {
            ...map,
            type: "heatmap",
            zsmooth: "best",
            zmin: lowest,
            zmax: highest,
            colorscale: [[0, ORANGE], [(data.target - lowest) / (highest - lowest), "#f7f7f7"], [1, BLUE]],
            text: z.map((row) => row.map(pf)),
            hovertemplate: "δ %{x}, slenderness %{y}<br>β %{z:.2f}, P<sub>f</sub> %{text}<extra></extra>",
            colorbar: {
              title: { text: "P<sub>f</sub> (β)" },
              thickness: 12,
              xpad: 4,
              tickvals: ticks,
              ticktext: ticks.map((beta) => `${pf(beta)}<br>(${beta})`),
            },
          },
          ...limits.map(([title, beta]) => ({
            ...map,
            type: "contour",
            hoverinfo: "skip",
            showlegend: false,
            contours: { type: "constraint", operation: "=", value: beta },
            line: { color: "#111", width: title === "RC2" ? 2.5 : 1 },
          })),
        ],
        layout: {
          xaxis: { title: { text: "Variable share of the load, δ" }, range: [0, 1] },
          yaxis: { title: { text: "Slenderness" }, range: [map.y[0], map.y.at(-1)] },
          annotations: limits.map(([title, beta]) => {
            // Each class is named where its line comes nearest the middle of the map.
            const [rows, columns] = [z.length, map.x.length];
            const cost = all.map((x, k) =>
              20 * Math.abs(x - beta) + Math.hypot(Math.floor(k / columns) / rows - 0.5, (k % columns) / columns - 0.5));
            const k = cost.indexOf(Math.min(...cost));
            const at = { x: map.x[k % columns], y: map.y[Math.floor(k / columns)] };
            return { ...at, text: title, showarrow: false, bgcolor: "#fff", font: { color: "#111" } };
          }),
        },
        alt: `Map of β from ${least.toFixed(2)} to ${greatest.toFixed(2)} over slenderness and δ.`,
        command: `relcalc run kala --tables-only -p factor_sets "[[${gammaG}, ${gammaQ}, ${gammaM}]]" --out out/kala`,
      };
    });
  }

  function thai(data) {
    const page = explorer("thai");
    const code = page.choice("code", "Code", data.codes);
    const type = page.choice("type", "Column type", data.types);
    const ranges = [
      page.range("fy", "Yield strength, MPa"),
      page.range("fc", "Concrete strength, MPa"),
      page.range("section", "Section slenderness"),
      page.range("member", "Member slenderness"),
    ];

    page.start(() => {
      const { axes, beta, target } = data.blocks[`${type.value} ${code.value}`];
      const ends = ranges.map((range, k) => range(axes[k]));
      const chosen = beta.filter((_, index) => {
        for (let k = axes.length - 1; k >= 0; k--) {
          const position = index % axes[k].length;
          if (position < ends[k][0] || position > ends[k][1]) return false;
          index = Math.floor(index / axes[k].length);
        }
        return true;
      });
      const mean = sum(chosen) / chosen.length;
      const deviation = Math.sqrt(sum(chosen.map((x) => (x - mean) ** 2)) / (chosen.length - 1));
      const names = ["yield_strengths", "concrete_strengths", `${data.shapes[type.value]}_slenderness`, "member_slenderness"];
      const lists = ends.map(([from, to], k) =>
        to - from + 1 < axes[k].length ? ` -p ${names[k]} "[${axes[k].slice(from, to + 1).join(", ")}]"` : "");
      const bars = (name, color, holds) => ({
        type: "histogram", name, x: chosen.filter(holds), marker: { color },
        xbins: { start: 0, end: 10, size: 0.05 }, showlegend: true,
      });
      const misses = (x) => x < target;
      const caveats = {
        ASNZS: "The column curve and the wall limits of this code are back-figured. Our beam-columns to it do not reproduce the paper's.",
      };
      return {
        results: {
          [`Misses the target of ${target.toFixed(1)}`]: percent(chosen, misses),
          "Least β": Math.min(...chosen).toFixed(2),
          "Greatest β": Math.max(...chosen).toFixed(2),
          "Mean β": mean.toFixed(2),
          "CoV of β": chosen.length > 1 ? (deviation / mean).toFixed(3) : "–",
          Configurations: chosen.length.toLocaleString("en"),
        },
        note: caveats[code.value],
        traces: [bars("misses the target", ORANGE, misses), bars("meets it", BLUE, (x) => !misses(x))],
        target: { x0: target, x1: target, y0: 0, y1: 1, yref: "paper" },
        layout: {
          barmode: "stack",
          xaxis: { title: { text: "Reliability index β" }, range: [2, 6] },
          yaxis: { title: { text: "Configurations" } },
        },
        alt: `Histogram of β for ${chosen.length} configurations, with the target marked.`,
        command: `relcalc run thai --tables-only -p codes ${code.value} -p column_types ${type.value}${lists.join("")} --out out/thai`,
      };
    });
  }

  function kang(data) {
    const page = explorer("kang");
    const titles = Object.entries(data.members).map(([key, { title, backFigured }]) =>
      [key, backFigured ? `${title} (back-figured)` : title]);
    const member = page.choice("member", "Member type", Object.fromEntries(titles));
    const cov = page.slider("v-fy", "Steel's scatter, V<sub>fy</sub>", data.cov[0], data.cov.at(-1), 0.001, 0.07);
    const phi = page.slider("phi", "Capacity factor, φ", 0.6, 1.1, 0.01, 0.9);

    page.start(() => {
      const { backFigured, phi: table, withoutFormFactor } = data.members[member.value];
      const place = locate(cov.valueAsNumber, data.cov[0], data.cov.at(-1), data.cov.length);
      const curve = (rows) => {
        const supported = rows[0].map((_, n) => between(rows.map((row) => row[n]), place));
        const first = supported.findIndex((x) => x >= phi.valueAsNumber);
        const needed = first < 0 ? "no number" : (data.tests[first] ?? `over ${data.tests.at(-1)}`);
        return { supported, first, needed, unlimited: supported.at(-1).toFixed(3) };
      };
      const { supported, first, needed, unlimited } = curve(table);
      const plain = withoutFormFactor.length ? curve(withoutFormFactor) : null;
      const caveats = [
        backFigured
          ? "The model error of this member type is back-figured from the paper's printed results, not measured, so the answer is an illustration, and not for design."
          : "φ is a mean over classes of tested columns, and is uncertain: the command gives its interval.",
        plain
          ? `This factor holds only for a design that itself uses the form factor, which allows for the local buckling of thin walls. No source says that Kang et al. used it, and we chose it with the results in view. Without it, φ with unlimited tests is ${plain.unlimited}.`
          : "",
        member.value === "composite_beam"
          ? "With these statistics φ at first rises with the steel's scatter, where the paper's falls."
          : "",
      ];
      const hovertemplate = "%{x} tests support φ = %{y:.3f}<extra></extra>";
      const measured = plain ? "with the form factor" : "from measured statistics";
      return {
        results: {
          "Yield tests needed": needed,
          "φ with unlimited tests": unlimited,
          ...(plain && { "Tests needed without the form factor": plain.needed, "Unlimited tests' φ without it": plain.unlimited }),
        },
        note: caveats.join(" "),
        traces: [
          {
            x: data.tests, y: supported, mode: "lines+markers", line: { color: BLUE }, showlegend: true, hovertemplate,
            name: backFigured ? "from back-figured statistics" : measured,
            marker: { size: data.tests.map((_, n) => (n === first ? 13 : 0)), color: ORANGE, opacity: 1 },
          },
          ...(plain ? [{ x: data.tests, y: plain.supported, mode: "lines", line: { color: "#888", dash: "dot" }, name: "without it", hovertemplate }] : []),
        ],
        target: { x0: 0, x1: 1, xref: "paper", y0: phi.valueAsNumber, y1: phi.valueAsNumber },
        layout: {
          xaxis: { title: { text: "Number of yield tests" }, type: "log", tickvals: [2, 3, 5, 10, 20, 50, 100] },
          yaxis: { title: { text: "φ that they support" }, range: [0.4, Math.max(1.25, supported.at(-1) + 0.05)] },
        },
        alt: `The factor that each number of tests supports. Tests needed: ${needed}.`,
        command: `relcalc tests-needed --member ${member.value} --v-fy ${cov.value} --phi ${phi.value}`,
      };
    });
  }

  kala(EXPLORER_DATA.kala);
  thai(EXPLORER_DATA.thai);
  kang(EXPLORER_DATA.kang);
})();
