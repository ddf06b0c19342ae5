// Algorithm 1 over the line protocol, with no library. Try: mnl-ref check --command 'node candidate.js'
let revenues, groups, limits, epochs, offered, sold, bounds, offer;

const sum = (values) => values.reduce((a, b) => a + b, 0);

// Raise the revenue level until no feasible set beats it.
function best() {
  let set = [], level = 0;
  for (;;) {
    const weight = (i) => bounds[i] * (revenues[i] - level);
    const top = groups.flatMap((group, g) =>
      group.filter((i) => weight(i) > 0).sort((i, j) => weight(j) - weight(i)).slice(0, limits[g]));
    const revenue = sum(top.map((i) => bounds[i] * revenues[i])) / (1 + sum(top.map((i) => bounds[i])));
    if (revenue <= level) return set;
    [set, level] = [top, revenue];
  }
}

function answer(message) {
  if (message.type === "start") {
    const constraint = message.constraint;
    if (constraint.kind === "linear") return { unsupported: "no linear programs" };
    revenues = message.revenues;
    groups = constraint.groups ?? [revenues.map((_, i) => i)];
    limits = constraint.limits ?? [constraint.max_size ?? revenues.length];
    [epochs, offered, sold] = [0, revenues.map(() => 0), revenues.map(() => 0)];
    bounds = revenues.map(() => 1);
    offer = best();
    return { assortment: offer, state: true }; // "state" is optional, and lets the oracle ask the question below
  }
  if (message.type === "state") {
    return { epochs, epochs_offered: offered, means: sold.map((s, i) => s / offered[i]), bounds };
  }
  if (message.product !== null) {
    sold[message.product] += 1;
  } else {
    epochs += 1;
    for (const i of offer) offered[i] += 1;
    const scale = 48 * Math.log(Math.sqrt(revenues.length) * epochs + 1);
    bounds = offered.map((n, i) => (n ? (sold[i] + Math.sqrt(sold[i] * scale) + scale) / n : 1));
    offer = best();
  }
  return { assortment: offer };
}

require("node:readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => console.log(JSON.stringify(answer(JSON.parse(line)))));
