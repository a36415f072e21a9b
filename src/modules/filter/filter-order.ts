/** ShenYu's order of web filters. Compression, which is Yugate's own, comes when no filter has answered. */
export const FilterOrder = {
  ownPaths: -200,
  cross: -100,
  health: -99,
  file: -10,
  exclude: -6,
  fallback: -5,
  compression: 0,
};
