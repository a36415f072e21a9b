/** ShenYu's order of web filters. Yugate's own are the access log, before any can answer, and compression. */
export const FilterOrder = {
  accessLog: -1000,
  ownPaths: -200,
  cross: -100,
  health: -99,
  file: -10,
  exclude: -6,
  fallback: -5,
  compression: 0,
};
