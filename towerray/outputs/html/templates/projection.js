// Parallel projections, and the room that each view gets. Points are [x, y, z] with z up.

const MARGIN = { left: 32, right: 12, top: 12, bottom: 32 };
const GAP = 12;

function boundsOf(points) {
  const along = (pick) =>
    points[0].map((_, axis) => points.reduce((edge, p) => pick(edge, p[axis]), points[0][axis]));
  const [low, high] = [along(Math.min), along(Math.max)];
  return { low, high, size: high.map((edge, axis) => edge - low[axis]) };
}

// To [right, up], seen from `turn` degrees round the z axis and `tilt` degrees above the horizon.
function projector(turn, tilt) {
  const [a, b] = [turn, tilt].map((degrees) => (degrees * Math.PI) / 180);
  const [cosA, sinA, cosB, sinB] = [Math.cos(a), Math.sin(a), Math.cos(b), Math.sin(b)];
  return ([x, y, z]) => [x * cosA + y * sinA, z * cosB + (y * cosA - x * sinA) * sinB];
}

// Slender structures stand side by side in three columns; squat ones take a row for each view.
function arrange(width, size, views, models) {
  const across = Math.max(size[0], size[1]);
  const slender = size[2] > 2 * across;
  const columns = slender && width / (views * models) >= 105 ? views : 1;
  const viewWidth = (width - GAP * (columns - 1)) / columns - 2;
  const perRow = Math.max(1, Math.min(models, Math.floor(viewWidth / (slender ? 100 : 300))));
  const cellWidth = viewWidth / perRow;
  const tallest = slender ? (columns > 1 ? 640 : 460) : 340;
  const room = cellWidth - MARGIN.left - MARGIN.right;
  const scale = Math.min(room / (across || 1e-9), tallest / (size[2] || 1e-9));
  const height = Math.max(scale * size[2], views > 1 ? 140 : 20) + MARGIN.top + MARGIN.bottom;
  return { columns, perRow, width: cellWidth, height, scale };
}

// The largest of 1, 2 and 5 times a power of ten that is at most `most`.
function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((factor) => factor * power <= most * (1 + 1e-9));
}

function distanceToSegment([x, y], [x1, y1], [x2, y2]) {
  const [dx, dy] = [x2 - x1, y2 - y1];
  const along = ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.max(0, Math.min(1, along));
  return Math.hypot(x - x1 - share * dx, y - y1 - share * dy);
}
