/** Three significant digits, or the whole number from 100 on. */
export function figure(value) {
  if (Number.isNaN(value)) return '';
  return value.toLocaleString('en-US', value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

/** The cells of each scene, the best first. */
export const byScene = (cells) =>
  [...new Set(cells.map(({ scene }) => scene))].map((scene) => [
    scene,
    cells.filter((cell) => cell.scene === scene).sort((a, b) => b.perCpuSecond - a.perCpuSecond),
  ]);
