// Other packages' widgets. This module imports nothing, so registering costs no weight.

export const registeredWidgets = new Map();

/** Makes a React component available to layouts under `name`. */
export function registerWidget(name, component) {
  registeredWidgets.set(name, component);
}
