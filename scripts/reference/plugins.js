import { builtInPlugins } from '#dist/plugins/built-in.js';

/** The built-in plugins in the order of their names, each with the fields that it declares. */
export const describePlugins = () =>
  builtInPlugins()
    .map(({ name, fields = {} }) => ({ name, fields }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));

export const meaningOfField = ({ about, noEffect }) => (noEffect ? `${about} It has no effect in Yugate.` : about);

export const requiredIn = (fields) => Object.keys(fields).filter((name) => fields[name].required);
