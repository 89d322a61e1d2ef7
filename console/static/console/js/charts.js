// The analytics charts. Labels are painted on a canvas, so a name is never anything but text.
const PALETTE = ["#6366f1", "#14b8a6", "#f59e0b", "#ec4899", "#0ea5e9", "#84cc16", "#a855f7", "#f97316", "#ef4444", "#0f766e"];
const OTHERS = "#8e97ab";

const short = (text) => ([...text].length > 26 ? `${[...text].slice(0, 25).join("")}…` : text);
const counts = (more) => ({ beginAtZero: true, border: { display: false }, ticks: { precision: 0, maxTicksLimit: 6 }, ...more });
const plain = (more) => ({ grid: { display: false }, ...more });
const legend = (position) => ({ position, labels: { usePointStyle: true, boxWidth: 7, boxHeight: 7, padding: 14 } });
const dayFormat = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

// Each series is [label, field, more]. A sign of -1 hangs its bars below the axis.
function byDay(days, series, scales = {}) {
  const datasets = series.map(([label, field, { colour, sign = 1, ...more }]) => ({
    label, data: days.map((day) => sign * day[field]), backgroundColor: colour, borderColor: colour, ...more,
  }));
  const unsigned = (value) => Math.abs(value).toLocaleString("en-GB");
  return {
    type: "bar",
    data: { labels: days.map((day) => dayFormat.format(new Date(day.date))), datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      plugins: { legend: legend("bottom"), tooltip: { callbacks: { label: ({ dataset, raw }) => `${dataset.label}: ${unsigned(raw)}` } } },
      scales: {
        x: plain({ stacked: true, ticks: { maxRotation: 0, autoSkipPadding: 24 } }),
        y: counts({ stacked: true, ticks: { precision: 0, maxTicksLimit: 6, callback: unsigned } }),
        ...scales,
      },
    },
  };
}

const charts = {
  comings: ({ days }) => byDay(days, [
    ["Joins", "joins", { colour: PALETTE[1] }],
    ["Leaves", "leaves", { colour: PALETTE[2], sign: -1 }],
    ["Kicks", "kicks", { colour: PALETTE[8], sign: -1 }],
  ]),

  talk: ({ days }) => byDay(days, [
    ["Active players", "activePlayers", { colour: PALETTE[0], order: 1 }],
    ["Messages (right scale)", "messages", { colour: PALETTE[3], type: "line", yAxisID: "right", borderWidth: 2, pointRadius: 0 }],
  ], { right: counts(plain({ position: "right" })) }),

  foundings: ({ days }) => byDay(days, [
    ["Groups founded", "groupsFounded", { colour: PALETTE[4] }],
    ["Disbanded", "groupsDisbanded", { colour: OTHERS, sign: -1 }],
  ]),

  growth({ labels, series }) {
    const tallest = Math.max(...series.flatMap(({ data, groupId }) => (groupId ? data : [])));
    const datasets = series.map(({ name, data, groupId }, index) => {
      // Thousands of groups together would press the five largest flat against the axis.
      const apart = Math.max(...data) > 3 * tallest;
      return {
        label: apart ? `${name} (right scale)` : short(name),
        data,
        yAxisID: apart ? "others" : "y",
        borderColor: groupId ? PALETTE[index] : OTHERS,
        backgroundColor: groupId ? PALETTE[index] : OTHERS,
        borderDash: groupId ? [] : [4, 4],
        borderWidth: 2,
        pointRadius: 0,
        cubicInterpolationMode: "monotone",
      };
    });
    return {
      type: "line",
      data: { labels, datasets },
      options: {
        interaction: { mode: "index", intersect: false },
        plugins: { legend: legend("bottom") },
        scales: {
          x: plain({ ticks: { maxRotation: 0, autoSkipPadding: 40 } }),
          y: counts(),
          others: counts(plain({ position: "right", display: "auto" })),
        },
      },
    };
  },

  churn: ({ bins }) => ({
    type: "bar",
    data: {
      labels: bins.map((bin) => bin.label),
      datasets: [{ label: "Departures", data: bins.map((bin) => bin.count), backgroundColor: PALETTE[0], borderRadius: 4 }],
    },
    options: { plugins: { legend: { display: false } }, scales: { x: plain(), y: counts() } },
  }),

  roles({ topRoles, otherCount }, theme) {
    const slices = topRoles.map((role, index) => ({ ...role, colour: PALETTE[index] }));
    if (otherCount) slices.push({ name: "All others", count: otherCount, colour: OTHERS });
    return {
      type: "doughnut",
      data: {
        labels: slices.map((slice) => short(slice.name)),
        datasets: [{ data: slices.map((slice) => slice.count), backgroundColor: slices.map((slice) => slice.colour), borderColor: theme("--surface") }],
      },
      options: { cutout: "64%", layout: { padding: 12 }, plugins: { legend: legend(innerWidth < 640 ? "bottom" : "right") } },
    };
  },

  permissions: ({ items }) => ({
    type: "bar",
    data: {
      labels: items.map((item) => short(item.permission)),
      datasets: [
        { label: "Role grants", data: items.map((item) => item.roleGrants), backgroundColor: PALETTE[0] },
        { label: "Overrides", data: items.map((item) => item.memberOverrides), backgroundColor: PALETTE[2] },
      ],
    },
    options: {
      indexAxis: "y",
      maxBarThickness: 22,
      plugins: { legend: legend("bottom") },
      scales: { x: counts({ stacked: true }), y: plain({ stacked: true, ticks: { autoSkip: false } }) },
    },
  }),
};

function drawAll() {
  const style = getComputedStyle(document.body);
  const theme = (name) => style.getPropertyValue(name).trim();
  Object.assign(Chart.defaults, { color: theme("--faint"), borderColor: theme("--line"), maintainAspectRatio: false, animation: false });
  Chart.defaults.font.family = style.fontFamily;
  for (const canvas of document.querySelectorAll("canvas[data-chart]")) {
    const data = JSON.parse(document.getElementById(`${canvas.dataset.from ?? canvas.dataset.chart}-data`).textContent);
    Chart.getChart(canvas)?.destroy();
    new Chart(canvas, charts[canvas.dataset.chart](data, theme));
  }
}

addEventListener("load", async () => {
  await document.fonts.ready;
  drawAll();
  new MutationObserver(drawAll).observe(document.documentElement, { attributeFilter: ["class"] });
});
