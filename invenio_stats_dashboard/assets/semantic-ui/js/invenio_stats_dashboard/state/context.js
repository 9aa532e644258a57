import { createContext, useContext } from "react";

export const DashboardContext = createContext(null);

/** The page's `config`, `view` and `scope`, and the means to change them. */
export const useDashboard = () => useContext(DashboardContext);
