import { useState } from "react";

let count = 0;

/** An element id that is unique on the page, however many dashboards it holds. */
export const useId = () => useState(() => `stats-${++count}`)[0];
