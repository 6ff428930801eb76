// A colouring puts each member in a class. Later classes are drawn over earlier ones, so that
// where members overlap, the one that matters more is the one in sight.

const FORCE_STEPS = [0.02, 0.2, 0.5];  // shares of the largest force
const COMPRESSION = ["#9cc3e6", "#3d8bd4", "#123f85"];
const TENSION = ["#f3c38b", "#e58324", "#9c4200"];
const NEUTRAL = "#c9d0d8";

const figure = (value, digits = 4) =>
  value.toLocaleString("en", { maximumSignificantDigits: digits }).replace("-", "−");

// One load case's entry in a list such as `forces`, if the model has both.
const ofCase = (model, list, hypothesis) => model[list]?.[model.hypotheses.indexOf(hypothesis)];
const forcesOf = (model, hypothesis) => ofCase(model, "forces", hypothesis);

const firstClass = (model) => model.group.map(() => 0);

function byUtilisation(data, check) {
  const classes = data.bands.map((band, i) => ({ ...band, width: [0.8, 0.9, 1, 1.1, 2][i] }));
  return {
    title: `Utilisation in ${check ?? "the worst check"}, under the worst load case`,
    classes,
    key: classes,
    classOf: (model) => (check ? model.checkBands[check] : model.band) ?? firstClass(model),
  };
}

function bySection(data) {
  const classes = data.sections.map((label, i) => {
    const share = i / Math.max(1, data.sections.length - 1);
    // Neighbours in size differ in lightness as well as in hue. Red is kept for failure.
    const colour = `hsl(${45 + 235 * share} 62% ${i % 2 ? 32 : 50}%)`;
    return { label, colour, width: 0.8 + 1.4 * share };
  });
  return {
    title: "Section and grade, from the lightest",
    classes,
    key: classes,
    classOf: (model) => model.group.map((group) => model.groupSection[group]),
  };
}

function byForce(data, hypothesis) {
  const forces = data.models.flatMap((model) => forcesOf(model, hypothesis) ?? []);
  const largest = forces.reduce((most, force) => Math.max(most, Math.abs(force)), 0) || 1;
  const steps = FORCE_STEPS.map((share) => Number((share * largest).toPrecision(2)));
  const side = (colours, sign) =>
    colours.map((colour, i) => ({
      colour,
      label: `${sign}${figure(steps[i])} to ${sign}${figure(steps[i + 1] ?? largest)}`,
      width: 1 + 0.5 * i,
    }));
  const [pushed, pulled] = [side(COMPRESSION, "−"), side(TENSION, "+")];
  const idle = { colour: NEUTRAL, label: `within ±${figure(steps[0])}`, width: 0.8 };
  const classOf = (force) => {
    const size = steps.filter((step) => Math.abs(force) >= step).length;
    return size && 2 * size - (force > 0 ? 1 : 0);
  };
  return {
    title: `Axial force under ${hypothesis}, ${data.units.force}: before its safety factor, tension positive`,
    classes: [idle, ...pulled.flatMap((entry, i) => [entry, pushed[i]])],
    key: [...[...pushed].reverse(), idle, ...pulled],
    classOf: (model) => forcesOf(model, hypothesis)?.map(classOf) ?? firstClass(model),
  };
}

function byGroup() {
  // Steps of the golden angle keep neighbours apart, and the hues leave out red.
  const hue = (i) => 40 + ((i * 0.618 * 250) % 250);
  const classes = Array.from({ length: 13 }, (_, i) => ({ colour: `hsl(${hue(i)} 55% 38%)`, width: 1 }));
  return {
    title: "Groups",
    classes,
    key: [],
    classOf: (model) => model.group.map((group) => group % classes.length),
  };
}

function colouringFor(data, choice, hypothesis) {
  if (choice === "group") return byGroup();
  if (choice === "section") return bySection(data);
  if (choice === "force") return byForce(data, hypothesis);
  return byUtilisation(data, choice === "utilisation" ? undefined : choice.replace("check ", ""));
}
